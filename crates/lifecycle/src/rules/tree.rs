//! The tree: a document's parent is the one at its directory, and a move takes all descendants along.

use docpath_core::fit::join_within_limit;
use docpath_core::id::DocumentId;
use docpath_core::key::DocumentRef;
use docpath_core::locale::{Locale, fallback};
use docpath_core::path::Path;
use docpath_core::url::below;
use docpath_routing::paths::{AssignedPath, LocalizedPaths, Origin};
use foldhash::{HashMap, HashSet};

use crate::catalog::Collection;
use crate::error::{Error, Result};
use crate::model::document::DocumentState;
use crate::working_set::{PARKED, Planned, WorkingSet};

/// A move holds its documents in memory, and must end within a request.
const MAX_DESCENDANTS: usize = 250_000;

/// Where a document is.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Position {
    pub parent: Option<DocumentId>,
    pub paths: LocalizedPaths,
}

/// The paths of a document under `parent`: in each locale where either has one, the parent's path
/// there and the document's nearest own segment. Outside a tree, paths stay as they are.
pub fn under(
    collection: &Collection,
    paths: LocalizedPaths,
    parent: Option<&LocalizedPaths>,
) -> LocalizedPaths {
    if !collection.nested {
        return paths;
    }
    let own = paths.iter().filter(|(locale, _)| paths.own(locale).is_some());
    let mut placed = LocalizedPaths::default();
    for (locale, _) in own.chain(parent.into_iter().flat_map(LocalizedPaths::iter)) {
        // A locale that has left the configuration keeps its segments for its return.
        let retired = [locale.clone(), collection.default_locale().clone()];
        let chain = collection.locales.chains.get(locale).map_or(&retired[..], Vec::as_slice);
        let Some(source) = fallback(chain, |locale| paths.own(locale)) else { continue };
        let directory = parent.and_then(|parent| parent.path(chain));
        let path = Path::join(directory.map(Path::as_str), source.value.path.segment());
        let assigned = match source.locale == locale {
            true => AssignedPath { path, ..source.value.clone() },
            false => AssignedPath::new(path, Origin::Inherited),
        };
        placed.set(locale, assigned);
    }
    placed
}

/// `base` with `assigned` in `locale`, under `parent`.
pub fn with_path(
    collection: &Collection,
    base: &LocalizedPaths,
    parent: Option<&LocalizedPaths>,
    locale: &Locale,
    assigned: AssignedPath,
) -> LocalizedPaths {
    let mut paths = base.clone();
    paths.set(locale, assigned);
    under(collection, paths, parent)
}

/// The directory of the children of `parent` in `locale`.
pub fn directory<'a>(
    collection: &'a Collection,
    parent: Option<&'a LocalizedPaths>,
    locale: &Locale,
) -> Option<&'a str> {
    parent?.path(collection.locales.chain(locale)).map(Path::as_str)
}

/// A derived slug as a whole path under `parent`, cut if the parent leaves too little room.
pub fn path_under(
    collection: &Collection,
    parent: Option<&LocalizedPaths>,
    locale: &Locale,
    slug: &str,
) -> Path {
    join_within_limit(directory(collection, parent, locale), slug)
}

/// Refuses a whole path that is not where the caller's `parent` is.
pub fn require_under(path: &Path, directory: Option<&str>) -> Result<()> {
    match path.directory() == directory {
        true => Ok(()),
        false => Err(Error::invalid("parent", format_args!("is not the parent of the path {path:?}"))),
    }
}

/// The document that a caller names as `parent`.
pub fn named_parent(
    set: &WorkingSet<'_>,
    collection: &Collection,
    name: Option<&DocumentRef>,
) -> Planned<Option<DocumentId>> {
    let Some(name) = name else { return Ok(None) };
    require_nested(collection)?;
    match name {
        DocumentRef::Id(id) => Ok(Some(*id)),
        DocumentRef::Key(key) => Ok(Some(set.key_holder(collection, key)?.ok_or_else(|| no_parent(name))?)),
    }
}

pub fn no_parent(name: impl std::fmt::Display) -> Error {
    Error::invalid("parent", format_args!("{name} is no document of this collection"))
}

