//! The data that the service, the rules and the store hand each other.

pub mod change;
pub mod change_set;
pub mod content;
pub mod document;
pub mod edit;
pub mod import;
pub mod need;
pub mod operation;
pub mod page;
pub mod registry;
pub mod sync;
pub mod titles;
pub mod token;
pub mod view;
