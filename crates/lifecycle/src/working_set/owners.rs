//! Who holds a path and who is whose child, counting a plan's own edits.

use std::collections::BTreeSet;
use std::hash::BuildHasher;

use docpath_core::id::{CollectionId, DocumentId};
use docpath_core::locale::Locale;
use docpath_core::path::Path;
use foldhash::quality::RandomState;
use foldhash::{HashMap, HashSet};

use crate::catalog::Collection;
use crate::model::document::DocumentState;
use crate::model::need::PathKey;

/// A control character, which no real path has. Documents that swap paths wait at such paths.
pub const PARKED: char = '\u{1}';

pub fn path_key(collection: &Collection, locale: &Locale, path: &Path) -> PathKey {
    let (scope, shared) = (collection.sharing[0], collection.namespace().is_some());
    PathKey { scope, shared, locale: locale.clone(), path: path.clone() }
}

/// 128 bits under random seeds. Should two ever meet, the unique constraint still has the last word.
type Fingerprint = [u64; 2];

#[derive(Default)]
pub(super) struct PathOwners {
    /// The holder by each path's fingerprint, which takes a fifth of the memory. All zeros is none.
    known: HashMap<Fingerprint, DocumentId>,
    hashers: [RandomState; 2],
    /// For each scope that began empty, a hash of every path since claimed. All others are free.
    claimed: HashMap<CollectionId, HashSet<u64>>,
    children: HashMap<DocumentId, BTreeSet<DocumentId>>,
}

impl PathOwners {
    fn fingerprint(&self, scope: CollectionId, locale: &Locale, path: &Path) -> Fingerprint {
        self.hashers.each_ref().map(|hasher| hasher.hash_one((scope, locale, path)))
    }

    /// The holder, or that there is none, unless the database must be asked.
    pub fn get(&self, collection: &Collection, locale: &Locale, path: &Path) -> Option<Option<DocumentId>> {
        let fingerprint = self.fingerprint(collection.sharing[0], locale, path);
        if self.claimed.get(&collection.sharing[0]).is_some_and(|claimed| !claimed.contains(&fingerprint[0]))
        {
            return Some(None);
        }
        let known = self.known.get(&fingerprint).map(|holder| Some(*holder).filter(|id| !id.0.is_nil()));
        known.or(path.contains(PARKED).then_some(None))
    }

    pub fn children(&self, parent: DocumentId) -> impl Iterator<Item = DocumentId> {
        self.children.get(&parent).into_iter().flatten().copied()
    }

    /// Notes what the database says, unless the plan has changed it since.
    pub fn learn(&mut self, key: PathKey, holder: Option<DocumentId>) {
        self.known
            .entry(self.fingerprint(key.scope, &key.locale, &key.path))
            .or_insert(holder.unwrap_or_default());
    }

    /// Notes a document that has been read.
    pub fn learn_document(&mut self, collection: &Collection, state: &DocumentState) {
        for (locale, path) in state.held_paths() {
            self.known.entry(self.fingerprint(collection.sharing[0], locale, path)).or_insert(state.id);
        }
        self.link(state);
    }

    pub fn hold(&mut self, collection: &Collection, state: &DocumentState) {
        for (locale, path) in state.held_paths() {
            let fingerprint = self.fingerprint(collection.sharing[0], locale, path);
            self.known.insert(fingerprint, state.id);
            if let Some(claimed) = self.claimed.get_mut(&collection.sharing[0]) {
                claimed.insert(fingerprint[0]);
            }
        }
        self.link(state);
    }

    pub fn release(&mut self, collection: &Collection, state: &DocumentState) {
        for (locale, path) in state.held_paths() {
            self.known.insert(self.fingerprint(collection.sharing[0], locale, path), DocumentId::default());
        }
        if let Some(siblings) = state.parent.and_then(|parent| self.children.get_mut(&parent)) {
            siblings.remove(&state.id);
        }
    }

    fn link(&mut self, state: &DocumentState) {
        if let Some(parent) = state.parent.filter(|_| !state.deleted) {
            self.children.entry(parent).or_default().insert(state.id);
        }
    }

    pub fn assume_empty(&mut self, collection: &Collection) {
        self.claimed.entry(collection.sharing[0]).or_default();
    }

    pub fn began_empty(&self, collection: &Collection) -> bool {
        self.claimed.contains_key(&collection.sharing[0])
    }

    /// Drops what the database now knows too.
    pub fn forget(&mut self) {
        self.known = HashMap::default();
        self.children.clear();
    }
}