/// The paths of a parent.
pub fn parent_paths(
    set: &WorkingSet<'_>,
    collection: &Collection,
    parent: Option<DocumentId>,
) -> Planned<Option<LocalizedPaths>> {
    let Some(id) = parent else { return Ok(None) };
    require_nested(collection)?;
    set.require_states([id])?;
    let state = set.state(collection, id).map_err(|_| no_parent(id))?;
    if state.deleted {
        return Err(
            Error::invalid("parent", format_args!("{id} is deleted: undelete it, or choose a path")).into()
        );
    }
    Ok(Some(state.paths.clone()))
}

pub fn require_nested(collection: &Collection) -> Result<()> {
    if collection.nested { Ok(()) } else { Err(Error::invalid("parent", "needs a nested collection")) }
}

/// Outside a tree a request gives the whole path, as it has no parent that a segment could go under.
pub fn check_slug(collection: &Collection, slug: Option<&str>) -> Result<()> {
    match collection.nested || slug.is_none() {
        true => Ok(()),
        false => Err(Error::invalid("slug", "needs a nested collection: give path instead")),
    }
}

/// The parent that the document `id` has if it takes `path` in `locale`.
pub fn parent_at(
    set: &WorkingSet<'_>,
    collection: &Collection,
    id: DocumentId,
    locale: &Locale,
    path: &Path,
) -> Planned<Option<DocumentId>> {
    if !collection.nested {
        return Ok(None);
    }
    let refuse = |problem: &str| Err(Error::invalid("path", format_args!("{path:?} {problem}")).into());
    if locale != collection.default_locale() {
        let parent = set.state(collection, id)?.parent;
        let above = parent_paths(set, collection, parent)?;
        let expected = directory(collection, above.as_ref(), locale);
        if expected != path.directory() {
            let form = Path::join(expected, "…").replace(PARKED, "");
            return refuse(&format!("must be {form:?}: only the default locale moves a document"));
        }
        return Ok(parent);
    }
    let Some(directory) = path.directory() else { return Ok(None) };
    let state = set.find(id).map(|entry| &entry.state).filter(|state| !state.deleted);
    if state.and_then(|state| state.paths.get(locale)).is_some_and(|own| below(directory, own).is_some()) {
        return refuse("would put the document under itself");
    }
    match set.owner(collection, locale, &Path::unchecked(directory))? {
        None => refuse(&format!("needs a parent at {directory:?}")),
        parent => Ok(parent),
    }
}

/// Makes sure that everything under these documents is loaded, one level in each lookup.
pub fn require_subtrees(
    set: &WorkingSet<'_>,
    collection: &Collection,
    mut level: Vec<DocumentId>,
) -> Planned<()> {
    let mut room = MAX_DESCENDANTS;
    while collection.nested && !level.is_empty() {
        set.require_children(&level, room + 1)?;
        level = level.iter().flat_map(|id| set.children(*id)).collect();
        // An import may name a document together with its ancestors.
        level.sort_unstable();
        level.dedup();
        let too_many = || Error::TooLarge(format!("one write moves at most {MAX_DESCENDANTS} documents"));
        room = room.checked_sub(level.len()).ok_or_else(too_many)?;
    }
    Ok(())
}

/// Refuses each path that is new in `paths` and that a lookup could not find.
pub fn check_new_paths(
    collection: &Collection,
    paths: &LocalizedPaths,
    held: Option<&LocalizedPaths>,
) -> Result<()> {
    let is_new = |(locale, path): &(&Locale, &Path)| held.is_none_or(|held| held.get(locale) != Some(path));
    paths
        .iter()
        .filter(is_new)
        .filter(|(_, path)| !path.contains(PARKED))
        .try_for_each(|(_, path)| collection.check_path(path))
}

/// Puts a document at a position that has been allocated, and its descendants under it.
pub fn relocate(
    set: &mut WorkingSet<'_>,
    collection: &Collection,
    id: DocumentId,
    to: Position,
) -> Planned<()> {
    set.require_tree(collection)?;
    let Position { parent, paths } = to;
    let mut moved =
        vec![DocumentState { parent, paths, deleted: false, ..set.state(collection, id)?.clone() }];
    require_subtrees(set, collection, vec![id])?;
    let mut next = 0;
    while next < moved.len() {
        for child in set.children(moved[next].id) {
            let state = set.state(collection, child)?;
            let paths = under(collection, state.paths.clone(), Some(&moved[next].paths));
            if paths != state.paths {
                check_new_paths(collection, &paths, Some(&state.paths))?;
                moved.push(DocumentState { paths, ..state.clone() });
            }
        }
        next += 1;
    }
    check_end_state(set, collection, &moved)?;
    set.replace_states(moved)
}

