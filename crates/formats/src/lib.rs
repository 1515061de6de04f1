//! Files to rows and back: JSON, CSV, xlsx, WordPress, web servers' redirects and sitemaps.
//!
//! Readers recognise a format by its content, work in bounded memory and only convert: the
//! service validates what they find. `docs/file-formats.md` describes each format.
//!
//! This crate is internal: only what `docpath` re-exports is stable.

mod access_log;
mod cell;
mod csv_writer;
mod documents;
mod limits;
mod options;
mod redirects;
mod report;
pub mod sitemap;
mod source;
mod urls;

pub use documents::{DocumentFormat, DocumentWriter, read_documents};
pub use options::{DateOrder, PostType, ReadOptions};
pub use redirects::{
    RedirectFormat, RedirectWriter, SuggestionRow, Unexpressed, read_redirects, write_suggestions,
};
pub use urls::read_urls;
