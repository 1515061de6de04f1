//! The store: which statement runs on which connection.

mod change_log;
mod database;
mod follower;
mod lists;
mod retention;
mod tokens;
mod webhooks;

pub use database::Postgres;
