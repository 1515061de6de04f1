//! Who gets a slug or a URL that several items have. WordPress lets drafts and old slugs repeat one.

use std::collections::HashMap;
use std::hash::{BuildHasher, Hash};

/// How good a claim is; the first is the best.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Standing {
    Public,
    /// Languages on separate domains may share a path.
    PublicInOtherLanguage,
    PublicFormer,
    Hidden,
}

impl Standing {
    pub fn of(is_public: bool, is_translated: bool) -> Self {
        match (is_public, is_translated) {
            (false, _) => Self::Hidden,
            (true, false) => Self::Public,
            (true, true) => Self::PublicInOtherLanguage,
        }
    }
}

#[derive(Default)]
pub struct Claims {
    /// By the name's hash, the best claim and the id of its item.
    best: HashMap<u64, (Standing, u64)>,
}

impl Claims {
    pub fn add(&mut self, name: impl Hash, standing: Standing, id: u64) {
        let (name, claim) = (self.best.hasher().hash_one(name), (standing, id));
        let best = self.best.entry(name).or_insert(claim);
        *best = claim.min(*best);
    }

    pub fn is_won(&self, name: impl Hash, id: u64) -> bool {
        let best = self.best.get(&self.best.hasher().hash_one(name));
        best.is_none_or(|(_, winner)| *winner == id)
    }
}
