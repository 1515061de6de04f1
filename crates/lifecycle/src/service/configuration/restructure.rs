//! Bringing the stored documents in line with a configuration, and finding those that cannot follow.

use docpath_core::id::{CollectionId, DocumentId};
use docpath_core::path::Path;
use docpath_routing::layout::PathRange;

use crate::catalog::Collection;
use crate::error::Result;
use crate::model::registry::{Effect, Impact, UrlChange};
use crate::plan::transition::Transition;
use crate::store::{Detail, DocumentQuery, PathListing, Restructure, Selection, Transaction};

/// How many documents are named for each reason.
const MAX_NAMED: usize = 10;

/// A reason why documents cannot follow a configuration, and a few of them.
type ConfigViolation = (String, Vec<(DocumentId, Path)>);

/// Returns a line for each violation, whose documents it also adds to `impact` as conflicts.
pub(crate) async fn restructure(
    tx: &dyn Transaction,
    transition: &Transition,
    impact: &mut Impact,
) -> Result<Vec<String>> {
    let after = &transition.after;
    let namespace_before = |id| transition.before.as_ref()?.collection_by_id(id)?.namespace();
    let changes_namespace = |id: &CollectionId| {
        namespace_before(*id) != after.collection_by_id(*id).and_then(Collection::namespace)
    };
    let stored = transition.registries[0].collections.iter().map(|row| row.id);
    let leaving: Vec<_> =
        stored.filter(changes_namespace).filter(|id| namespace_before(*id).is_some()).collect();
    if !leaving.is_empty() {
        tx.restructure(&Restructure::SetNamespace(&leaving, None)).await?;
    }

    let mut lines = Vec::new();
    for collection in after.collections() {
        let mut violations = own_violations(tx, transition, collection).await?;
        if collection.namespace() == Some(collection.id) && collection.sharing.iter().any(changes_namespace) {
            let twice =
                tx.restructure(&Restructure::SetNamespace(&collection.sharing, Some(collection.id))).await?;
            violations.push(("it shares its prefix, but these have one path".to_owned(), twice));
        }
        for (reason, documents) in violations.into_iter().filter(|(_, documents)| !documents.is_empty()) {
            let layout =
                transition.before.as_ref().and_then(|before| before.router.current.collection(collection.id));
            let layout = layout.unwrap_or(&collection.layout);
            for (id, path) in &documents {
                impact.add(Effect::Conflict, || UrlChange {
                    effect: Effect::Conflict,
                    url: after.router.shown(layout.url_at(&layout.locales().default, path)),
                    before: format!("the document {id}"),
                    after: format!("refused: {reason}"),
                });
            }
            let names: Vec<_> = documents.iter().map(|(id, path)| format!("{path:?} ({id})")).collect();
            lines.push(format!("collections.{}: {reason}: {}", collection.name, names.join(", ")));
        }
    }
    Ok(lines)
}

async fn own_violations(
    tx: &dyn Transaction,
    transition: &Transition,
    collection: &Collection,
) -> Result<Vec<ConfigViolation>> {
    let Some(row) = transition.row_before(collection.id) else { return Ok(Vec::new()) };
    let (default, mut violations) = (collection.default_locale(), Vec::new());
    if let Some(old) = transition.default_locale_before(collection.id).filter(|old| *old != default) {
        let mut documents = Vec::new();
        for selection in [Selection::Existing, Selection::Deleted] {
            let (collections, after) = (&[collection.id], DocumentId::default());
            let scan = DocumentQuery::Scan {
                collections,
                selection,
                detail: Detail::Outline,
                after,
                limit: MAX_NAMED,
            };
            let found = tx.documents(&scan).await?.into_iter().map(|stored| stored.outline);
            documents.extend(
                found.map(|outline| (outline.id, outline.paths.get(old).cloned().unwrap_or_default())),
            );
        }
        violations.push((
            format!("the default locale is now {default}, but these were created in {old}"),
            documents,
        ));
    }
    for forbidden in &collection.forbidden {
        let (range, mut documents) =
            (PathRange { collection: collection.id, path: forbidden.path.clone() }, Vec::new());
        for locale in collection
            .locales
            .available
            .iter()
            .filter(|locale| collection.layout.translated_paths || *locale == default)
        {
            let listing = PathListing::InRange {
                former: false,
                range: &range,
                locale,
                after: "",
                limit: MAX_NAMED + 1,
            };
            let found = tx.paths(&listing).await?.into_iter().filter(|found| forbidden.covers(&found.path));
            documents.extend(found.map(|found| (found.document, found.path)));
        }
        documents.truncate(MAX_NAMED);
        violations.push((format!("the path of these {}", forbidden.reason), documents));
    }
    if collection.nested != row.nested {
        let orphans = tx
            .restructure(&Restructure::LinkParents(collection.id, collection.nested.then_some(default)))
            .await?;
        violations
            .push(("it is now nested, but these have no parent at their directory".to_owned(), orphans));
    }
    let before = transition.before.as_ref().and_then(|before| before.collection_by_id(collection.id));
    if before.is_some_and(|before| before.home != collection.home) {
        tx.restructure(&Restructure::ReleaseHome(collection.id)).await?;
    }
    Ok(violations)
}
