//! From documents before and after, to the rows that are written and the changes that are logged.
//!
//! Path rows, former paths and the change log all follow from this difference, so no rule can forget one.

use std::sync::Arc;

use docpath_core::id::{CollectionId, DocumentId};
use docpath_core::locale::Locale;
use docpath_core::path::Path;
use docpath_routing::outline::{Outline, Visibility};
use docpath_routing::resolve::{Candidates, FormerPath};
use foldhash::HashSet;

use crate::catalog::{Catalog, Collection};
use crate::error::DocumentWarning;
use crate::model::change::{Action, NewChange};
use crate::model::change_set::{ChangeSet, PathRow};
use crate::model::content::RowDigest;
use crate::model::document::DocumentState;
use crate::model::sync::SourceVersionRow;
use crate::model::titles::Titles;
use crate::rules::displacement::Arrivals;
use crate::working_set::{Entry, WorkingSet};

/// The rows of one path take about a kilobyte until they are written.
const PATHS_IN_A_PART: usize = 20_000;

/// Everything that a plan has changed, in parts that are written in their order. There is at least one.
pub struct Diffs<'a> {
    catalog: &'a Catalog,
    actor: String,
    has_rules: bool,
    entries: std::vec::IntoIter<Entry>,
    began_empty: Vec<CollectionId>,
    /// The first part frees the paths of all, as a later one may claim any of them.
    first: Option<ChangeSet>,
    moving: Arc<HashSet<DocumentId>>,
    pub paths_in_a_part: usize,
}

impl<'a> Diffs<'a> {
    /// The set is empty afterwards. `has_rules` is false if it is known that there is no rule to hide.
    pub fn take(set: &mut WorkingSet<'a>, actor: &str, has_rules: bool) -> Self {
        let (catalog, mut entries) = (set.catalog, set.drain());
        entries.retain(Entry::has_changed);
        let mut first = ChangeSet::new(actor, catalog.generation);
        for (before, after) in entries.iter().filter_map(|entry| Some((entry.before.as_ref()?, &entry.state)))
        {
            let Some(collection) = catalog.collection_by_id(after.collection) else { continue };
            first
                .freed
                .extend(rows_only_in(collection, before, Some(after)).map(|row| (row.document, row.locale)));
        }
        Self {
            catalog,
            actor: actor.to_owned(),
            has_rules,
            entries: entries.into_iter(),
            began_empty: catalog.collections().filter(|own| set.began_empty(own)).map(|own| own.id).collect(),
            moving: Arc::new(first.freed.iter().map(|(id, _)| *id).collect()),
            first: Some(first),
            paths_in_a_part: PATHS_IN_A_PART,
        }
    }

    /// Adds what a CMS has said of its keys.
    pub fn with(mut self, source_versions: Vec<SourceVersionRow>) -> Self {
        self.first = self.first.map(|first| ChangeSet { source_versions, ..first });
        self
    }
}

impl<'a> Iterator for Diffs<'a> {
    type Item = Diff<'a>;

    fn next(&mut self) -> Option<Diff<'a>> {
        let later = || (self.entries.len() > 0).then(|| ChangeSet::new(&self.actor, self.catalog.generation));
        let changes = self.first.take().or_else(later)?;
        let (mut diff, mut paths) =
            (Diff { changes, arrivals: Arrivals::default(), moving: self.moving.clone() }, 0);
        while paths < self.paths_in_a_part
            && let Some(entry) = self.entries.next()
        {
            let Some(collection) = self.catalog.collection_by_id(entry.state.collection) else { continue };
            paths += entry.state.paths.iter().count();
            diff.add(collection, entry, !self.began_empty.contains(&collection.id), self.has_rules);
        }
        Some(diff)
    }
}

/// A change set that does not know yet what it displaces.
pub struct Diff<'a> {
    pub changes: ChangeSet,
    pub arrivals: Arrivals<'a>,
    /// The documents whose stored paths are out of date.
    moving: Arc<HashSet<DocumentId>>,
}

