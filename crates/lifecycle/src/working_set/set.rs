//! The working set itself.

use chrono::{DateTime, Utc};
use docpath_core::config::OnConflict;
use docpath_core::id::{CollectionId, DocumentId};
use docpath_core::key::{DocumentKey, DocumentRef};
use docpath_core::locale::Locale;
use docpath_core::path::Path;
use foldhash::{HashMap, HashSet};
use rand::rngs::StdRng;

use super::chance;
use super::entry::Entry;
use super::owners::{PathOwners, path_key};
use crate::catalog::{Catalog, Collection};
use crate::error::{Conflict, Error, Holder, StoreError, Warning};
use crate::model::content::Content;
use crate::model::document::DocumentState;
use crate::model::need::{Loaded, Lock, Need};
use crate::model::sync::SourceVersion;

/// What a rule returns.
pub type Planned<T> = Result<T, Interrupt>;

/// Why a plan has stopped.
#[derive(Debug)]
pub enum Interrupt {
    /// It goes on once this is loaded.
    Needs(Need),
    Refused(Error),
}

impl From<Error> for Interrupt {
    fn from(error: Error) -> Self {
        Self::Refused(error)
    }
}

/// How a plan learns that a path is taken. The unique constraint has the last word either way.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ConflictCheck {
    /// It takes a path for free unless it knows better, which saves a create all reads.
    Constraint,
    /// It looks, so that it can name the holder or find a suffix.
    Lookup,
}

/// What a plan is made for.
#[derive(Debug, Clone, Copy)]
pub struct PlanOptions {
    pub check: ConflictCheck,
    /// What happens when a wanted path is taken, instead of each collection's own policy.
    pub on_conflict: Option<OnConflict>,
    /// Whether it is one of many, so that a suffix needs no queue.
    pub bulk: bool,
    /// Whether the refusal of a taken path comes with a free one.
    pub suggests: bool,
    /// Whether values are held against their fields. A form that is being filled in is not.
    pub validates: bool,
    /// Whether it starts by locking its tree. Without that it keeps nobody waiting, and can move nothing.
    pub locks_tree: bool,
    pub now: DateTime<Utc>,
    /// What all random paths and suffixes follow from.
    pub seed: u64,
}

/// The documents that some edits have read or changed.
pub struct WorkingSet<'a> {
    pub catalog: &'a Catalog,
    pub options: PlanOptions,
    pub warnings: Vec<Warning>,
    entries: Vec<Entry>,
    positions: HashMap<DocumentId, usize>,
    /// Ids that no stored document has.
    absent: HashSet<DocumentId>,
    keys: HashMap<(CollectionId, DocumentKey), Option<DocumentId>>,
    /// The keys by which relations have named documents.
    mentions: HashMap<DocumentId, DocumentKey>,
    source_versions: HashMap<(CollectionId, DocumentKey), Option<SourceVersion>>,
    owners: PathOwners,
    /// The documents whose children have all been loaded.
    expanded: HashSet<DocumentId>,
    /// The collections whose home keepers have been loaded.
    homes: HashSet<CollectionId>,
    old_versions: HashMap<(DocumentId, i32), Option<Content>>,
    locks: HashSet<Lock>,
    /// For each path that got a suffix, the number to try next.
    next_numbers: HashMap<Path, u32>,
    /// What a suffix maker answered. It need not answer the same twice.
    suffixes: HashMap<(Path, u32), String>,
    journal: Journal,
    /// How often a plan has said that its edits so far stand.
    pub checkpoints: usize,
}

/// How to take back the edits of the attempt in progress.
#[derive(Default)]
struct Journal {
    /// Entries from this position on are new.
    entries: usize,
    originals: HashMap<usize, Entry>,
    next_numbers: Vec<(Path, Option<u32>)>,
}

impl<'a> WorkingSet<'a> {
    pub fn new(catalog: &'a Catalog, options: PlanOptions) -> Self {
        Self {
            catalog,
            options,
            warnings: Vec::new(),
            entries: Vec::new(),
            positions: HashMap::default(),
            absent: HashSet::default(),
            keys: HashMap::default(),
            mentions: HashMap::default(),
            source_versions: HashMap::default(),
            owners: PathOwners::default(),
            expanded: HashSet::default(),
            homes: HashSet::default(),
            old_versions: HashMap::default(),
            locks: HashSet::default(),
            next_numbers: HashMap::default(),
            suffixes: HashMap::default(),
            journal: Journal::default(),
            checkpoints: 0,
        }
    }

