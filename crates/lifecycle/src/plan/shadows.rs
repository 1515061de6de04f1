//! Shadows: where two documents have one path in different locales, the URL of each depends on the other.

use docpath_core::id::DocumentId;
use docpath_core::path::Path;
use docpath_routing::outline::{Outline, Visibility};
use docpath_routing::paths::LocalizedPaths;
use foldhash::{HashMap, HashSet};

use crate::catalog::Collection;
use crate::model::document::DocumentState;
use crate::working_set::{Entry, Planned, WorkingSet};

/// Loads each document that has, in any locale, a public path that the edits touch.
pub fn require_shadowing(set: &WorkingSet<'_>, collection: &Collection) -> Planned<()> {
    if !collection.layout.translated_paths {
        return Ok(());
    }
    let has_moved = |entry: &Entry| entry.before.as_ref().is_none_or(|old| old.paths != entry.state.paths);
    let went_along = |entry: &&Entry| entry.state.parent.and_then(|id| set.find(id)).is_some_and(has_moved);
    let changed: Vec<_> = set.entries().iter().filter(|entry| changes_urls(entry)).collect();
    if changed.iter().all(|entry| states(entry).all(|state| !state.is_public())) {
        return Ok(());
    }
    // Below a path that nothing shadows, there are none but the descendants, which are loaded.
    if load_shadowing(set, collection, changed.iter().copied().filter(|entry| !went_along(entry)))? {
        load_shadowing(set, collection, changed.into_iter().filter(went_along))?;
    }
    Ok(())
}

/// The same for these documents, whether or not they have changed.
pub fn require_shadowing_of(
    set: &WorkingSet<'_>,
    collection: &Collection,
    ids: &[DocumentId],
) -> Planned<()> {
    let entries = ids.iter().filter(|_| collection.layout.translated_paths).filter_map(|id| set.find(*id));
    load_shadowing(set, collection, entries.filter(|entry| entry.state.is_public())).map(drop)
}

/// Whether anything that decides its public URLs has changed.
fn changes_urls(entry: &Entry) -> bool {
    let outline = |state: &DocumentState| state.outline(Visibility::Published);
    entry.has_changed() && entry.before.as_ref().map(outline) != Some(outline(&entry.state))
}

fn states(entry: &Entry) -> impl Iterator<Item = &DocumentState> {
    entry.before.iter().chain([&entry.state])
}

/// Returns whether there are any.
fn load_shadowing<'e>(
    set: &WorkingSet<'_>,
    collection: &Collection,
    entries: impl Iterator<Item = &'e Entry>,
) -> Planned<bool> {
    let held =
        entries.flat_map(states).flat_map(|state| state.held_paths().map(|(_, path)| (state.id, path)));
    let mut held: Vec<_> = held.collect();
    held.sort_unstable();
    held.dedup();
    let locales = &collection.locales.available;
    let spots = held.iter().flat_map(|(id, path)| locales.iter().map(move |locale| (*id, locale, *path)));
    set.require_owners(collection, spots.clone().map(|(_, locale, path)| (locale, path)))?;
    let owners =
        spots.filter_map(|(id, tag, path)| set.known_owner(collection, tag, path).filter(|o| *o != id));
    let shadowing: HashSet<_> = owners.collect();
    set.require_states(shadowing.iter().copied())?;
    Ok(!shadowing.is_empty())
}

/// The public documents of a working set by their translated paths, before the edits or after.
pub struct Shadows<'a>(HashMap<&'a Path, Vec<&'a DocumentState>>);

impl<'a> Shadows<'a> {
    pub fn new(collection: &Collection, states: impl Iterator<Item = &'a DocumentState>) -> Self {
        let mut by_path = HashMap::<_, Vec<_>>::default();
        for state in
            states.filter(|state| state.is_public() && collection.sharing.contains(&state.collection))
        {
            for (_, path) in state.paths.iter().filter(|(locale, _)| *locale != collection.default_locale()) {
                by_path.entry(path).or_default().push(state);
            }
        }
        Self(by_path)
    }

    /// A document as the public finds it.
    pub fn outline(&self, collection: &Collection, state: &DocumentState) -> Outline {
        let sharing = state.held_paths().filter_map(|(_, path)| self.0.get(path)).flatten();
        let others = sharing.filter(|other| other.id != state.id);
        let shadowed_by = others.map(|other| public_paths(collection, other)).collect();
        Outline { shadowed_by, ..state.outline(Visibility::Published) }
    }
}

/// A document's paths, without the own path of a withheld translation.
pub fn public_paths(collection: &Collection, state: &DocumentState) -> LocalizedPaths {
    let mut paths = state.paths.clone();
    for locale in state.drafting.withheld.iter().filter(|locale| *locale != collection.default_locale()) {
        if paths.own(locale).is_some() {
            paths.remove(locale);
        }
    }
    paths
}
