//! From a command and the loaded documents to what would be written. Nothing here waits or stores.
//!
//! A save, a dry run, a preview, a sync, an import, a re-path and an undo all go through these functions.

pub mod diff;
pub mod edit;
pub mod impact;
pub mod import;
#[cfg(test)]
mod model_test;
pub mod moves;
pub mod preview;
pub mod relocation;
pub mod shadows;
pub mod sync;
pub mod transition;
pub mod view;
