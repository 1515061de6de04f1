//! Matches URLs against redirect rules. No I/O and no async.
//!
//! This crate is internal: only what `docpath` re-exports is stable.

pub mod pattern;
pub mod query;
