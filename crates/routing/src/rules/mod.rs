//! Redirect rules: what one is, what makes one valid, and those that are held in memory.

mod index;
mod rule;
mod validate;

pub use index::{RuleIndex, RuleSummary};
pub use rule::{Rule, RuleState, host_matches, lookup_keys, target_key};
pub use validate::{HostPolicy, InvalidRule, Notice, host_in, validate};
