//! From documents before and after, to the rows that are written and the changes that are logged.
//!
//! Path rows, former paths and the change log all follow from this difference, so no rule can forget one.

use docpath_core::id::DocumentId;
use docpath_core::locale::Locale;
use docpath_core::path::Path;
use docpath_routing::outline::{Outline, Visibility};
use docpath_routing::resolve::{Candidates, FormerPath};
use foldhash::HashSet;

use crate::catalog::Collection;
use crate::error::Warning;
use crate::model::change::{Action, NewChange};
use crate::model::change_set::{ChangeSet, PathRow};
use crate::model::content::RowDigest;
use crate::model::document::DocumentState;
use crate::model::titles::Titles;
use crate::rules::displacement::Arrivals;
use crate::working_set::{Entry, WorkingSet};

/// A change set that does not know yet what it displaces.
pub struct Diff<'a> {
    pub changes: ChangeSet,
    pub arrivals: Arrivals<'a>,
}

impl<'a> Diff<'a> {
    /// Everything that has changed. The set is empty afterwards.
    ///
    /// `has_rules` is false if it is known that there is no rule to hide.
    pub fn take(set: &mut WorkingSet<'a>, actor: &str, has_rules: bool) -> Self {
        let catalog = set.catalog;
        let mut diff =
            Self { changes: ChangeSet::new(actor, catalog.generation), arrivals: Arrivals::default() };
        for entry in set.drain().into_iter().filter(Entry::has_changed) {
            let Some(collection) = catalog.collection_by_id(entry.state.collection) else { continue };
            let (before, after) = (entry.before.as_ref(), &entry.state);
            let public =
                |state: &DocumentState| state.is_public().then(|| state.outline(Visibility::Published));
            let has_neighbours = !set.began_empty(collection);
            diff.write_paths(collection, before, after, has_neighbours);
            if before.is_some() || has_rules {
                let (was, is) = (before.and_then(public), public(after));
                diff.note_public_paths(
                    collection,
                    was.as_ref(),
                    is.as_ref(),
                    before.filter(|_| has_neighbours),
                );
                diff.note_public_urls(collection, was.as_ref(), is.as_ref().filter(|_| has_rules));
            }
            log_changes(collection, &entry, &mut diff.changes.changes);
            diff.write_document(collection, entry);
        }
        diff
    }

    /// The change set, which also hides the rules among what the arrivals' query has `found`.
    pub fn complete(mut self, found: &Candidates) -> (ChangeSet, Vec<(DocumentId, Warning)>) {
        let moving: HashSet<_> = self.changes.freed.iter().map(|(id, _)| *id).collect();
        let (hidden, warnings) = self.arrivals.displace(found, |id| moving.contains(&id));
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

    fn write_paths(
        &mut self,
        collection: &'a Collection,
        before: Option<&DocumentState>,
        after: &DocumentState,
        has_neighbours: bool,
    ) {
        let old: Vec<_> = before.into_iter().flat_map(|state| path_rows(collection, state)).collect();
        let new: Vec<_> = path_rows(collection, after).collect();
        self.changes.freed.extend(
            old.iter().filter(|row| !new.contains(row)).map(|row| (row.document, row.locale.clone())),
        );
        for row in new.into_iter().filter(|row| !old.contains(row)) {
            if has_neighbours && !before.is_some_and(|before| before.holds(&row.locale, &row.path)) {
                self.arrivals.paths.push((collection, row.locale.clone(), row.path.clone(), row.document));
            }
            self.changes.claimed.push(row);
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
    let mut log = |action, locale: &Locale, from: Option<String>, to: Option<String>| {
        let is_named = |path: &Path| [&from, &to].into_iter().flatten().any(|named| *path == **named);
        let rows = entry.before.iter().flat_map(DocumentState::held_paths).chain(after.held_paths());
        let others = rows.filter(|(other, path)| *other != locale || !is_named(path));
        let mut other_paths: Vec<_> = others.map(|(locale, path)| (locale.clone(), path.clone())).collect();
        // The collection's own URL is that of the `home` path, wherever the home has gone.
        let keeps_home = after.keeps_home || entry.before.as_ref().is_some_and(|before| before.keeps_home);
        other_paths
            .extend(collection.home.clone().filter(|_| keeps_home).map(|home| (default.clone(), home)));
        other_paths.sort_unstable();
        other_paths.dedup();
        let (document, locale) = (Some((after.collection, after.id)), Some(locale.clone()));
        changes.push(NewChange { action, document, locale, from, to, other_paths, purges_all: false });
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
    let moved = locales.clone().filter(|locale| before.paths.get(locale) != after.paths.get(locale));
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
