//! Who holds a path and who is whose child, counting a plan's own edits.

use std::collections::BTreeSet;
use std::hash::BuildHasher;

use docpath_core::id::{CollectionId, DocumentId};
use docpath_core::locale::Locale;
use docpath_core::path::Path;
use foldhash::quality::FixedState;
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

#[derive(Default)]
pub(super) struct PathOwners {
    known: HashMap<PathKey, Option<DocumentId>>,
    /// For each scope that began empty, a hash of every path since claimed. All others are free.
    claimed: HashMap<CollectionId, HashSet<u64>>,
    children: HashMap<DocumentId, BTreeSet<DocumentId>>,
}

fn hash(locale: &Locale, path: &Path) -> u64 {
    FixedState::default().hash_one((locale, path))
}

impl PathOwners {
    /// The holder, or that there is none, unless the database must be asked.
    pub fn get(&self, collection: &Collection, locale: &Locale, path: &Path) -> Option<Option<DocumentId>> {
        if self
            .claimed
            .get(&collection.sharing[0])
            .is_some_and(|claimed| !claimed.contains(&hash(locale, path)))
        {
            return Some(None);
        }
        self.known.get(&path_key(collection, locale, path)).copied().or(path.contains(PARKED).then_some(None))
    }

    pub fn children(&self, parent: DocumentId) -> impl Iterator<Item = DocumentId> {
        self.children.get(&parent).into_iter().flatten().copied()
    }

    /// Notes what the database says, unless the plan has changed it since.
    pub fn learn(&mut self, key: PathKey, holder: Option<DocumentId>) {
        self.known.entry(key).or_insert(holder);
    }

    /// Notes a document that has been read.
    pub fn learn_document(&mut self, collection: &Collection, state: &DocumentState) {
        for (locale, path) in state.held_paths() {
            self.learn(path_key(collection, locale, path), Some(state.id));
        }
        self.link(state);
    }

    pub fn hold(&mut self, collection: &Collection, state: &DocumentState) {
        for (locale, path) in state.held_paths() {
            self.known.insert(path_key(collection, locale, path), Some(state.id));
            if let Some(claimed) = self.claimed.get_mut(&collection.sharing[0]) {
                claimed.insert(hash(locale, path));
            }
        }
        self.link(state);
    }

    pub fn release(&mut self, collection: &Collection, state: &DocumentState) {
        self.known
            .extend(state.held_paths().map(|(locale, path)| (path_key(collection, locale, path), None)));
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
        self.known.clear();
        self.children.clear();
    }
}
