//! Loading a file: all or nothing, in one transaction, by the rules of a single write.

mod aliases;
mod documents;
mod prune;
mod redirects;
mod synced;

pub use documents::import_documents;
pub use redirects::import_redirects;
