//! Deleting a document and bringing it back.

use docpath_core::id::DocumentId;
use docpath_core::path::Path;
use docpath_routing::paths::{AssignedPath, LocalizedPaths};

use super::conflict::{PathClaim, allocate_path};
use super::{cascade, placement, tree};
use crate::catalog::Collection;
use crate::error::Error;
use crate::model::document::DocumentState;
use crate::working_set::{Planned, WorkingSet};

/// Frees a document's paths at once.
pub fn delete(set: &mut WorkingSet<'_>, collection: &Collection, id: DocumentId) -> Planned<()> {
    if collection.nested {
        set.require_children(&[id], 1)?;
        if set.children(id).next().is_some() {
            return Err(Error::HasChildren.into());
        }
    }
    set.replace_states(vec![DocumentState { deleted: true, ..set.state(collection, id)?.clone() }])
}

/// Brings a document back at `path`, or else with its own segment under its parent, wherever that now is.
pub fn undelete(
    set: &mut WorkingSet<'_>,
    collection: &Collection,
    id: DocumentId,
    path: Option<&str>,
) -> Planned<()> {
    let locale = collection.default_locale();
    let explicit = cascade::explicit_claim(set, collection, locale, path)?;
    let state = set.state(collection, id)?.clone();
    if !state.deleted {
        return explicit.map_or(Ok(()), |claim| placement::place_explicitly(set, id, &claim));
    }
    let own = state.paths.own(locale).ok_or_else(|| Error::no_document(id))?;
    let keeps_segment = explicit.is_none();
    let claim = match explicit {
        Some(claim) => claim,
        None => {
            let path = match tree::parent_paths(set, collection, state.parent)? {
                Some(parent) => {
                    Path::join(tree::directory(collection, Some(&parent), locale), own.path.segment())
                }
                None => own.path.clone(),
            };
            // No suffix stands in for the path that it had.
            PathClaim::new(set, collection, locale, path, own.origin).verbatim().or_refuse()
        }
    };
    let base = free_translations(set, &state, &claim)?;
    let mut position = allocate_path(set, id, &base, &claim)?;
    if keeps_segment {
        position.paths.set(locale, AssignedPath { path: claim.path, ..own.clone() });
    }
    tree::relocate(set, collection, id, position)
}

/// The document's paths without the translated ones that it cannot have back.
fn free_translations(
    set: &mut WorkingSet<'_>,
    state: &DocumentState,
    claim: &PathClaim<'_>,
) -> Planned<LocalizedPaths> {
    let collection = claim.collection;
    let parent = tree::parent_at(set, collection, state.id, claim.locale, &claim.path)?;
    let returned = claim.paths(&state.paths, tree::parent_paths(set, collection, parent)?.as_ref());
    set.require_owners(collection, returned.iter())?;
    let mut base = state.paths.clone();
    for (locale, old) in state.paths.iter().filter(|(locale, _)| *locale != claim.locale) {
        let path = returned.get(locale).unwrap_or(old);
        if collection.check_path(path).is_err() || set.owner(collection, locale, path)?.is_some() {
            base.remove(locale);
            if state.paths.own(locale).is_some() {
                set.warn(
                    "path_dropped",
                    format!("the {locale} path {path:?} is not free, so it was dropped"),
                );
            }
        }
    }
    Ok(base)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::edit::Operation;
    use crate::testing::{Memory, codes};

    #[test]
    fn a_document_returns_under_its_parent_wherever_that_has_moved() {
        let mut site = Memory::new("nested = true");
        let [about, team] = ["about", "about/team"].map(|path| site.publish(path));
        assert!(matches!(site.edit(Operation::Delete(about)), Err(Error::HasChildren)));
        site.edit(Operation::Delete(team)).unwrap();
        site.rename(about, "en", "company").unwrap();
        site.edit(Operation::Undelete(team, None)).unwrap();
        assert_eq!(site.paths(team), "en company/team");
    }

    #[test]
    fn a_translated_path_that_was_taken_meanwhile_is_dropped() {
        let mut site = Memory::new("localized_paths = true");
        let [first, second] = ["a", "b"].map(|path| site.publish(path));
        site.rename(first, "de", "x").unwrap();
        site.edit(Operation::Delete(first)).unwrap();
        site.rename(second, "de", "x").unwrap();
        assert_eq!(codes(&site.edit(Operation::Undelete(first, None)).unwrap()), ["path_dropped"]);
        assert_eq!(site.paths(first), "en a");
    }
}
