//! The store: which statement runs on which connection.

mod change_log;
mod database;
mod lists;
mod tokens;

pub use database::Postgres;
