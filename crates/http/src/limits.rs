//! What one server takes on, and how long it waits. `docs/limits.md` gives each to users.

use std::time::Duration;

use docpath_core::limits::URL_BYTES;

/// Bytes in a request's path and query: room for the longest URL with every byte escaped.
pub const TARGET_BYTES: usize = 4 * URL_BYTES;
/// Bytes in a request's line and headers.
pub const HEAD_BYTES: usize = 96 << 10;
/// Threads that own connections. Each also holds one to the database.
pub const CONNECTION_THREADS: usize = 8;
/// Connections that are served.
pub const CONNECTIONS: usize = 8192;
/// Further connections that are accepted only to be told to retry.
pub const SHED_CONNECTIONS: usize = 1024;
/// Uncached lookups in flight, and apart from them other requests in flight.
pub const IN_FLIGHT: usize = 1024;
/// Bytes of JSON bodies in memory, over all requests.
pub const BUFFERED_BYTES: usize = 64 << 20;
/// Bytes of answers that are being built or written, over all requests.
pub const ANSWER_BYTES: usize = 176 << 20;
/// The part of those that is kept for anonymous lookups.
pub const PAGE_VIEW_BYTES: usize = 32 << 20;
/// Bytes in an answer that is never refused for its size.
pub const SMALL_ANSWER_BYTES: usize = 16 << 10;
/// Bytes of text whose slug is made at once, without waiting for a turn.
pub const LONG_SLUG_INPUT: usize = 4096;
/// Imports, exports, re-paths and undos in flight.
pub const IMPORTS: usize = 4;
/// Sitemaps being sent.
pub const SITEMAPS: usize = 32;

/// How long a client may take to send a head, a JSON body or more of a file, or to read on.
pub const CLIENT_TIMEOUT: Duration = Duration::from_secs(30);
/// How long the requests in flight get to finish at shutdown.
pub const SHUTDOWN_TIMEOUT: Duration = Duration::from_secs(20);
