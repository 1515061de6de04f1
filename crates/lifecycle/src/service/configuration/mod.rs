//! The configuration in force: opening a database by it, comparing a file with it, and replacing it.

mod compare;
mod open;
mod restructure;

pub use open::{ConfigFile, Intent, apply, open, plan, warn_of_missing_homes};
pub(crate) use restructure::restructure;
