//! The life of a document: the rules of each write, and the service that loads, plans and commits.
//!
//! From the inside out: [`model`] is data, `rules` and `plan` are plain functions over a working set,
//! [`store`] is what is asked of a database, and [`service`] is the one way in, for HTTP and the
//! command line alike.
//!
//! This crate is internal: only what `docpath` re-exports is stable.

pub mod budget;
pub mod catalog;
pub mod error;
pub mod hooks;
pub mod model;
mod plan;
mod rules;
pub mod service;
pub mod store;
#[cfg(test)]
mod testing;
mod working_set;
