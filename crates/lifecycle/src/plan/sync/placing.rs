//! Placing the documents of a sync by their end state.
//!
//! Every document that moves first leaves its paths, and so do its descendants. Then each takes its new
//! ones once, parents first. So documents can swap paths or parents, and none is ever at a path in between.

use docpath_core::config::OnConflict;
use docpath_core::id::DocumentId;
use docpath_core::key::DocumentKey;
use docpath_core::path::Path;
use docpath_core::rows::Status;
use docpath_routing::paths::{LocalizedPaths, Origin};
use foldhash::{HashMap, HashSet};

use super::statement::{Parent, PathIntent, Pins, Statement, Subject};
use crate::catalog::Collection;
use crate::error::Error;
use crate::model::document::DocumentState;
use crate::rules::cascade::{self, Explicit};
use crate::rules::conflict::{PathClaim, allocate_paths, wanted_paths};
use crate::rules::publish;
use crate::rules::tree::{self, Position};
use crate::working_set::{Interrupt, Planned, WorkingSet};

/// A document that has no place at the moment.
pub struct Unplaced<'a> {
    /// The document of the sync that it is, or else the one that it goes along with.
    pub subject: Subject<'a>,
    pub id: DocumentId,
    pub statement: Option<Statement<'a>>,
    pub pins: Pins<'a>,
}

