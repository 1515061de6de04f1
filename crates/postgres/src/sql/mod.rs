//! The statements, by topic. Each function takes a connection and decides nothing.
//!
//! Lookups for many keys are written as `unnest` and `LATERAL`, with a `LIMIT` or `OFFSET 0` inside.
//! That leaves the planner one plan, an index lookup for each key, whatever its statistics say.

pub mod changes;
mod copy;
pub mod feed;
pub mod listing;
pub mod misses;
pub mod nodes;
pub mod reading;
pub mod redirects;
pub mod registry;
pub mod replication;
pub mod resolving;
pub mod session;
pub mod tokens;
pub mod writing;

/// One array parameter from a list of records.
fn column<'a, Row, T>(rows: &'a [Row], value: impl FnMut(&'a Row) -> T) -> Vec<T> {
    rows.iter().map(value).collect()
}

fn bigint(count: usize) -> i64 {
    count.try_into().unwrap_or(i64::MAX)
}
