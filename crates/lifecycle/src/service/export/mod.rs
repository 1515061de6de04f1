//! Writing a site out, from one snapshot, in the rows that an import reads.

mod documents;
mod redirects;

pub use documents::{export_documents, has_keys};
pub use redirects::{RedirectScope, export_redirects};
