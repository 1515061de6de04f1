//! The limits on input. `docs/limits.md` gives each to users.

/// Characters in a path.
pub const PATH_CHARS: usize = 255;
/// Bytes in a request body, an import row, or one locale of a document's `data`.
pub const DOCUMENT_BYTES: usize = 2 << 20;
/// Bytes in a title, or in any other text that is slugified.
pub const SLUG_SOURCE_BYTES: usize = 512 << 10;
/// Levels of objects and lists inside `data`.
pub const DATA_DEPTH: usize = 64;
/// Bytes in a URL as it is sent.
pub const URL_BYTES: usize = 8192;
/// Bytes in a redirect's `from` once decoded, which must fit in an index entry.
pub const REDIRECT_FROM_BYTES: usize = 2048;
/// Segments in the `from` of a prefix redirect.
pub const PREFIX_SEGMENTS: usize = 32;
/// Redirects that one resolve follows.
pub const REDIRECT_STEPS: usize = 10;
/// URLs in one resolve, items in one page, and operations in one patch.
pub const BATCH_ITEMS: usize = 1000;
/// Bytes in a file that is imported over HTTP.
pub const UPLOAD_BYTES: u64 = 1 << 30;
