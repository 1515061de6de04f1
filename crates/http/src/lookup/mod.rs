//! `resolve`, `by-path` and the gate for anonymous callers, which every page view waits for.

mod cache;
mod gate;
mod public;
mod read;

pub use gate::{GATE_ROUTE, Gate, MISSING_ROUTE};
pub use public::{Lookups, target};
pub use read::{BY_PATH_ROUTE, Include, Lookup, RESOLVE_ROUTE, ResolveQuery};
