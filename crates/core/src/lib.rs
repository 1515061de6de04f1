//! Slugifiers, paths, URLs and configuration for docpath. No I/O and no async.
//!
//! This crate is internal: only what `docpath` re-exports is stable.

pub mod config;
pub mod data;
pub mod field;
pub mod fit;
pub mod id;
pub mod key;
pub mod limits;
pub mod locale;
pub mod path;
pub mod pattern;
mod redirect_row;
pub mod rows;
pub mod search;
pub mod slug;
mod status;
pub mod sync;
mod text;
pub mod url;
pub mod values;

/// The field values of a document in one locale.
pub type Data = serde_json::Map<String, serde_json::Value>;
