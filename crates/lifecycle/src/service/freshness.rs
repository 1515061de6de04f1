//! Knowing whether an answer that was read earlier is still right.
//!
//! Every document, path and redirect hashes to a slot, and a change stamps its slots with the next
//! tick of a clock. An answer notes the tick before it was read and the slots that it depends on.
//! It is fresh while none of them has a later stamp. So a read that races a write can never be kept,
//! and no index from documents to cached answers is needed. A collision costs only a fresh read.

use std::collections::VecDeque;
use std::hash::{BuildHasher, Hash};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use docpath_core::id::DocumentId;
use docpath_core::path::folded;
use docpath_core::url::RequestUrl;
use docpath_routing::outline::Outline;
use foldhash::quality::FixedState;
use smallvec::SmallVec;

use super::known_keys::{KnownKeys, LookupKey};
use crate::model::change::{Action, NewChange};

/// Past this many changes at once, invalidating every answer is quicker than reading them.
pub(crate) const MAX_CHANGES_AT_ONCE: usize = 20_000;

const SLOTS: u64 = 1 << 19;

/// How long a confirmation counts. Under a second, so that no answer is ever older than that.
const TRUSTED_FOR: Duration = Duration::from_millis(900);

/// The stamps, and when the server last confirmed that it has seen every change.
pub struct Freshness {
    clock: AtomicU64,
    stamps: Box<[AtomicU64]>,
    /// Nothing read before this tick holds.
    floor: AtomicU64,
    started: Instant,
    confirmed: Moment,
    unreachable: AtomicBool,
    /// The replica has every change up to this tick.
    replica_tick: AtomicU64,
    replica_confirmed: Moment,
    pub(super) keys: KnownKeys,
    recent: Mutex<RecentDocuments>,
}

/// The documents that have changed after the tick `since`, each with its tick.
#[derive(Default)]
struct RecentDocuments {
    since: u64,
    changed: VecDeque<(u64, DocumentId)>,
}

/// Microseconds since the start, or 0 for never.
#[derive(Default)]
struct Moment(AtomicU64);

/// How far a server can rely on what it has cached.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Trust {
    /// It has seen every change up to a moment ago.
    Current,
    /// It has not been able to confirm that lately.
    Unconfirmed,
    /// Its last attempt to confirm that failed.
    Unreachable,
}

/// What an answer depends on, and when it was read.
#[derive(Debug, Clone, Default)]
pub struct CacheDependencies {
    tick: u64,
    slots: SmallVec<[u32; 4]>,
}

#[derive(Hash)]
enum Subject<'a> {
    Document(DocumentId),
    /// Folded, and in any locale and collection: all of those can change one verdict.
    Path(&'a str),
    /// A folded key, of any site and host.
    Rule(&'a str),
}

impl Subject<'_> {
    fn slot(&self) -> u32 {
        (FixedState::default().hash_one(self) % SLOTS) as u32
    }
}

impl CacheDependencies {
    /// The bytes that it holds on the heap.
    pub fn heap_bytes(&self) -> usize {
        if self.slots.spilled() { self.slots.capacity() * size_of::<u32>() } else { 0 }
    }

    fn add(&mut self, key: &Subject<'_>) {
        let slot = key.slot();
        // A repeat is harmless, and looking at every slot would make a large batch quadratic.
        if !self.slots.iter().rev().take(16).any(|known| *known == slot) {
            self.slots.push(slot);
        }
    }

    pub(crate) fn on_path(&mut self, path: &str) {
        self.add(&Subject::Path(&folded(path)));
    }

    pub(crate) fn on_rule(&mut self, lookup_key: &str) {
        self.add(&Subject::Rule(lookup_key));
    }

    /// A document's URLs also depend on who else takes its paths.
    pub(crate) fn on_document(&mut self, document: &Outline) {
        self.add(&Subject::Document(document.id));
        document.paths.iter().for_each(|(_, path)| self.on_path(path));
    }
}

impl Freshness {
    pub(crate) fn new() -> Self {
        Self {
            clock: AtomicU64::new(0),
            stamps: (0..SLOTS).map(|_| AtomicU64::new(0)).collect(),
            floor: AtomicU64::new(0),
            started: Instant::now(),
            confirmed: Moment::default(),
            unreachable: AtomicBool::new(false),
            replica_tick: AtomicU64::new(0),
            replica_confirmed: Moment::default(),
            keys: KnownKeys::new(),
            recent: Mutex::default(),
        }
    }

    /// Whether no change that this server knows of touches the answer.
    pub fn is_fresh(&self, dependencies: &CacheDependencies) -> bool {
        let unchanged = |slot: &u32| self.stamps[*slot as usize].load(SeqCst) <= dependencies.tick;
        self.floor.load(SeqCst) <= dependencies.tick && dependencies.slots.iter().all(unchanged)
    }

    /// Whether this server knows of every change.
    pub fn trust(&self) -> Trust {
        if self.unreachable.load(SeqCst) {
            Trust::Unreachable
        } else if self.age() < TRUSTED_FOR {
            Trust::Current
        } else {
            Trust::Unconfirmed
        }
    }

    /// How long ago it last confirmed that it knows of every change.
    pub fn age(&self) -> Duration {
        self.since(&self.confirmed)
    }

    /// A number that rises with every change.
    pub fn tick(&self) -> u64 {
        self.clock.load(SeqCst)
    }

