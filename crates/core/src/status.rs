//! Draft or published.

use serde::{Deserialize, Serialize};

/// Whether the public sees a version.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    /// Only callers with a token see it.
    #[default]
    Draft,
    /// Everyone sees it.
    Published,
}