impl<'a> Diff<'a> {
    fn add(&mut self, collection: &'a Collection, entry: Entry, has_neighbours: bool, has_rules: bool) {
        let (before, after) = (entry.before.as_ref(), &entry.state);
        let public = |state: &DocumentState| state.is_public().then(|| state.outline(Visibility::Published));
        for row in rows_only_in(collection, after, before) {
            if has_neighbours && !before.is_some_and(|before| before.holds(&row.locale, &row.path)) {
                self.arrivals.paths.push((collection, row.locale.clone(), row.path.clone(), row.document));
            }
            self.changes.claimed.push(row);
        }
        if before.is_some() || has_rules {
            let (was, is) = (before.and_then(public), public(after));
            self.note_public_paths(collection, was.as_ref(), is.as_ref(), before.filter(|_| has_neighbours));
            self.note_public_urls(collection, was.as_ref(), is.as_ref().filter(|_| has_rules));
        }
        log_changes(collection, &entry, &mut self.changes.changes);
        self.write_document(collection, entry);
    }

    /// The change set, which also hides the rules among what the arrivals' query has `found`.
    pub fn complete(mut self, found: &Candidates) -> (ChangeSet, Vec<DocumentWarning>) {
        let (hidden, warnings) = self.arrivals.displace(found, |id| self.moving.contains(&id));
        self.changes.hidden_rules = hidden;
        (self.changes, warnings)
    }

    fn write_document(&mut self, collection: &Collection, entry: Entry) {
        let Entry { before, mut state, content, superseded, written_in, given_path } = entry;
        let content = content.filter(|_| before.is_none() || written_in.is_some());
        let latest = content.iter().map(|content| (state.version, content));
        for (version, content) in superseded.iter().map(|old| (old.version, &old.content)).chain(latest) {
            self.changes.titles.insert((state.id, version), Titles::of(collection, content));
        }
        let content = content.map(|content| (content.digest(collection.default_locale()), content));
        self.changes.superseded.extend(superseded);
        match (before, content) {
            (None, Some((data, content))) => {
                self.changes.created.push((state, content, RowDigest { data, path: given_path }))
            }
            (_, content) => {
                state.revision += 1;
                self.changes.updated.push((state, content.map(|(digest, content)| (content, digest))));
            }
        }
    }

    /// Remembers the paths that the public stops finding, and notes those that it starts to.
    fn note_public_paths(
        &mut self,
        collection: &'a Collection,
        was: Option<&Outline>,
        is: Option<&Outline>,
        before: Option<&DocumentState>,
    ) {
        let default = collection.default_locale();
        let only_in = |one: &Outline, other: Option<&Outline>| -> Vec<(Locale, Path)> {
            let paths = one.paths.iter().filter(|(locale, _)| one.path_in(locale, default).is_some());
            let own = paths.filter(|(locale, path)| {
                other.is_none_or(|other| other.path_in(locale, default) != Some(path))
            });
            own.map(|(locale, path)| (locale.clone(), path.clone())).collect()
        };
        if let Some(was) = was.filter(|_| collection.redirects) {
            let former =
                |(locale, path)| FormerPath { collection: was.collection, locale, path, document: was.id };
            self.changes.remembered.extend(only_in(was, is).into_iter().map(former));
        }
        if let (Some(is), Some(before)) = (is, before) {
            let held_before =
                only_in(is, was).into_iter().filter(|(locale, path)| before.holds(locale, path));
            self.arrivals.paths.extend(held_before.map(|(locale, path)| (collection, locale, path, is.id)));
        }
    }

    /// Notes each URL that the document now answers in public, and did not before.
    fn note_public_urls(&mut self, collection: &'a Collection, was: Option<&Outline>, is: Option<&Outline>) {
        let Some(is) = is else { return };
        for locale in &collection.locales.available {
            let key = |outline: &Outline| {
                collection
                    .layout
                    .admits(outline, locale)
                    .is_ok()
                    .then(|| collection.layout.key(outline, locale))
            };
            let new = key(is).filter(|new| was.and_then(key).as_ref() != Some(new));
            self.arrivals.urls.extend(new.map(|key| (collection, key, is.id)));
        }
    }
}

/// The path rows that `one` has and `other` has not.
fn rows_only_in<'a>(
    collection: &'a Collection,
    one: &'a DocumentState,
    other: Option<&DocumentState>,
) -> impl Iterator<Item = PathRow> + 'a {
    let others: Vec<_> = other.into_iter().flat_map(|state| path_rows(collection, state)).collect();
    path_rows(collection, one).filter(move |row| !others.contains(row))
}