    /// The documents that have changed after `tick`, in order, unless they are too many to know.
    pub fn documents_changed_since(&self, tick: u64) -> Option<Vec<DocumentId>> {
        let recent = Some(self.recent()).filter(|recent| recent.since <= tick)?;
        let later = recent.changed.iter().rev().take_while(|(at, _)| *at > tick);
        let mut documents: Vec<_> = later.map(|(_, document)| *document).collect();
        documents.sort_unstable();
        Some(documents)
    }

    /// Whether anonymous lookups go to the replica.
    pub fn uses_replica(&self) -> bool {
        self.since(&self.replica_confirmed) < TRUSTED_FOR
    }

    /// The dependencies of a read from the primary that starts now.
    pub(crate) fn dependencies(&self) -> CacheDependencies {
        CacheDependencies { tick: self.tick(), slots: SmallVec::new() }
    }

    /// The dependencies of a read from the replica that starts now, unless the replica lags.
    pub(crate) fn replica_dependencies(&self) -> Option<CacheDependencies> {
        let tick = self.replica_tick.load(SeqCst);
        self.uses_replica().then_some(CacheDependencies { tick, slots: SmallVec::new() })
    }

    /// Invalidates every answer that these changes touch. Call it after their commit.
    pub(crate) fn invalidate<'a>(&self, changes: impl IntoIterator<Item = &'a NewChange>) {
        for change in changes {
            match change.document {
                Some((_, document)) => self.invalidate_document(document, change),
                None => self.invalidate_rule(change),
            }
        }
    }

    /// A key is known before the clock moves, so an answer that missed it is never fresh.
    fn invalidate_document(&self, document: DocumentId, change: &NewChange) {
        let paths: Vec<_> = change.paths().map(|(_, path)| folded(path)).collect();
        paths.iter().for_each(|path| self.keys.add(LookupKey::Path(path)));
        let mut recent = self.recent();
        let tick = self.advance();
        recent.changed.push_back((tick, document));
        if recent.changed.len() > MAX_CHANGES_AT_ONCE {
            recent.since = recent.changed.pop_front().map_or(tick, |(oldest, _)| oldest);
        }
        drop(recent);
        self.stamp(&Subject::Document(document), tick);
        paths.iter().for_each(|path| self.stamp(&Subject::Path(path), tick));
    }

    fn invalidate_rule(&self, change: &NewChange) {
        // The key of an absolute URL depends on the base path, and a regex has none.
        let from = change
            .from
            .as_deref()
            .filter(|from| change.action == Action::RedirectChanged && from.starts_with('/'));
        let Some(Ok(url)) = from.map(RequestUrl::parse) else { return self.invalidate_all() };
        let key = url.key.fold();
        self.keys.add(LookupKey::ExactRule(&key));
        if change.purges_all {
            self.keys.add(LookupKey::PrefixRule(&key));
        }
        self.stamp(&Subject::Rule(&key), self.advance());
    }

    pub(crate) fn invalidate_all(&self) {
        self.keys.forget();
        let mut recent = self.recent();
        *recent = RecentDocuments { since: self.advance(), changed: VecDeque::new() };
        self.floor.fetch_max(recent.since, SeqCst);
    }

    fn advance(&self) -> u64 {
        self.clock.fetch_add(1, SeqCst) + 1
    }

    fn stamp(&self, subject: &Subject<'_>, tick: u64) {
        self.stamps[subject.slot() as usize].fetch_max(tick, SeqCst);
    }

    fn recent(&self) -> MutexGuard<'_, RecentDocuments> {
        self.recent.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Every change committed before `at` has been invalidated.
    pub(crate) fn confirm(&self, at: Instant) {
        self.mark(&self.confirmed, at);
        self.unreachable.store(false, SeqCst);
    }

    pub(crate) fn lose_contact(&self) {
        self.unreachable.store(true, SeqCst);
    }

    /// The replica has every change that was committed before `at`, when the clock read `tick`.
    pub(crate) fn confirm_replica(&self, tick: u64, at: Instant) {
        self.replica_tick.store(tick, SeqCst);
        self.mark(&self.replica_confirmed, at);
    }

    pub(crate) fn bypass_replica(&self) {
        self.replica_confirmed.0.store(0, SeqCst);
    }

    fn mark(&self, moment: &Moment, at: Instant) {
        moment.0.store(at.duration_since(self.started).as_micros().max(1) as u64, SeqCst);
    }

    fn since(&self, moment: &Moment) -> Duration {
        match moment.0.load(SeqCst) {
            0 => Duration::MAX,
            micros => self.started.elapsed().saturating_sub(Duration::from_micros(micros)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn created(path: &str) -> NewChange {
        NewChange {
            action: Action::Created,
            document: Some(Default::default()),
            purges_all: false,
            is_public: true,
            locale: Some("en".into()),
            from: None,
            to: Some(path.into()),
            other_paths: Vec::new(),
        }
    }

    #[test]
    fn a_read_that_began_before_a_write_does_not_hold_after_it() {
        let freshness = Freshness::new();
        let (mut racing, mut unrelated) = (freshness.dependencies(), freshness.dependencies());
        freshness.invalidate([&created("About")]);
        let mut later = freshness.dependencies();
        racing.on_path("about");
        later.on_path("about");
        unrelated.on_path("team");

        assert!(!freshness.is_fresh(&racing));
        assert!(freshness.is_fresh(&later));
        assert!(freshness.is_fresh(&unrelated));
        freshness.invalidate_all();
        assert!(!freshness.is_fresh(&unrelated));
    }
}
