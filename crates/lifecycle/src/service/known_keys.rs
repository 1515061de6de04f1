//! Saying "certainly nothing" from memory, while a crawler asks for URLs that lead nowhere.
//!
//! A Bloom filter holds every current path, former path and key of a rule, without case. It is read
//! from the database once misses come in floods, and [`Freshness`] adds the keys of each change before
//! it stamps them. So it lags exactly as far as the cache does. Outside a flood it is not asked, and
//! what another process has just written is found at once.
//!
//! [`Freshness`]: super::freshness::Freshness

use std::hash::BuildHasher;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{PoisonError, RwLock, RwLockWriteGuard};
use std::time::{Duration, Instant};

use docpath_core::path::folded;
use docpath_routing::resolve::Lookup;
use foldhash::quality::FixedState;

/// A site with more keys has no filter. At this many it takes 24 MB, and 64 MB more while it is read.
pub(super) const MAX_KEYS: usize = 1 << 23;
/// Keys for one word of the filter, at which one unknown key in 200 is taken for known.
const KEYS_PER_WORD: usize = 4;
const BITS_PER_KEY: u32 = 6;
/// Room for the keys of later changes, besides half as many as there are.
const SPARE_KEYS: usize = 50_000;

/// A flood is more than one miss in this time, for longer than a burst.
const MISS_INTERVAL: Duration = Duration::from_millis(20);
const BURST: Duration = Duration::from_secs(1);
/// How long it lasts after the last miss, at most.
const EBB: Duration = Duration::from_secs(5);

/// What a URL is looked up by, without case.
#[derive(Clone, Copy, Hash)]
pub(super) enum LookupKey<'a> {
    Path(&'a str),
    ExactRule(&'a str),
    PrefixRule(&'a str),
}

impl LookupKey<'_> {
    /// Nearly all URLs ask for the same few prefixes, so one that was taken for known would cost them all.
    pub fn hashes(self) -> impl Iterator<Item = u64> {
        let rounds: u8 = if matches!(self, Self::PrefixRule(_)) { 3 } else { 1 };
        (0..rounds).map(move |round| FixedState::default().hash_one((round, self)))
    }
}

/// A Bloom filter in which the bits of a key share one word, so that a test reads memory once.
pub(super) struct BloomFilter {
    words: Box<[u64]>,
    /// How many more keys it takes.
    room: usize,
}

impl BloomFilter {
    pub fn new(hashes: &[u64]) -> Self {
        let room = hashes.len() + hashes.len() / 2 + SPARE_KEYS;
        let mut filter = Self { words: vec![0; room / KEYS_PER_WORD].into(), room };
        hashes.iter().for_each(|hash| filter.insert(*hash));
        filter
    }

    fn place(&self, hash: u64) -> (usize, u64) {
        let word = (u128::from(hash) * self.words.len() as u128) >> 64;
        (word as usize, (0..BITS_PER_KEY).fold(0, |bits, nth| bits | 1 << (hash >> (6 * nth) & 63)))
    }

    fn insert(&mut self, hash: u64) {
        let (word, bits) = self.place(hash);
        self.room = self.room.saturating_sub(usize::from(self.words[word] & bits != bits));
        self.words[word] |= bits;
    }

    fn lacks(&self, key: LookupKey<'_>) -> bool {
        key.hashes().map(|hash| self.place(hash)).any(|(word, bits)| self.words[word] & bits != bits)
    }

    fn rules_out(&self, lookup: &Lookup) -> bool {
        // The empty path asks for the document that keeps the home, wherever that is.
        let lacks_path = |path: &str| !path.is_empty() && self.lacks(LookupKey::Path(&folded(path)));
        match lookup {
            Lookup::Holders(queries) => queries.iter().all(|query| lacks_path(&query.path)),
            Lookup::Candidates(query) => {
                query.paths.iter().all(|(_, _, path)| lacks_path(path))
                    && query.exact.iter().all(|key| self.lacks(LookupKey::ExactRule(key)))
                    && query.prefixes.iter().all(|key| self.lacks(LookupKey::PrefixRule(key)))
            }
        }
    }
}

enum State {
    Absent,
    /// The database is being read. These are the keys of the changes meanwhile.
    Reading(Vec<u64>),
    Ready(BloomFilter),
}

/// The filter, and whether misses come often enough to use it.
pub(super) struct KnownKeys {
    state: RwLock<State>,
    started: Instant,
    /// A leaky bucket: the microsecond after `started` at which the misses so far will have drained.
    drained_at: AtomicU64,
}

impl KnownKeys {
    pub fn new() -> Self {
        Self { state: RwLock::new(State::Absent), started: Instant::now(), drained_at: AtomicU64::new(0) }
    }

    /// Whether the database certainly has nothing for `lookup`.
    pub fn rules_out(&self, lookup: &Lookup) -> bool {
        matches!(self.state.read().as_deref(), Ok(State::Ready(filter)) if filter.rules_out(lookup))
    }

    pub fn add(&self, key: LookupKey<'_>) {
        let mut state = self.write();
        match &mut *state {
            State::Ready(BloomFilter { room: 0, .. }) => *state = State::Absent,
            State::Ready(filter) => key.hashes().for_each(|hash| filter.insert(hash)),
            State::Reading(later) => later.extend(key.hashes()),
            State::Absent => {}
        }
    }

    /// Gives up the filter, or the reading of one, after a change whose keys are not known.
    pub fn forget(&self) {
        *self.write() = State::Absent;
    }

    /// Starts to note the keys of changes, unless there is a filter. Returns whether it did.
    pub fn begin_reading(&self) -> bool {
        let mut state = self.write();
        let is_absent = matches!(*state, State::Absent);
        if is_absent {
            *state = State::Reading(Vec::new());
        }
        is_absent
    }

    /// Takes up what was read since [`Self::begin_reading`], unless it was given up meanwhile.
    pub fn finish_reading(&self, mut filter: BloomFilter) {
        let mut state = self.write();
        if let State::Reading(later) = &*state {
            later.iter().for_each(|hash| filter.insert(*hash));
            *state = State::Ready(filter);
        }
    }

    pub fn note_miss(&self) {
        let (now, drained_at) = (self.started.elapsed(), self.drained_at());
        // Two threads may count as one. In a flood, few misses write at all.
        if drained_at < now + BURST + EBB {
            self.drained_at.store((drained_at.max(now) + MISS_INTERVAL).as_micros() as u64, Relaxed);
        }
    }

    pub fn is_flooded(&self) -> bool {
        self.drained_at() > self.started.elapsed() + BURST
    }

    fn drained_at(&self) -> Duration {
        Duration::from_micros(self.drained_at.load(Relaxed))
    }

    fn write(&self) -> RwLockWriteGuard<'_, State> {
        self.state.write().unwrap_or_else(PoisonError::into_inner)
    }
}