    /// Runs `plan`. If it is interrupted, the set is as it was before.
    pub fn attempt<T>(&mut self, plan: impl FnOnce(&mut Self) -> Planned<T>) -> Planned<T> {
        let warnings = self.warnings.len();
        self.journal.entries = self.entries.len();
        let outcome = plan(self);
        let journal = std::mem::take(&mut self.journal);
        if outcome.is_err() {
            self.warnings.truncate(warnings);
            self.roll_back(journal);
        }
        outcome
    }

    /// Lets the edits so far stand even if the plan is interrupted, for one that knows where to go on.
    pub fn checkpoint(&mut self) {
        self.journal = Journal { entries: self.entries.len(), ..Journal::default() };
        self.checkpoints += 1;
    }

    fn roll_back(&mut self, journal: Journal) {
        let changed = journal.originals.keys().copied().chain(journal.entries..self.entries.len());
        changed.for_each(|position| self.index(position, PathOwners::release));
        for entry in self.entries.drain(journal.entries..) {
            self.positions.remove(&entry.state.id);
            self.expanded.remove(&entry.state.id);
        }
        for (position, original) in journal.originals {
            self.entries[position] = original;
            self.index(position, PathOwners::hold);
        }
        for (path, number) in journal.next_numbers.into_iter().rev() {
            match number {
                Some(number) => self.next_numbers.insert(path, number),
                None => self.next_numbers.remove(&path),
            };
        }
    }

    fn index(&mut self, position: usize, change: fn(&mut PathOwners, &Collection, &DocumentState)) {
        let state = &self.entries[position].state;
        if let Some(collection) = self.catalog.collection_by_id(state.collection) {
            change(&mut self.owners, collection, state);
        }
    }

    /// Takes in the answer to a need.
    pub fn absorb(&mut self, need: Need, loaded: Loaded) {
        let found = loaded.documents.len();
        loaded.documents.into_iter().for_each(|(state, content)| self.remember(state, content));
        match need {
            Need::Documents(ids) | Need::States(ids) => {
                self.absent.extend(ids.into_iter().filter(|id| !self.positions.contains_key(id)));
            }
            Need::Keys(collection, keys) => {
                for key in keys {
                    self.keys.entry((collection, key)).or_default();
                }
            }
            Need::SourceVersions(collection, keys) => {
                let keys = keys.into_iter().map(|key| (collection, key));
                self.source_versions.extend(keys.zip(loaded.source_versions));
            }
            Need::Children(parents, limit) => {
                self.expanded.extend(parents.into_iter().filter(|_| found < limit))
            }
            Need::HomeKeepers(collection) => drop(self.homes.insert(collection)),
            Need::Versions(versions) => {
                self.old_versions.extend(versions.into_iter().map(|version| (version, None)));
                self.old_versions
                    .extend(loaded.versions.into_iter().map(|(key, content)| (key, Some(content))));
            }
            Need::Owners(keys) => {
                keys.into_iter().zip(loaded.ids).for_each(|(key, id)| self.owners.learn(key, id))
            }
            Need::Lock(lock) => drop(self.locks.insert(lock)),
            Need::Twins(..) => {}
        }
    }

    fn remember(&mut self, state: DocumentState, content: Option<Content>) {
        let position = *self.positions.entry(state.id).or_insert(self.entries.len());
        let Some(known) = self.entries.get_mut(position) else {
            self.keys.extend(state.key.clone().map(|key| ((state.collection, key), Some(state.id))));
            self.entries.push(Entry::new(Some(state.clone()), state, content));
            return self.index(position, PathOwners::learn_document);
        };
        if known.content.is_some() || (content.is_none() && known.state.revision == state.revision) {
            return;
        }
        known.content = content;
        // The earlier read was without the lock. If the plan has built on it, the commit finds that out.
        if !known.has_changed() {
            self.index(position, PathOwners::release);
            (self.entries[position].before, self.entries[position].state) = (Some(state.clone()), state);
            self.index(position, PathOwners::hold);
        }
    }

    /// Hands over every entry. The set then knows no document.
    pub fn drain(&mut self) -> Vec<Entry> {
        self.positions.clear();
        self.absent.clear();
        self.keys.clear();
        self.mentions.clear();
        self.source_versions.clear();
        self.owners.forget();
        self.expanded.clear();
        self.homes.clear();
        self.old_versions.clear();
        self.next_numbers.clear();
        self.suffixes.clear();
        std::mem::take(&mut self.entries)
    }

