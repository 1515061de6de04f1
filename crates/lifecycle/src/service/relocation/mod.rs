//! Bulk changes that can be taken back: a re-path, and the undo of that or of an import of rules.

mod mover;
mod repath;
mod undo;

pub use repath::{RepathOptions, repath};
pub use undo::undo;
