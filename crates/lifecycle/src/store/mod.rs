//! What the service asks of a database. The traits decide nothing: they fetch and they write.

pub mod budget;
mod change_log;
mod database;
mod lists;
mod reader;
mod tokens;

pub use change_log::*;
pub use database::*;
pub use lists::*;
pub use reader::*;
pub use tokens::*;

pub use crate::error::StoreResult;
