//! Readable, unique and stable addresses for the documents of a CMS.
//!
//! This is the library behind the `docpath` command. Embed it to replace how slugs, paths and
//! suffixes are made, or to write and resolve documents in process, through a [`Handle`].
//!
//! ```no_run
//! use docpath::{Builder, Config, SlugContext};
//!
//! fn with_underscores(text: &str, context: &SlugContext<'_>) -> String {
//!     docpath::slugify(text, context.locale).replace('-', "_")
//! }
//!
//! # async fn run() -> Result<(), Box<dyn std::error::Error>> {
//! let listener = tokio::net::TcpListener::bind("127.0.0.1:7878").await?;
//! let server = Builder::new(Config::load("docpath.toml")?)
//!     .database_url("postgres://localhost/site")
//!     .slugifier(with_underscores)
//!     .start()
//!     .await?;
//! server.serve(listener, async { tokio::signal::ctrl_c().await.unwrap_or_default() }).await?;
//! # Ok(())
//! # }
//! ```

mod builder;
#[doc(hidden)]
pub mod cli;
mod config;
mod database;
mod error;
mod handle;
mod save;
mod server;

pub use builder::Builder;
pub use config::Config;
pub use docpath_core::Data;
pub use docpath_core::rows::Status;
pub use docpath_core::slug::{SlugContext, Slugifier, format_text, is_iso_date, slugify};
pub use docpath_lifecycle::hooks::{Document, PathGenerator, PathRequest, SuffixMaker};
pub use error::{Error, ErrorKind};
pub use handle::{Handle, Verdict};
pub use save::{Save, Saved, Warning};
pub use server::Server;
