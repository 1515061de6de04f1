//! What the service asks of a database. The traits decide nothing: they fetch and they write.

mod change_log;
mod database;
mod lists;
mod reader;
mod retention;
mod tokens;
mod webhooks;

pub use change_log::*;
pub use database::*;
pub use lists::*;
pub use reader::*;
pub use retention::*;
pub use tokens::*;
pub use webhooks::*;

pub use crate::error::StoreResult;