/// Takes these documents and their descendants off their paths. Returns the descendants that are none of them.
pub fn lift<'a>(set: &mut WorkingSet<'_>, subjects: &[&Subject<'a>]) -> Planned<Vec<Unplaced<'a>>> {
    set.require_states(subjects.iter().map(|subject| subject.id))?;
    let is_placed = |subject: &&&Subject<'_>| set.find(subject.id).is_some_and(|entry| !entry.state.deleted);
    let placed: Vec<_> = subjects.iter().filter(is_placed).copied().collect();
    for collection in set.catalog.collections() {
        if subjects.iter().any(|subject| subject.collection.id == collection.id) {
            set.require_tree(collection)?;
        }
        let own = placed.iter().filter(|subject| subject.collection.id == collection.id);
        tree::require_subtrees(set, collection, own.map(|subject| subject.id).collect())?;
    }
    let stated: HashSet<_> = placed.iter().map(|subject| subject.id).collect();
    let (mut states, mut followers) = (Vec::new(), Vec::new());
    for subject in placed {
        let mut stack = vec![subject.id];
        while let Some(id) = stack.pop() {
            states.push(DocumentState { deleted: true, ..set.state(subject.collection, id)?.clone() });
            for child in set.children(id).filter(|child| !stated.contains(child)) {
                followers.push(Unplaced {
                    subject: subject.clone(),
                    id: child,
                    statement: None,
                    pins: Pins::default(),
                });
                stack.push(child);
            }
        }
    }
    set.replace_states(states).map(|()| followers)
}

impl<'a> Unplaced<'a> {
    pub fn stated(statement: Statement<'a>) -> Self {
        let (subject, pins) = (statement.subject.clone(), statement.pins.clone());
        Self { id: subject.id, subject, statement: Some(statement), pins }
    }

    fn parent(&self, set: &WorkingSet<'_>) -> Parent {
        let stored = || {
            let state = &set.find(self.id)?.state;
            if !self.pins.names_parent {
                return state.parent.map(|id| Parent::Named(id, id.into()));
            }
            let own = state.paths.own(self.subject.collection.default_locale())?;
            Some(Parent::At(Path::unchecked(own.path.directory()?)))
        };
        self.statement.as_ref().and_then(|own| own.parent.clone()).or_else(stored).unwrap_or(Parent::Root)
    }

    /// Its parent, once that has a place.
    pub fn placed_parent(&self, set: &WorkingSet<'_>) -> Planned<Option<Option<DocumentId>>> {
        let collection = self.subject.collection;
        let id = match self.parent(set) {
            Parent::Root => return Ok(Some(None)),
            Parent::Named(id, _) => Some(id),
            Parent::At(path) => set.owner(collection, collection.default_locale(), &path)?,
        };
        set.require_states(id)?;
        Ok(id.filter(|id| set.state(collection, *id).is_ok_and(|state| !state.deleted)).map(Some))
    }

    /// Of siblings, one that keeps its segment comes before one that asks, and a derived path comes last.
    pub fn rank(&self, set: &WorkingSet<'_>) -> u8 {
        let Some(statement) = &self.statement else { return 0 };
        let default = self.subject.collection.default_locale();
        match statement.intents.iter().find(|(locale, _)| *locale == default) {
            None if set.find(self.id).is_none() => 4,
            None => u8::from(statement.parent.is_some()),
            Some((_, PathIntent::Explicit(_))) => 2,
            Some(_) => 3,
        }
    }

    /// The paths that it keeps under `above`, and those that it asks for.
    fn claims(
        &self,
        set: &mut WorkingSet<'_>,
        above: Option<&LocalizedPaths>,
    ) -> Planned<(LocalizedPaths, Vec<PathClaim<'a>>)> {
        let collection = self.subject.collection;
        let stored = set.find(self.id);
        let mut base = stored.map(|entry| entry.state.paths.clone()).unwrap_or_default();
        for locale in self.pins.locales.iter().copied() {
            let Some(own) = base.own(locale) else { continue };
            tree::require_under(&own.path, tree::directory(collection, above, locale))
                .map_err(|refusal| self.subject.blame(refusal, Some(locale)))?;
        }
        let Some(statement) = &self.statement else { return Ok((base, Vec::new())) };
        let was_deleted = stored.and_then(|entry| entry.before.as_ref()).is_some_and(|old| old.deleted);
        let (is_new, mut claims) = (stored.is_none(), Vec::new());
        for locale in &collection.locales.available {
            let directory = tree::directory(collection, above, locale);
            match statement.intents.iter().find_map(|(own, intent)| (*own == locale).then_some(intent)) {
                Some(PathIntent::Removed) => base.remove(locale),
                Some(PathIntent::Explicit(explicit)) => {
                    if let (Explicit::Path(path), true) = (explicit, collection.nested) {
                        tree::require_under(path, directory)
                            .map_err(|own| self.subject.blame(own, Some(locale)))?;
                    }
                    claims.push(explicit.claim(set, collection, locale, directory));
                }
                Some(PathIntent::Derived(slug)) => {
                    let own = if collection.nested { slug.segment() } else { slug };
                    let path = tree::path_under(collection, above, locale, own);
                    claims.push(PathClaim::new(set, collection, locale, path, Origin::Derived));
                }
                None if is_new && locale == collection.default_locale() => {
                    claims.push(cascade::first_claim(
                        set,
                        collection,
                        self.id,
                        None,
                        &statement.content,
                        above,
                    )?);
                }
                // Among other siblings, a segment is asked for anew.
                None if (was_deleted || statement.parent.is_some()) && !collection.always_unique => {
                    claims.extend(base.own(locale).map(|own| {
                        let wanted = own.wanted_path();
                        let path =
                            if collection.nested { Path::join(directory, wanted.segment()) } else { wanted };
                        PathClaim::new(set, collection, locale, path, own.origin)
                    }));
                }
                None => {}
            }
        }
        claims.sort_by_key(|claim| claim.locale != collection.default_locale());
        Ok((base, claims))
    }

    /// The paths that it will ask for under `parent`, unless it is refused.
    pub fn wanted(&self, set: &mut WorkingSet<'_>, parent: Option<DocumentId>) -> Option<LocalizedPaths> {
        let (collection, warnings) = (self.subject.collection, set.warnings.len());
        let above = tree::parent_paths(set, collection, parent).ok()?;
        let claimed = self.claims(set, above.as_ref());
        set.warnings.truncate(warnings);
        claimed.ok().map(|(base, claims)| wanted_paths(collection, &base, above.as_ref(), &claims))
    }

    /// Gives it its paths under `parent`. Without `may_suffix` it takes only those that it asks for.
    pub fn place(
        &self,
        set: &mut WorkingSet<'_>,
        parent: Option<DocumentId>,
        may_suffix: bool,
    ) -> Planned<()> {
        let collection = self.subject.collection;
        let above = tree::parent_paths(set, collection, parent)?;
        let (base, mut claims) = self.claims(set, above.as_ref())?;
        claims.iter_mut().filter(|_| !may_suffix).for_each(|claim| claim.on_conflict = OnConflict::Reject);
        let paths = allocate_paths(set, collection, self.id, &base, above.as_ref(), &claims)?;
        match (set.find(self.id), &self.statement, claims.first()) {
            (None, Some(statement), Some(first)) => {
                let content = statement.content.clone();
                publish::insert(set, self.id, content, Status::Draft, first, Position { parent, paths });
                Ok(())
            }
            _ => {
                let state = set.state(collection, self.id)?.clone();
                set.replace_states(vec![DocumentState { parent, paths, deleted: false, ..state }])
            }
        }
    }
}

/// Asks for all that tells which of these documents can be placed, in a few lookups.
pub fn require_parents(set: &WorkingSet<'_>, waiting: &[Unplaced<'_>]) -> Planned<()> {
    let mut ids = Vec::new();
    for collection in set.catalog.collections().filter(|collection| collection.nested) {
        let (default, mut paths) = (collection.default_locale(), Vec::new());
        for own in waiting.iter().filter(|own| own.subject.collection.id == collection.id) {
            match own.parent(set) {
                Parent::Root => {}
                Parent::Named(id, _) => ids.push(id),
                Parent::At(path) => paths.push(path),
            }
        }
        set.require_owners(collection, paths.iter().map(|path| (default, path)))?;
        ids.extend(paths.iter().filter_map(|path| set.known_owner(collection, default, path)));
    }
    set.require_states(ids)
}

