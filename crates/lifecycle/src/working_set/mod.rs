//! The documents that a plan has been given, with its own edits to them.
//!
//! It never waits for the database. Asked for what it lacks, it answers with a [`Need`], the plan's
//! edits are taken back, and the plan runs again once the service has loaded that.
//!
//! [`Need`]: crate::model::need::Need

mod chance;
mod entry;
mod owners;
mod set;

pub(crate) use chance::random_text;
pub(crate) use entry::Entry;
pub(crate) use owners::PARKED;
pub(crate) use set::{ConflictCheck, Interrupt, PlanOptions, Planned, WorkingSet};
