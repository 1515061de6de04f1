//! Giving an existing document another path.

use docpath_core::id::DocumentId;
use docpath_core::locale::Locale;
use docpath_core::path::Path;
use docpath_routing::paths::Origin;

use super::conflict::{PathClaim, allocate_path};
use super::{cascade, tree};
use crate::catalog::Collection;
use crate::error::Error;
use crate::working_set::{Planned, WorkingSet};

/// Moves a document. Asking for the path that it has, or that gave it its suffix, changes nothing.
pub fn place(set: &mut WorkingSet<'_>, id: DocumentId, claim: &PathClaim<'_>) -> Planned<()> {
    let PathClaim { collection, locale, .. } = *claim;
    let base = set.state(collection, id)?.paths.clone();
    if let Some(own) = base.own(locale).filter(|own| own.answers(&claim.path)) {
        if own.path == claim.path {
            return Ok(());
        }
        if claim.always_unique || set.owner(collection, locale, &claim.path)?.is_some() {
            claim.warn_suffixed(set, &own.path);
            return Ok(());
        }
    }
    let position = allocate_path(set, id, &base, claim)?;
    let path = position.paths.get(locale).cloned().unwrap_or_default();
    tree::relocate(set, collection, id, position)?;
    warn_if_shadowing(set, collection, id, locale, &path)
}

/// Moves a document to a path that a caller chose, which ends the wait of a derived one.
pub fn place_explicitly(set: &mut WorkingSet<'_>, id: DocumentId, claim: &PathClaim<'_>) -> Planned<()> {
    let before = set.state(claim.collection, id)?.paths.clone();
    place(set, id, claim)?;
    let state = &mut set.entry_mut(id)?.state;
    if state.paths != before {
        state.drafting.pending.remove(claim.locale);
    }
    Ok(())
}

/// The claim of a derived slug. One with a directory names its own parent.
pub fn derived_claim<'a>(
    set: &WorkingSet<'_>,
    collection: &'a Collection,
    id: DocumentId,
    locale: &'a Locale,
    slug: &str,
) -> Planned<PathClaim<'a>> {
    let parent = set.state(collection, id)?.parent.filter(|_| !slug.contains('/'));
    let path =
        tree::path_under(collection, tree::parent_paths(set, collection, parent)?.as_ref(), locale, slug);
    Ok(PathClaim::new(set, collection, locale, path, Origin::Derived))
}

pub fn place_derived(
    set: &mut WorkingSet<'_>,
    collection: &Collection,
    id: DocumentId,
    locale: &Locale,
    slug: &str,
) -> Planned<()> {
    place(set, id, &derived_claim(set, collection, id, locale, slug)?)?;
    set.entry_mut(id)?.state.drafting.pending.remove(locale);
    Ok(())
}

/// Gives a document the path that its latest version derives, whatever the policy.
pub fn regenerate(
    set: &mut WorkingSet<'_>,
    collection: &Collection,
    id: DocumentId,
    locale: &Locale,
) -> Planned<()> {
    let document = set.document(collection, id)?;
    let slug = cascade::derive(collection, document.1, locale, Some(document))?;
    let slug = slug.ok_or_else(|| Error::invalid("regenerate", "needs data from which a path is derived"))?;
    place_derived(set, collection, id, locale, &slug)
}

/// Puts a document under another parent, with the segment that it has.
pub fn move_under(
    set: &mut WorkingSet<'_>,
    collection: &Collection,
    id: DocumentId,
    parent: Option<DocumentId>,
) -> Planned<()> {
    tree::require_nested(collection)?;
    let (locale, parent) = (collection.default_locale(), tree::parent_paths(set, collection, parent)?);
    let own = set.state(collection, id)?.paths.own(locale).ok_or_else(|| Error::no_document(id))?;
    let path = Path::join(tree::directory(collection, parent.as_ref(), locale), own.path.segment());
    place(set, id, &PathClaim::new(set, collection, locale, path, own.origin).verbatim())
}

fn warn_if_shadowing(
    set: &mut WorkingSet<'_>,
    collection: &Collection,
    id: DocumentId,
    locale: &Locale,
    path: &Path,
) -> Planned<()> {
    let chain = collection.locales.chain(locale);
    set.require_owners(collection, chain.iter().map(|locale| (locale, path)))?;
    for fallback in &chain[1..] {
        let Some(other) = set.known_owner(collection, fallback, path).filter(|other| *other != id) else {
            continue;
        };
        set.require_states([other])?;
        if set.find(other).is_some_and(|entry| entry.state.paths.path(chain) == Some(path)) {
            set.warn(
                "path_shadows",
                format!("in {locale}, {path:?} hides the {fallback} path of the document {other}"),
            );
            break;
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use crate::testing::{Memory, codes};

    #[test]
    fn asking_again_for_a_taken_path_keeps_the_suffix() {
        let mut site = Memory::new("on_conflict = 'counter'");
        let [_, second] = ["a", "a"].map(|path| site.publish(path));
        assert_eq!(codes(&site.rename(second, "en", "a").unwrap()), ["path_suffixed"]);
        assert_eq!(site.paths(second), "en a-2");
    }

    #[test]
    fn a_translated_path_that_hides_a_fallback_is_warned_of() {
        let mut site = Memory::new("localized_paths = true");
        let [_, present] = ["gift", "poison"].map(|path| site.publish(path));
        assert_eq!(codes(&site.rename(present, "de", "gift").unwrap()), ["path_shadows"]);
    }
}
