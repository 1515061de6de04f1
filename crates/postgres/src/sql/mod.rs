//! The statements, by topic. Each function takes a connection and decides nothing.
//!
//! Lookups for many keys are written as `unnest` and `LATERAL`, with a `LIMIT` or `OFFSET 0` inside.
//! That leaves the planner one plan, an index lookup for each key, whatever its statistics say.

pub mod changes;
mod copy;
pub mod counters;
pub mod creating;
pub mod feed;
pub mod grants;
pub mod listing;
pub mod loading;
pub mod operations;
pub mod paths;
pub mod presence;
pub mod reading;
pub mod registry;
pub mod replication;
pub mod resolving;
pub mod restructuring;
pub mod retention;
pub mod rules;
pub mod session;
mod sources;
mod text_search;
pub mod titles;
pub mod tokens;
pub mod versions;
pub mod webhooks;
pub mod writing;

use docpath_core::id::DocumentId;
use docpath_core::locale::Locale;
use docpath_core::path::fold;
use uuid::Uuid;

/// One array parameter from a list of records.
fn column<'a, Row, T>(rows: &'a [Row], value: impl FnMut(&'a Row) -> T) -> Vec<T> {
    rows.iter().map(value).collect()
}

fn bigint(count: usize) -> i64 {
    count.try_into().unwrap_or(i64::MAX)
}

fn uuids(ids: &[DocumentId]) -> Vec<Uuid> {
    column(ids, |id| id.0)
}

fn locales(tags: Option<Vec<String>>) -> Vec<Locale> {
    tags.iter().flatten().map(|tag| tag.as_str().into()).collect()
}

fn tags(locales: &[Locale]) -> Vec<&str> {
    column(locales, Locale::as_str)
}

/// The value of a `folded` column: the path without case, if that differs.
fn folded(path: &str) -> Option<String> {
    Some(fold(path)).filter(|folded| folded != path)
}
