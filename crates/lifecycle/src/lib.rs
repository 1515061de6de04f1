//! The rules of docpath: writes, path policies and URL resolution.
//!
//! [`Service`] is the one way in, for HTTP and the command line alike. It reaches the database
//! through the traits in [`store`].
//!
//! This crate is internal: only what `docpath` re-exports is stable.

mod attempts;
mod background;
mod changes;
mod content;
mod document;
mod edit;
mod error;
mod export;
mod freshness;
mod hooks;
mod import;
mod listing;
mod misses;
mod places;
mod preview;
mod reads;
mod redirects;
mod relations;
mod resolve;
mod service;
mod site;
mod startup;
pub mod store;
mod tokens;
mod unit;
mod urls;

pub use changes::{Action, Change};
pub use content::Content;
pub use document::{Document, Page, VersionSummary};
pub use edit::{Create, Edit, Operation, PathChange, Precondition, Saved, Update};
pub use error::{Code, Conflict, Error, Result, Warning};
pub use freshness::{Basis, Freshness, Trust};
pub use hooks::{Hooks, PathGenerator, PathRequest, SuffixMaker};
pub use import::{ConflictPolicy, Feed, ImportOptions, Note, Report};
pub use listing::ListRequest;
pub use misses::Miss;
pub use places::Places;
pub use preview::{Preview, PreviewRequest};
pub use reads::View;
pub use redirects::{Redirect, SavedRedirect};
pub use resolve::{Resolution, Rule, Step, Verdict};
pub use service::Service;
pub use site::{Registered, Site};
pub use tokens::{Caller, Role, Token};