/// Why `first` and all other waiting documents have no parent to go under.
pub fn stuck(set: &WorkingSet<'_>, first: &Unplaced<'_>, waiting: &[Unplaced<'_>]) -> Interrupt {
    let by_id: HashMap<_, _> = waiting.iter().map(|own| (own.id, own)).collect();
    let (mut own, mut seen) = (first, HashSet::default());
    let error = loop {
        let is_stated = own.statement.as_ref().is_some_and(|statement| statement.parent.is_some());
        match own.parent(set) {
            Parent::Named(_, name) if !seen.insert(own.id) && is_stated => {
                break Error::invalid("parent", format_args!("{name} would put the document under itself"));
            }
            Parent::Named(id, name) => match (by_id.get(&id), deleted_now(set, own.subject.collection, id)) {
                (Some(parent), _) => own = parent,
                (None, Some(key)) if !is_stated => {
                    return Subject { key, ..own.subject.clone() }.blame(Error::HasChildren, None);
                }
                _ if set.state(own.subject.collection, id).is_ok() => {
                    break Error::invalid("parent", format_args!("{name} is deleted"));
                }
                _ => break tree::no_parent(name),
            },
            Parent::At(path) => break Error::invalid("path", format_args!("needs a parent at {path:?}")),
            Parent::Root => break Error::invalid("parent", "cannot be found"),
        }
    };
    own.subject.blame(error, None)
}

/// The key of a document that this sync deletes.
fn deleted_now(set: &WorkingSet<'_>, collection: &Collection, id: DocumentId) -> Option<DocumentKey> {
    let was_there = set.find(id)?.before.as_ref().is_some_and(|old| !old.deleted);
    set.state(collection, id).ok().filter(|state| state.deleted && was_there)?.key.clone()
}
