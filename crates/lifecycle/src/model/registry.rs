//! What the database knows of its configurations.

use std::collections::BTreeMap;

use chrono::{DateTime, Utc};
use docpath_core::id::CollectionId;
use docpath_core::locale::Locale;

/// Every configuration that was applied, and every collection that one of them had.
#[derive(Debug, Clone, Default)]
pub struct Registry {
    /// The configurations, oldest first. The last is in force. A database of 0.1.0 has none.
    pub configurations: Vec<StoredConfiguration>,
    /// The collections.
    pub collections: Vec<CollectionRow>,
    /// The default locale of the top-level site; none before the first start.
    pub default_locale: Option<Locale>,
    /// Its available locales.
    pub locales: Vec<Locale>,
}

/// A configuration that was applied.
#[derive(Debug, Clone)]
pub struct StoredConfiguration {
    /// Its number, from 1.
    pub generation: i32,
    /// The text of its file.
    pub source: String,
    /// The id of each of its collections, by the name that it gives them.
    pub collections: BTreeMap<String, CollectionId>,
    /// When it was applied.
    pub applied_at: DateTime<Utc>,
}

/// What the database knows of a collection.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct CollectionRow {
    /// Its id.
    pub id: CollectionId,
    /// Its latest name.
    pub name: String,
    /// Its latest fingerprint.
    pub fingerprint: String,
    /// How many fingerprints it has had.
    pub version: i32,
    /// Whether its documents' parents are linked.
    pub nested: bool,
    /// Whether it has ever had `localized_paths`. Translated paths outlive the setting.
    pub translated_paths: bool,
}

/// What a change of configuration does to one URL, from the worst to the best.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effect {
    /// It would answer with something else, or a document could not follow the configuration.
    Conflict,
    /// It would stop leading to its document.
    Gone,
    /// It would lead to the same, by another answer.
    Moved,
    /// It would answer as it does.
    Unchanged,
}

/// One URL, with its status and location before and after.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct UrlChange {
    /// What kind of change it is.
    pub effect: Effect,
    /// The URL.
    pub url: String,
    /// Its answer today.
    pub before: String,
    /// Its answer afterwards.
    pub after: String,
}

/// What a change of configuration does to all URLs that answer today.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Impact {
    counts: [u64; 4],
    /// A few URLs of each kind of change, the worst first.
    pub examples: Vec<UrlChange>,
}

impl Impact {
    const EXAMPLES_OF_EACH: u64 = 10;

    /// How many URLs it has this effect on.
    pub fn count(&self, effect: Effect) -> u64 {
        self.counts[effect as usize]
    }

    /// Counts a URL, and describes it if it is among the first of its kind.
    pub(crate) fn add(&mut self, effect: Effect, describe: impl FnOnce() -> UrlChange) {
        self.counts[effect as usize] += 1;
        if effect != Effect::Unchanged && self.count(effect) <= Self::EXAMPLES_OF_EACH {
            let position = self.examples.partition_point(|example| example.effect <= effect);
            self.examples.insert(position, describe());
        }
    }
}
