//! The plan of a sync: documents are stated, and only their end state counts.
//!
//! Each is first read as a [`statement`]. One that stays where it is is written at once, and all others
//! go through [`placing`] together.

mod placing;
mod statement;
mod syncing;
#[cfg(test)]
mod tests;

pub use syncing::SyncPlan;
