//! Redirect rules, as callers add, read, replace and remove them.

pub(crate) mod checking;
mod editing;
pub(crate) mod reading;
pub(crate) mod saving;

pub use checking::LeadsTo;
pub use editing::{SavedRule, Tried, preview, remove, save};
pub use reading::{RuleRequest, RuleView, get, list};
