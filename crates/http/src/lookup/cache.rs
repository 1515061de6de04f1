//! Answers to anonymous lookups, by what was asked and within a budget of bytes.

use std::borrow::Borrow;
use std::hash::{Hash, Hasher};

use docpath_lifecycle::service::freshness::CacheDependencies;
use foldhash::fast::RandomState;
use quick_cache::Weighter;
use quick_cache::sync::{Cache, DefaultLifecycle};

use crate::answer::{Answer, Outcome};

/// The share of the budget for URLs that lead nowhere, so that junk cannot evict pages.
const ABSENT_SHARE: u64 = 16;
/// An entry's slots in the cache's list and table, with those of the evicted keys it remembers.
const BOOKKEEPING_BYTES: usize = 96;
const TYPICAL_ENTRY_BYTES: u64 = 1024;

type Shelf = Cache<Key, Answer, HeapBytes, RandomState>;

pub struct AnswerCache {
    found: Shelf,
    absent: Shelf,
}

impl AnswerCache {
    pub fn new(bytes: u64) -> Self {
        let shelf = |bytes: u64| {
            let entries = (bytes / TYPICAL_ENTRY_BYTES).max(1) as usize;
            Shelf::with(entries, bytes, HeapBytes, RandomState::default(), DefaultLifecycle::default())
        };
        Self { found: shelf(bytes - bytes / ABSENT_SHARE), absent: shelf(bytes / ABSENT_SHARE) }
    }

    /// The answer for `key` if what it depends on `is_fresh`. An outdated one is dropped.
    pub fn get(&self, key: &str, is_fresh: impl Fn(&CacheDependencies) -> bool) -> Option<Answer> {
        [&self.found, &self.absent].into_iter().find_map(|shelf| {
            let answer = shelf.get(key.as_bytes())?;
            if is_fresh(answer.dependencies()) {
                return Some(answer);
            }
            shelf.remove_if(key.as_bytes(), |current| !is_fresh(current.dependencies()));
            None
        })
    }

    pub fn insert(&self, answer: &Answer) {
        let shelf = if answer.outcome() == Outcome::Found { &self.found } else { &self.absent };
        shelf.insert(Key(answer.clone()), answer.clone());
    }

    pub fn bytes(&self) -> u64 {
        self.found.weight() + self.absent.weight()
    }
}

/// An answer as its own key, so that the key is stored once.
struct Key(Answer);

impl Borrow<[u8]> for Key {
    fn borrow(&self) -> &[u8] {
        self.0.key()
    }
}

impl Hash for Key {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.key().hash(state);
    }
}

impl PartialEq for Key {
    fn eq(&self, other: &Self) -> bool {
        self.0.key() == other.0.key()
    }
}

impl Eq for Key {}

#[derive(Clone)]
struct HeapBytes;

impl Weighter<Key, Answer> for HeapBytes {
    fn weight(&self, _: &Key, answer: &Answer) -> u64 {
        // An allocator rounds up to one of four sizes between two powers of two.
        let taken = |size: usize| size.next_multiple_of((size.next_power_of_two() / 8).max(16));
        (BOOKKEEPING_BYTES + answer.allocations().into_iter().map(taken).sum::<usize>()) as u64
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::answer::Rendered;

    fn answer(key: &str, outcome: Outcome) -> Answer {
        Rendered::new(&"body", None, outcome).seal_for(key, CacheDependencies::default())
    }

    #[test]
    fn junk_stays_within_its_share_and_evicts_no_page() {
        let cache = AnswerCache::new(1 << 20);
        cache.insert(&answer("/page", Outcome::Found));
        for number in 0..20_000 {
            cache.insert(&answer(&format!("/junk/{number}"), Outcome::NotFound));
        }
        assert!(cache.get("/page", |_| true).is_some());
        assert!((1 << 15..(1 << 16) + 1024).contains(&cache.bytes()), "{}", cache.bytes());
    }

    #[test]
    fn an_outdated_answer_is_dropped() {
        let cache = AnswerCache::new(1 << 20);
        cache.insert(&answer("/page", Outcome::Found));
        assert!(cache.get("/page", |_| false).is_none());
        assert_eq!(cache.bytes(), 0);
    }
}
