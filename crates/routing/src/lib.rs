//! What a URL means. No I/O and no async.
//!
//! [`layout`] goes from a document's paths to its URLs and back, [`rules`] holds the redirect rules,
//! and [`resolve`] turns a URL and what the database knows of it into a verdict.
//!
//! This crate is internal: only what `docpath` re-exports is stable.

pub mod layout;
pub mod outline;
pub mod paths;
pub mod pattern;
pub mod query;
pub mod resolve;
pub mod rules;
