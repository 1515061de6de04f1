//! The Postgres store of docpath. All SQL is in this crate, under `sql`.
//!
//! This crate is internal: only what `docpath` re-exports is stable.

mod connect;
mod creates;
mod cursor;
mod endpoint;
mod failure;
mod lookups;
mod pool;
mod sql;
mod store;
mod transaction;

pub use connect::{ConnectError, Settings};
pub use store::Postgres;