fn path_rows<'a>(collection: &'a Collection, state: &'a DocumentState) -> impl Iterator<Item = PathRow> + 'a {
    state.held_paths().map(move |(locale, path)| {
        let translated = locale != collection.default_locale();
        PathRow {
            document: state.id,
            collection: collection.id,
            namespace: collection.namespace(),
            locale: locale.clone(),
            path: path.clone(),
            parent: collection.nested.then(|| state.parent.unwrap_or_default()),
            withheld: translated
                && state.drafting.withheld.contains(locale)
                && state.paths.own(locale).is_some(),
            translated,
        }
    })
}

fn log_changes(collection: &Collection, entry: &Entry, changes: &mut Vec<NewChange>) {
    let (after, default) = (&entry.state, collection.default_locale());
    let path = |state: &DocumentState, locale: &Locale| {
        Some(state.paths.path(collection.locales.chain(locale))?.to_string())
    };
    let is_public = after.is_public() || entry.before.as_ref().is_some_and(DocumentState::is_public);
    let has_moved = |locale: &Locale| {
        collection.locales.available.contains(locale)
            && entry.before.as_ref().is_some_and(|old| old.paths.get(locale) != after.paths.get(locale))
    };
    let mut moves = 0;
    let mut log = |action, locale: &Locale, from: Option<String>, to: Option<String>| {
        let is_named = |path: &Path| [&from, &to].into_iter().flatten().any(|named| *path == **named);
        // Each locale that moves has an entry, and those together name each path once.
        let is_move = action == Action::PathChanged;
        moves += usize::from(is_move);
        let rows = entry.before.iter().flat_map(DocumentState::held_paths).chain(after.held_paths());
        let rows = rows.take(if is_move && moves > 1 { 0 } else { usize::MAX });
        let others = rows.filter(|(other, path)| match *other == locale {
            true => !is_named(path),
            false => !(is_move && has_moved(other)),
        });
        let mut other_paths: Vec<_> = others.map(|(locale, path)| (locale.clone(), path.clone())).collect();
        // The collection's own URL is that of the `home` path, wherever the home has gone.
        let keeps_home = after.keeps_home || entry.before.as_ref().is_some_and(|before| before.keeps_home);
        other_paths
            .extend(collection.home.clone().filter(|_| keeps_home).map(|home| (default.clone(), home)));
        other_paths.sort_unstable();
        other_paths.dedup();
        let (document, locale) = (Some((after.collection, after.id)), Some(locale.clone()));
        changes.push(NewChange {
            action,
            document,
            locale,
            from,
            to,
            other_paths,
            purges_all: false,
            is_public,
        });
    };
    let Some(before) = &entry.before else {
        return log(Action::Created, default, None, path(after, default));
    };
    match (before.deleted, after.deleted) {
        (_, true) => return log(Action::Deleted, default, path(before, default), None),
        (true, false) => {
            let (from, to) = (path(before, default), path(after, default));
            return log(Action::Undeleted, default, from.filter(|from| to.as_ref() != Some(from)), to);
        }
        (false, false) => {}
    }
    let written_in = entry.written_in.as_ref().unwrap_or(default);
    let mut actions = Vec::from_iter(entry.written_in.as_ref().map(|locale| (Action::Updated, locale)));
    let locales = collection.locales.available.iter();
    let moved = locales.clone().filter(|locale| has_moved(locale));
    actions.extend(moved.map(|locale| (Action::PathChanged, locale)));
    if before.published_version != after.published_version {
        actions.push((if after.is_public() { Action::Published } else { Action::Unpublished }, written_in));
    }
    for locale in locales {
        match [before, after].map(|state| state.drafting.withheld.contains(locale)) {
            [false, true] => actions.push((Action::Unpublished, locale)),
            [true, false] => actions.push((Action::Published, locale)),
            _ => {}
        }
    }
    // Whatever else changed, such as its parent, cached answers must learn of it.
    if actions.is_empty() {
        actions.push((
            if before.keeps_home == after.keeps_home { Action::Updated } else { Action::PathChanged },
            default,
        ));
    }
    for (action, locale) in actions {
        log(
            action,
            locale,
            path(before, locale).filter(|_| action == Action::PathChanged),
            path(after, locale),
        );
    }
}