#[cfg(test)]
mod tests {
    use docpath_routing::resolve::CandidateQuery;

    use super::*;

    fn exact(key: &str) -> Lookup {
        Lookup::Candidates(CandidateQuery { exact: vec![key.to_owned()], ..CandidateQuery::default() })
    }

    #[test]
    fn a_filter_has_every_key_and_few_others() {
        let names: Vec<_> = (0..200_000).map(|number| format!("page-{number}")).collect();
        let (known, unknown) = names.split_at(100_000);
        let filter =
            BloomFilter::new(&Vec::from_iter(known.iter().flat_map(|name| LookupKey::Path(name).hashes())));
        assert!(!known.iter().any(|name| filter.lacks(LookupKey::Path(name))));
        assert!(unknown.iter().filter(|name| !filter.lacks(LookupKey::Path(name))).count() < 500);
        assert!(unknown.iter().all(|name| filter.lacks(LookupKey::PrefixRule(name))));
    }

    #[test]
    fn a_change_during_the_reading_is_kept_or_spoils_it() {
        let keys = KnownKeys::new();
        assert!(keys.begin_reading());
        keys.forget();
        keys.finish_reading(BloomFilter::new(&[]));
        assert!(!keys.rules_out(&exact("unknown")));

        assert!(keys.begin_reading());
        keys.add(LookupKey::ExactRule("meanwhile"));
        keys.finish_reading(BloomFilter::new(&[]));
        assert!(keys.rules_out(&exact("unknown")) && !keys.rules_out(&exact("meanwhile")));
    }

    #[test]
    fn a_few_misses_are_no_flood() {
        let keys = KnownKeys::new();
        (0..40).for_each(|_| keys.note_miss());
        assert!(!keys.is_flooded());
        (0..1000).for_each(|_| keys.note_miss());
        assert!(keys.is_flooded());
    }
}