    /// Frees the memory of values that the plan is done with, and has not changed.
    pub fn forget_values(&mut self) {
        self.entries
            .iter_mut()
            .filter(|entry| entry.written_in.is_none())
            .for_each(|entry| entry.content = None);
        self.old_versions.clear();
    }

    pub fn warn(&mut self, code: &'static str, message: String) {
        self.warnings.push(Warning { code, message });
    }

    pub fn require_lock(&self, lock: Lock) -> Planned<()> {
        if self.locks.contains(&lock) { Ok(()) } else { Err(Interrupt::Needs(Need::Lock(lock))) }
    }

    /// Sends a plan that has not locked the tree back to its start, as what it has read may have moved.
    pub fn require_tree(&self, collection: &Collection) -> Planned<()> {
        match self.options.locks_tree || !collection.nested {
            true => Ok(()),
            false => Err(Error::Store(StoreError::Busy).into()),
        }
    }

    /// Makes sure that it is known which documents have these keys.
    pub fn require_keys<'k>(
        &self,
        collection: &Collection,
        keys: impl IntoIterator<Item = &'k DocumentKey>,
    ) -> Planned<()> {
        let unknown =
            keys.into_iter().filter(|key| !self.keys.contains_key(&(collection.id, (*key).clone())));
        need(|keys| Need::Keys(collection.id, keys), unknown.cloned().collect())
    }

    /// The document that has a key. It may be deleted.
    pub fn key_holder(&self, collection: &Collection, key: &DocumentKey) -> Planned<Option<DocumentId>> {
        self.require_keys(collection, [key])?;
        Ok(self.keys.get(&(collection.id, key.clone())).copied().flatten())
    }

    /// Lets a key name a document that is about to take it.
    pub fn bind_key(&mut self, collection: &Collection, key: &DocumentKey, id: DocumentId) {
        self.keys.insert((collection.id, key.clone()), Some(id));
    }

    /// The id that a name stands for. A free key stands for the id that a new document with it would
    /// get, so that a document can name one that comes later.
    pub fn identify(&self, collection: &Collection, name: &DocumentRef) -> Planned<DocumentId> {
        let key = match name {
            DocumentRef::Id(id) => return Ok(*id),
            DocumentRef::Key(key) => key,
        };
        let future = || chance::document_id(self.chance((collection.id, key)), self.options.now);
        Ok(self.key_holder(collection, key)?.unwrap_or_else(future))
    }

    /// The id that a relation's key stands for. The key is remembered, for messages.
    pub fn mention(&mut self, collection: &Collection, key: &DocumentKey) -> Planned<DocumentId> {
        let id = self.identify(collection, &DocumentRef::Key(key.clone()))?;
        self.mentions.insert(id, key.clone());
        Ok(id)
    }

    pub fn mentioned_key(&self, id: DocumentId) -> Option<&DocumentKey> {
        self.mentions.get(&id)
    }

    /// Makes sure that it is known what a CMS last said of these keys.
    pub fn require_source_versions<'k>(
        &self,
        collection: &Collection,
        keys: impl IntoIterator<Item = &'k DocumentKey>,
    ) -> Planned<()> {
        let is_known = |key: &DocumentKey| self.source_versions.contains_key(&(collection.id, key.clone()));
        let unknown = keys.into_iter().filter(|key| !is_known(key)).cloned().collect();
        need(|keys| Need::SourceVersions(collection.id, keys), unknown)
    }

    pub fn source_version(
        &self,
        collection: &Collection,
        key: &DocumentKey,
    ) -> Planned<Option<SourceVersion>> {
        self.require_source_versions(collection, [key])?;
        Ok(self.source_versions.get(&(collection.id, key.clone())).copied().flatten())
    }

    /// Makes sure that it is known which of these documents exist.
    pub fn require_states(&self, ids: impl IntoIterator<Item = DocumentId>) -> Planned<()> {
        let unknown = |id: &DocumentId| !self.absent.contains(id) && self.find(*id).is_none();
        need(Need::States, ids.into_iter().filter(unknown).collect())
    }

    /// The same, with their latest values.
    pub fn require_documents(&self, ids: impl IntoIterator<Item = DocumentId>) -> Planned<()> {
        let unknown = |id: &DocumentId| match self.find(*id) {
            Some(entry) => entry.content.is_none(),
            None => !self.absent.contains(id),
        };
        need(Need::Documents, ids.into_iter().filter(unknown).collect())
    }

    /// A document that has been loaded. It may be deleted, and of any collection.
    pub fn find(&self, id: DocumentId) -> Option<&Entry> {
        self.positions.get(&id).map(|position| &self.entries[*position])
    }

    /// Every document that has been loaded or made.
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// A document of `collection`, which may be deleted.
    pub fn state(&self, collection: &Collection, id: DocumentId) -> Planned<&DocumentState> {
        self.require_states([id])?;
        let state = self.find(id).map(|entry| &entry.state).filter(|state| state.collection == collection.id);
        Ok(state.ok_or_else(|| Error::no_document(id))?)
    }

    /// The same, with the values of its latest version.
    pub fn document(&self, collection: &Collection, id: DocumentId) -> Planned<(&DocumentState, &Content)> {
        self.require_documents([id])?;
        let content = self.find(id).and_then(|entry| entry.content.as_ref());
        Ok((self.state(collection, id)?, content.ok_or_else(|| Error::no_document(id))?))
    }

    /// Makes sure that these versions of loaded documents are known.
    pub fn require_versions(&self, versions: impl IntoIterator<Item = (DocumentId, i32)>) -> Planned<()> {
        need(
            Need::Versions,
            versions.into_iter().filter(|(id, number)| self.known_version(*id, *number).is_none()).collect(),
        )
    }

    /// The values of any version of a loaded document, if there is one with this number.
    pub fn version(&self, id: DocumentId, number: i32) -> Planned<Option<&Content>> {
        self.require_versions([(id, number)])?;
        Ok(self.known_version(id, number).flatten())
    }

    fn known_version(&self, id: DocumentId, number: i32) -> Option<Option<&Content>> {
        let entry = self.find(id)?;
        let latest = entry.content.as_ref().filter(|_| entry.state.version == number);
        let own =
            latest.or_else(|| Some(&entry.superseded.iter().find(|old| old.version == number)?.content));
        own.map(Some).or_else(|| self.old_versions.get(&(id, number)).map(Option::as_ref))
    }

    /// For changes to anything but the paths, the parent and `deleted`.
    pub fn entry_mut(&mut self, id: DocumentId) -> Planned<&mut Entry> {
        let position = *self.positions.get(&id).ok_or_else(|| Error::no_document(id))?;
        if position < self.journal.entries {
            self.journal.originals.entry(position).or_insert_with(|| self.entries[position].clone());
        }
        Ok(&mut self.entries[position])
    }

    /// Changes where documents are, or whether they are deleted. They may take each other's paths.
    pub fn replace_states(&mut self, states: Vec<DocumentState>) -> Planned<()> {
        for state in &states {
            self.entry_mut(state.id)?;
            self.index(self.positions[&state.id], PathOwners::release);
        }
        for state in states {
            let position = self.positions[&state.id];
            self.entries[position].state = state;
            self.index(position, PathOwners::hold);
        }
        Ok(())
    }

    /// Adds a new document, whose paths have been allocated.
    pub fn insert(&mut self, state: DocumentState, content: Content, given_path: i64) {
        self.expanded.insert(state.id);
        self.positions.insert(state.id, self.entries.len());
        self.entries.push(Entry { given_path, ..Entry::new(None, state, Some(content)) });
        self.index(self.entries.len() - 1, PathOwners::hold);
    }

    /// Makes sure that the holders of these paths are known, with one lookup for all of them.
    pub fn require_owners<'p>(
        &self,
        collection: &Collection,
        paths: impl IntoIterator<Item = (&'p Locale, &'p Path)>,
    ) -> Planned<()> {
        let unknown = paths.into_iter().filter(|(locale, path)| !self.knows_owner(collection, locale, path));
        need(Need::Owners, unknown.map(|(locale, path)| path_key(collection, locale, path)).collect())
    }

    pub fn knows_owner(&self, collection: &Collection, locale: &Locale, path: &Path) -> bool {
        self.owners.get(collection, locale, path).is_some()
    }

    /// The holder of a path, as far as that is known.
    pub fn known_owner(&self, collection: &Collection, locale: &Locale, path: &Path) -> Option<DocumentId> {
        self.owners.get(collection, locale, path).flatten()
    }

    pub fn owner(
        &self,
        collection: &Collection,
        locale: &Locale,
        path: &Path,
    ) -> Planned<Option<DocumentId>> {
        self.require_owners(collection, [(locale, path)])?;
        Ok(self.known_owner(collection, locale, path))
    }

    /// The refusal of a path that `holder` has. The service adds what it is called.
    pub fn conflict(collection: &Collection, locale: &Locale, path: &Path, holder: DocumentId) -> Conflict {
        Conflict {
            collection: collection.name.clone(),
            locale: locale.clone(),
            path: path.clone(),
            holder: Holder::unnamed(holder, &collection.name),
            suggestion: None,
        }
    }

    /// Saves most lookups in a collection that has no document yet, and shares no prefix with one that has.
    pub fn assume_empty(&mut self, collection: &Collection) {
        self.owners.assume_empty(collection);
    }

    pub fn began_empty(&self, collection: &Collection) -> bool {
        self.owners.began_empty(collection)
    }

    /// Makes sure that all children of these documents are known, unless there are `limit` or more.
    pub fn require_children(&self, parents: &[DocumentId], limit: usize) -> Planned<()> {
        let unread: Vec<_> = parents.iter().copied().filter(|id| !self.expanded.contains(id)).collect();
        let known: usize = unread.iter().map(|id| self.children(*id).count()).sum();
        need(|ids| Need::Children(ids, limit), if known < limit { unread } else { Vec::new() })
    }

    /// The children that have been loaded.
    pub fn children(&self, parent: DocumentId) -> impl Iterator<Item = DocumentId> {
        self.owners.children(parent)
    }

    /// The documents that were renamed as the collection's home, and still are that.
    pub fn home_keepers(&self, collection: &Collection) -> Planned<Vec<DocumentId>> {
        if !self.homes.contains(&collection.id) {
            return Err(Interrupt::Needs(Need::HomeKeepers(collection.id)));
        }
        let states = self.entries.iter().map(|entry| &entry.state);
        Ok(states
            .filter(|state| state.keeps_home && state.collection == collection.id)
            .map(|s| s.id)
            .collect())
    }

    /// The number from which the search for a suffix of `path` starts, if it has had one.
    pub fn next_number(&self, path: &Path) -> Option<u32> {
        self.next_numbers.get(path).copied()
    }

    /// Gives back the numbers of suffixes that were only looked at.
    pub fn forget_numbers(&mut self) {
        self.next_numbers.clear();
    }

    pub fn take_number(&mut self, path: &Path, number: u32) {
        let earlier = self.next_numbers.insert(path.clone(), number.saturating_add(1));
        self.journal.next_numbers.push((path.clone(), earlier));
    }

    /// What `make` answered the first time that it was asked for this suffix.
    pub fn remembered_suffix(&mut self, path: &Path, number: u32, make: impl FnOnce() -> String) -> String {
        self.suffixes.entry((path.clone(), number)).or_insert_with(make).clone()
    }

    /// A generator that gives the same values for the same purpose, each time the plan runs.
    pub fn chance(&self, purpose: impl std::hash::Hash) -> StdRng {
        chance::generator(self.options.seed, purpose)
    }
}

fn need<T>(kind: impl FnOnce(Vec<T>) -> Need, missing: Vec<T>) -> Planned<()> {
    if missing.is_empty() { Ok(()) } else { Err(Interrupt::Needs(kind(missing))) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Memory, options};

    #[test]
    fn an_interrupted_plan_leaves_no_trace() {
        let mut site = Memory::new("");
        let id = site.publish("about");
        let (pages, en) = (site.pages(), Locale::from("en"));
        let mut set = WorkingSet::new(&site.catalog, options());
        site.run(&mut set, |set| set.require_documents([id])).unwrap();
        let interrupted = set.attempt(|set| {
            set.replace_states(vec![DocumentState { deleted: true, ..set.state(pages, id)?.clone() }])?;
            set.warn("some", String::new());
            set.owner(pages, &en, &Path::unchecked("unknown"))
        });
        assert!(matches!(interrupted, Err(Interrupt::Needs(Need::Owners(_)))));
        assert!(!set.entries()[0].has_changed() && set.warnings.is_empty());
        assert_eq!(set.known_owner(pages, &en, &Path::unchecked("about")), Some(id));
    }
}
