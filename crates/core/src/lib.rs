//! Slugifiers, paths, URLs and configuration for docpath. No I/O and no async.
//!
//! This crate is internal: only what `docpath` re-exports is stable.

pub mod config;
pub mod data;
pub mod limits;
pub mod path;
pub mod pattern;
pub mod rows;
pub mod slug;
pub mod url;

/// The field values of a document in one locale.
pub type Data = serde_json::Map<String, serde_json::Value>;
