//! Giving many documents new paths, judged by the end state so that they can swap: a re-path, and its undo.

use docpath_core::id::DocumentId;
use docpath_core::locale::Locale;
use docpath_core::path::Path;
use docpath_routing::paths::{AssignedPath, Origin};

use crate::catalog::Collection;
use crate::model::document::DocumentState;
use crate::model::operation::PathMove;
use crate::rules::conflict::PathClaim;
use crate::rules::{cascade, placement, tree};
use crate::working_set::{Planned, WorkingSet};

/// A path that a document is to get in one locale.
#[derive(Clone)]
pub struct Relocation<'a> {
    pub collection: &'a Collection,
    pub document: DocumentId,
    pub locale: Locale,
    /// Where it is before.
    from: (Option<DocumentId>, AssignedPath),
    goal: Goal,
}

#[derive(Clone)]
enum Goal {
    /// What the pattern derives, under the collection's policy for conflicts.
    Slug(Path),
    /// Where it was before an operation.
    Back(Option<DocumentId>, AssignedPath),
}

fn position(state: &DocumentState, locale: &Locale) -> Option<(Option<DocumentId>, AssignedPath)> {
    Some((state.parent, state.paths.own(locale)?.clone()))
}

/// In a tree, a document is where it was as long as it has its parent and its segment.
fn is_same(
    collection: &Collection,
    one: &(Option<DocumentId>, AssignedPath),
    other: &(Option<DocumentId>, AssignedPath),
) -> bool {
    if collection.nested {
        (one.0, one.1.path.segment()) == (other.0, other.1.path.segment())
    } else {
        one.1.path == other.1.path
    }
}

/// The paths that the present pattern derives for a document, and whether any of its paths is left out.
///
/// A public document's are derived from its published version, so that no URL gives a draft away.
pub fn derived<'a>(
    set: &WorkingSet<'_>,
    collection: &'a Collection,
    id: DocumentId,
    all: bool,
) -> Planned<(Vec<Relocation<'a>>, bool)> {
    let (state, latest) = set.document(collection, id)?;
    let published = state.published_version.map(|number| set.version(id, number)).transpose()?.flatten();
    let (mut relocations, mut skips) = (Vec::new(), false);
    for locale in collection
        .locales
        .available
        .iter()
        .filter(|locale| collection.has_own_paths(locale) && !state.deleted)
    {
        let Some(from) = position(state, locale) else { continue };
        let slug = match all || from.1.origin == Origin::Derived {
            true => cascade::derive(collection, published.unwrap_or(latest), locale, Some((state, latest)))?,
            false => None,
        };
        skips |= slug.is_none();
        relocations.extend(slug.map(|slug| Relocation {
            collection,
            document: id,
            locale: locale.clone(),
            from,
            goal: Goal::Slug(slug),
        }));
    }
    Ok((relocations, skips))
}

/// What takes a move back, unless its document has been edited since.
pub fn reversed<'a>(
    set: &WorkingSet<'_>,
    collection: &'a Collection,
    step: &PathMove,
) -> Planned<Option<Relocation<'a>>> {
    let (state, _) = set.document(collection, step.document)?;
    let is_untouched =
        |now: &_| !state.deleted && state.version == step.version && is_same(collection, now, &step.after);
    let from = position(state, &step.locale)
        .filter(is_untouched)
        .filter(|_| collection.locales.available.contains(&step.locale));
    let goal = Goal::Back(step.before.0, step.before.1.clone());
    Ok(from.map(|from| Relocation {
        collection,
        document: step.document,
        locale: step.locale.clone(),
        from,
        goal,
    }))
}

impl Relocation<'_> {
    /// What it asks for, with its parent where that is now.
    pub fn claim(&self, set: &WorkingSet<'_>) -> Planned<PathClaim<'_>> {
        let Self { collection, document, locale, .. } = self;
        let (parent, old) = match &self.goal {
            Goal::Slug(slug) => {
                let parent = set.state(collection, *document)?.parent;
                return placement::derived_claim(set, collection, parent, locale, slug);
            }
            Goal::Back(parent, old) => (parent.filter(|_| collection.nested), old),
        };
        let path = match tree::parent_paths(set, collection, parent)? {
            Some(parent) => {
                Path::join(tree::directory(collection, Some(&parent), locale), old.path.segment())
            }
            None => old.path.clone(),
        };
        Ok(PathClaim::new(set, collection, locale, path, old.origin).verbatim().or_refuse())
    }

    /// Moves the document if the path is free as it is.
    pub fn try_move(&self, set: &mut WorkingSet<'_>) -> Planned<()> {
        placement::place(set, self.document, &self.claim(set)?.or_refuse())
    }

    /// Leaves its path, so that another can take it.
    pub fn park(&self, set: &mut WorkingSet<'_>) -> Planned<()> {
        tree::park(set, self.collection, self.document, &self.locale)
    }

    /// Moves the document, with a suffix if the path is taken and the policy gives one.
    pub fn carry_out(&self, set: &mut WorkingSet<'_>) -> Planned<()> {
        placement::place(set, self.document, &self.claim(set)?)
    }

    /// What it has done, if anything.
    pub fn step(&self, set: &WorkingSet<'_>) -> Option<PathMove> {
        let state = &set.find(self.document)?.state;
        let after =
            position(state, &self.locale).filter(|after| !is_same(self.collection, after, &self.from))?;
        let (document, collection, version) = (state.id, state.collection, state.version);
        Some(PathMove {
            document,
            collection,
            version,
            locale: self.locale.clone(),
            before: self.from.clone(),
            after,
        })
    }
}
