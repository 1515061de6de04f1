//! The public behaviour of the core, linked as one test binary.

mod config;
mod config_problems;
mod data;
mod pattern;
mod slug;
mod slug_properties;

use docpath_core::config::{Collection, Config};
use proptest::test_runner::{Config as Runs, RngSeed};

/// The collection whose table has the given lines.
fn collection(lines: &str) -> Collection {
    let mut config = Config::parse(&format!("[collections.notes]\n{lines}")).unwrap();
    config.collections.remove("notes").unwrap()
}

/// Repeatable runs of a property. `PROPTEST_CASES` asks for more of them.
fn seeded() -> Runs {
    Runs { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Runs::default() }
}
