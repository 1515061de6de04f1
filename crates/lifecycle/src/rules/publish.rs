//! Publishing: which version the public sees, and the paths that wait for it.
//!
//! A version holds every locale. A path that follows from a draft of a public document waits until
//! that draft is published, so that no public URL moves unseen.

use std::collections::BTreeMap;

use docpath_core::fit::join_within_limit;
use docpath_core::id::DocumentId;
use docpath_core::locale::Locale;
use docpath_core::path::Path;
use docpath_core::rows::Status;
use docpath_core::values::Fields;
use docpath_routing::paths::Origin;

use super::conflict::PathClaim;
use super::tree::Position;
use super::{cascade, fallback, placement, sticky};
use crate::catalog::Collection;
use crate::error::Error;
use crate::hooks;
use crate::model::content::{Content, digest_path};
use crate::model::document::{DocumentState, Drafting, StoredVersion};
use crate::working_set::{Planned, WorkingSet};

/// The values of one locale, to be saved.
pub struct NewVersion<'a> {
    pub locale: &'a Locale,
    pub fields: Fields,
    /// Whether the caller has said what the locale's path is, so that none is derived.
    pub path_given: bool,
    pub status: Status,
    /// Whether the latest version is of the same import, so that it can take these values too.
    pub amends: bool,
}

/// A collection without drafts publishes every write.
pub fn effective_status(collection: &Collection, asked: Status) -> Status {
    if collection.drafts { asked } else { Status::Published }
}

/// Adds a document with its first version, at the position that was allocated for `claim`.
pub fn insert(
    set: &mut WorkingSet<'_>,
    id: DocumentId,
    content: Content,
    status: Status,
    claim: &PathClaim<'_>,
    at: Position,
) {
    let is_published = effective_status(claim.collection, status) == Status::Published;
    let published_locales = if is_published { content.locales() } else { Vec::new() };
    let state = DocumentState {
        id,
        collection: claim.collection.id,
        parent: at.parent,
        revision: 1,
        version: 1,
        published_version: is_published.then_some(1),
        ever_published: is_published,
        paths: at.paths,
        drafting: Drafting { published_locales, ..Drafting::default() },
        created_at: set.options.now,
        updated_at: set.options.now,
        ..DocumentState::default()
    };
    set.insert(state, content, digest_path((claim.origin == Origin::Explicit).then_some(&claim.path)));
}

/// Makes a new version.
pub fn save(
    set: &mut WorkingSet<'_>,
    collection: &Collection,
    id: DocumentId,
    version: NewVersion<'_>,
) -> Planned<()> {
    let NewVersion { locale, fields, path_given, status, amends } = version;
    let (state, old) = set.document(collection, id)?;
    let content = old.with(locale, fields);
    let mut slugs = sticky::slugs_to_follow(collection, (state, old), &content, locale, path_given)?;
    let publishes = effective_status(collection, status) == Status::Published;
    let (waits, now) = (state.is_public() && !publishes, set.options.now);

    let entry = set.entry_mut(id)?;
    if amends && (publishes || entry.state.latest_status() == Status::Draft) {
        entry.amend(content, locale);
    } else {
        entry.add_version(content, locale, now);
    }
    let pending = &mut entry.state.drafting.pending;
    if path_given {
        pending.remove(locale);
    }
    if waits {
        pending.extend(slugs.drain(..).map(|(locale, slug)| (locale.clone(), slug)));
    }
    for (locale, slug) in slugs {
        placement::place_derived(set, collection, id, locale, &slug)?;
    }
    if publishes { publish(set, collection, id) } else { Ok(()) }
}

/// Publishes the latest version, and the paths that were waiting for it.
pub fn publish(set: &mut WorkingSet<'_>, collection: &Collection, id: DocumentId) -> Planned<()> {
    let (state, content) = set.document(collection, id)?;
    let (due, locales) = (due_slugs(collection, &state.latest_version(content.clone())), content.locales());
    for (locale, slug) in due {
        placement::place_derived(set, collection, id, &locale, &slug)?;
    }
    let state = &mut set.entry_mut(id)?.state;
    (state.published_version, state.ever_published) = (Some(state.version), true);
    state.drafting.pending.clear();
    state.drafting.published_locales = locales;
    Ok(())
}