/// Refuses a move in which two documents would end up at one path.
fn check_end_state(set: &WorkingSet<'_>, collection: &Collection, moved: &[DocumentState]) -> Planned<()> {
    set.require_owners(collection, moved.iter().flat_map(DocumentState::held_paths))?;
    let moving: HashSet<_> = moved.iter().map(|state| state.id).collect();
    let mut claimed = HashMap::default();
    for state in moved {
        for (locale, path) in state.held_paths() {
            let staying = set.known_owner(collection, locale, path).filter(|holder| !moving.contains(holder));
            if let Some(holder) = staying.or(claimed.insert((locale, path), state.id)) {
                return Err(Error::PathConflict(Box::new(WorkingSet::conflict(
                    collection, locale, path, holder,
                )))
                .into());
            }
        }
    }
    Ok(())
}

/// Gives a document another own path in `locale`, or none, without asking who holds it first.
fn set_own_path(
    set: &mut WorkingSet<'_>,
    collection: &Collection,
    id: DocumentId,
    locale: &Locale,
    assigned: Option<AssignedPath>,
) -> Planned<()> {
    let state = set.state(collection, id)?;
    let (parent, mut paths) = (state.parent, state.paths.clone());
    match assigned {
        Some(assigned) => paths.set(locale, assigned),
        None => paths.remove(locale),
    }
    let paths = under(collection, paths, parent_paths(set, collection, parent)?.as_ref());
    check_new_paths(collection, &paths, Some(&state.paths))?;
    relocate(set, collection, id, Position { parent, paths })
}

/// Takes away a document's own path in a translation, so that it has its fallback's again.
pub fn remove_own_path(
    set: &mut WorkingSet<'_>,
    collection: &Collection,
    id: DocumentId,
    locale: &Locale,
) -> Planned<()> {
    set_own_path(set, collection, id, locale, None)
}

/// Frees a document's path in one locale, so that documents can swap. It must be placed before the commit.
pub fn park(
    set: &mut WorkingSet<'_>,
    collection: &Collection,
    id: DocumentId,
    locale: &Locale,
) -> Planned<()> {
    let nowhere = Path::unchecked(format!("{PARKED}{}", id.0.simple()));
    set_own_path(set, collection, id, locale, Some(AssignedPath::new(nowhere, Origin::Explicit)))
}

/// Warns if a document shows the public the path of a parent that is not public.
pub fn warn_of_hidden_parent(
    set: &mut WorkingSet<'_>,
    collection: &Collection,
    id: DocumentId,
) -> Planned<()> {
    let Some(entry) = set.find(id).filter(|entry| entry.state.is_public()) else { return Ok(()) };
    let was_shown =
        entry.before.as_ref().is_some_and(|old| old.is_public() && old.parent == entry.state.parent);
    let Some(parent) = entry.state.parent.filter(|_| !was_shown) else { return Ok(()) };
    let parent = set.state(collection, parent)?;
    if let Some(path) = parent.paths.get(collection.default_locale()).filter(|_| !parent.is_public()) {
        set.warn(
            "parent_not_public",
            format!("the parent {path:?} is not public, and this URL shows its path"),
        );
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use crate::testing::Memory;

    #[test]
    fn a_move_takes_the_descendants_along_in_every_locale() {
        let mut site = Memory::new("nested = true\nlocalized_paths = true");
        let [about, _, lead] = ["about", "about/team", "about/team/lead"].map(|path| site.publish(path));
        site.rename(about, "de", "ueber").unwrap();
        site.rename(about, "en", "company").unwrap();
        assert_eq!(site.paths(lead), "de ueber/team/lead, en company/team/lead");
    }

    #[test]
    fn a_path_needs_a_parent_that_is_not_the_document_itself() {
        let mut site = Memory::new("nested = true\nlocalized_paths = true");
        let [about, team] = ["about", "about/team"].map(|path| site.publish(path));
        for (id, locale, path, problem) in [
            (about, "en", "about/team/about", "under itself"),
            (team, "en", "none/team", "needs a parent"),
            (team, "de", "leute", "only the default locale moves"),
        ] {
            assert!(site.rename(id, locale, path).unwrap_err().to_string().contains(problem), "{path}");
        }
    }
}
