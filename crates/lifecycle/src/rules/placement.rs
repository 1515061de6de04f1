//! Giving an existing document another path.

use docpath_core::id::DocumentId;
use docpath_core::locale::Locale;
use docpath_core::path::Path;
use docpath_routing::paths::Origin;

use super::cascade::Explicit;
use super::conflict::{PathClaim, allocate_path};
use super::{cascade, tree};
use crate::catalog::Collection;
use crate::error::Error;
use crate::model::content::Content;
use crate::model::edit::Address;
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

/// The claim of a derived slug under `parent`. One with a directory names its own parent.
pub fn derived_claim<'a>(
    set: &WorkingSet<'_>,
    collection: &'a Collection,
    parent: Option<DocumentId>,
    locale: &'a Locale,
    slug: &str,
) -> Planned<PathClaim<'a>> {
    let above = tree::parent_paths(set, collection, parent.filter(|_| !slug.contains('/')))?;
    let path = tree::path_under(collection, above.as_ref(), locale, slug);
    Ok(PathClaim::new(set, collection, locale, path, Origin::Derived))
}

/// Moves a document to a derived slug, under the parent that it has.
pub fn place_derived(
    set: &mut WorkingSet<'_>,
    collection: &Collection,
    id: DocumentId,
    locale: &Locale,
    slug: &str,
) -> Planned<()> {
    place_slug(set, collection, id, locale, set.state(collection, id)?.parent, slug)
}

fn place_slug(
    set: &mut WorkingSet<'_>,
    collection: &Collection,
    id: DocumentId,
    locale: &Locale,
    parent: Option<DocumentId>,
    slug: &str,
) -> Planned<()> {
    place(set, id, &derived_claim(set, collection, parent, locale, slug)?)?;
    set.entry_mut(id)?.state.drafting.pending.remove(locale);
    Ok(())
}

/// Puts a document where a caller says, at once. `content` is what it is about to hold.
///
/// Returns whether the caller has said what the path in `locale` is.
pub fn readdress(
    set: &mut WorkingSet<'_>,
    collection: &Collection,
    id: DocumentId,
    locale: &Locale,
    address: &Address,
    content: &Content,
) -> Planned<bool> {
    tree::check_slug(collection, address.slug.as_deref())?;
    let explicit = Explicit::read(set, collection, locale, address.path.as_deref(), address.slug.as_deref())?;
    if address.regenerate && explicit.is_some() {
        return Err(Error::invalid("path", "or slug cannot be given together with regenerate").into());
    }
    let regenerates = address.regenerate && collection.has_own_paths(locale);
    let is_given = explicit.is_some() || regenerates;
    let mut parent = set.state(collection, id)?.parent;
    if let Some(name) = &address.parent {
        parent = tree::named_parent(set, collection, name.as_ref())?;
        // In the default locale the new path makes the move, so that the old segment clashes with nothing.
        if !is_given || locale != collection.default_locale() {
            move_under(set, collection, id, parent)?;
        }
    }
    if !is_given {
        return Ok(false);
    }
    let (above, document) = (tree::parent_paths(set, collection, parent)?, set.document(collection, id)?);
    let directory = tree::directory(collection, above.as_ref(), locale);
    let Some(explicit) = explicit else {
        let slug = cascade::derive(collection, content, locale, Some(document))?;
        let slug =
            slug.ok_or_else(|| Error::invalid("regenerate", "needs data from which a path is derived"))?;
        return place_slug(set, collection, id, locale, parent, &slug).map(|()| true);
    };
    let claim = explicit.claim(set, collection, locale, directory);
    if collection.nested && address.parent.is_some() {
        tree::require_under(&claim.path, directory)?;
    }
    place_explicitly(set, id, &claim).map(|()| true)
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
                format!("in {locale}, {path:?} hides the {fallback} path of another document"),
            );
            break;
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::edit::{Operation, Update};
    use crate::testing::{Memory, codes, titled};

    fn save(site: &mut Memory, id: DocumentId, locale: &str, title: &str, address: Address) -> String {
        let update = Update { data: titled(title), address, locale: Some(locale.into()), status: None };
        site.edit(Operation::Update(id, update)).map_or_else(|error| error.to_string(), |_| site.paths(id))
    }

    #[test]
    fn one_save_gives_a_parent_and_a_segment_and_only_their_end_state_counts() {
        let mut site = Memory::new("nested = true\nlocalized_paths = true");
        let [tools, _, id] = ["tools", "tools/axe", "axe"].map(|path| site.publish(path));
        let under = |parent: Option<DocumentId>| Address {
            parent: Some(parent.map(Into::into)),
            ..Address::default()
        };
        let slug = |slug: &str, address| Address { slug: Some(slug.into()), ..address };
        assert_eq!(save(&mut site, id, "en", "Saw", slug("saw", under(Some(tools)))), "en tools/saw");
        assert_eq!(
            save(&mut site, id, "de", "Säge", slug("s", Address::default())),
            "de tools/s, en tools/saw"
        );
        assert_eq!(
            save(&mut site, id, "en", "File", Address { regenerate: true, ..under(None) }),
            "de s, en file"
        );
        assert!(save(&mut site, id, "en", "File", slug("a/b", under(None))).contains("one segment"));
        let elsewhere = Address { path: Some("tools/file".into()), ..under(None) };
        assert!(save(&mut site, id, "en", "File", elsewhere).contains("is not the parent"));
    }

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
