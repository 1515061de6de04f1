//! The JSON of the API. Its keys are a promise, so they stand here and not on the service's types.

pub(crate) mod change;
pub(crate) mod document;
pub(crate) mod edit;
pub(crate) mod enums;
pub(crate) mod json;
pub(crate) mod link;
pub(crate) mod page;
pub(crate) mod redirect;
mod report;
pub(crate) mod site;
pub(crate) mod sync;
pub(crate) mod verdict;

pub use change::Change;
pub use report::{MoveReport, Report};
