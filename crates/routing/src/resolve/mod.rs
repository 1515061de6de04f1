//! From a URL to what a frontend should send.
//!
//! [`Resolver::resolve`] is a plain function of the URL and of [`Facts`]. Where those do not
//! suffice, it returns the [`Lookup`] that it needs, and is run again once that is answered.

mod claims;
mod decide;
mod facts;
mod matching;
mod trimmed;
mod verdict;
mod walk;

pub use claims::paths_named;
pub use facts::{CandidateQuery, Candidates, Facts, FormerPath, Lookup, PathQuery};
pub use trimmed::TrimmedUrl;
pub use verdict::{Resolution, Step, StepKind, Verdict};
pub use walk::Resolver;