/// The waiting slugs that the latest version still derives. A restore may have replaced their own.
fn due_slugs(collection: &Collection, latest: &StoredVersion) -> Vec<(Locale, Path)> {
    let waiting = latest.drafting.iter().flat_map(|drafting| &drafting.pending);
    let due = waiting.filter(|(locale, slug)| {
        let existing = collection
            .generator
            .as_ref()
            .map(|_| hooks::document(fallback::localize(collection, latest, locale)));
        collection.locales.available.contains(locale)
            && cascade::derive_beside(collection, &latest.content, locale, existing.as_ref())
                .is_ok_and(|derived| derived.as_ref() == Some(slug))
    });
    due.map(|(locale, slug)| (locale.clone(), slug.clone())).collect()
}

/// The whole paths that publishing the latest version would ask for.
pub fn pending_paths(collection: &Collection, latest: &StoredVersion) -> BTreeMap<Locale, Path> {
    let paths = &latest.outline.paths;
    let whole = due_slugs(collection, latest).into_iter().map(|(locale, slug)| {
        let now = paths
            .path(collection.locales.chain(&locale))
            .filter(|_| collection.nested && !slug.contains('/'));
        let path = join_within_limit(now.and_then(Path::directory), &slug);
        (locale, path)
    });
    whole.filter(|(locale, path)| paths.own(locale).is_none_or(|own| !own.answers(path))).collect()
}

pub fn withdraw(set: &mut WorkingSet<'_>, collection: &Collection, id: DocumentId) -> Planned<()> {
    require_drafts(collection)?;
    let state = &mut set.entry_mut(id)?.state;
    state.published_version = None;
    state.drafting.published_locales.clear();
    Ok(())
}

pub fn require_drafts(collection: &Collection) -> Planned<()> {
    match collection.drafts {
        true => Ok(()),
        false => Err(Error::invalid("status", "cannot be draft in a collection without drafts").into()),
    }
}

/// Makes a draft of an earlier version. No path follows it.
pub fn restore(
    set: &mut WorkingSet<'_>,
    collection: &Collection,
    id: DocumentId,
    version: i32,
) -> Planned<()> {
    let content = set.version(id, version)?.cloned();
    let content = content.ok_or_else(|| Error::NotFound(format!("the document has no version {version}")))?;
    let now = set.options.now;
    set.entry_mut(id)?.add_version(content, collection.default_locale(), now);
    if collection.drafts { Ok(()) } else { publish(set, collection, id) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::edit::Operation;
    use crate::testing::Memory;

    fn retitled_as_a_draft() -> (Memory, DocumentId) {
        let mut site = Memory::new("regenerate = 'always'");
        let id = site.create(None, "Old", Status::Published).unwrap().document.id;
        let draft = site.retitle(id, "en", "New", Status::Draft).unwrap().document;
        assert_eq!((draft.path.as_str(), draft.pending_paths.unwrap()["en"].as_str()), ("old", "new"));
        (site, id)
    }

    #[test]
    fn a_public_path_moves_when_its_draft_is_published() {
        let (mut site, id) = retitled_as_a_draft();
        site.edit(Operation::SetStatus(id, Status::Published)).unwrap();
        assert_eq!(site.paths(id), "en new");
    }

    #[test]
    fn a_restore_ends_the_wait() {
        let (mut site, id) = retitled_as_a_draft();
        assert!(site.edit(Operation::Restore(id, 1)).unwrap().document.pending_paths.unwrap().is_empty());
        site.edit(Operation::SetStatus(id, Status::Published)).unwrap();
        assert_eq!(site.paths(id), "en old");
    }
}
