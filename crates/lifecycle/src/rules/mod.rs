//! The rules of a write, each in the module that bears its name. None does any I/O.

pub mod cascade;
pub mod conflict;
pub mod displacement;
pub mod fallback;
pub mod home;
pub mod identity;
pub mod patch;
pub mod placement;
pub mod publish;
pub mod removal;
pub mod rights;
pub mod sticky;
pub mod translation;
pub mod tree;
pub mod validation;
