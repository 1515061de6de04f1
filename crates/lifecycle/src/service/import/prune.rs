//! The documents that `prune` deletes.

use docpath_core::id::{CollectionId, DocumentId};
use docpath_core::limits::BATCH_ITEMS;
use docpath_core::sync::SyncDocument;
use foldhash::HashSet;

use crate::catalog::Catalog;
use crate::error::{Error, Result};
use crate::service::bulk::Bulk;
use crate::service::scan::DocumentScan;
use crate::store::{Detail, Selection};

/// How many are loaded together. Locking a document reads its values, which can have megabytes.
pub(super) const DOCUMENTS_AT_ONCE: usize = 500;

/// Refuses to prune a collection whose rows have no key or id, as a forgotten column would empty it.
pub(super) fn require_identified(
    catalog: &Catalog,
    deletions: &[SyncDocument],
    identified: &HashSet<CollectionId>,
) -> Result<()> {
    for SyncDocument { collection, .. } in deletions {
        if !identified.contains(&catalog.collection(collection)?.id) {
            let problem = format_args!(
                "would delete every document with a key in {collection}: no row of it has a key or an id"
            );
            return Err(Error::invalid("prune", problem));
        }
    }
    Ok(())
}

/// A deletion for each document of these collections that has a key and is not in the file.
pub(super) async fn deletions(
    bulk: &Bulk<'_>,
    catalog: &Catalog,
    collections: impl IntoIterator<Item = CollectionId>,
    is_in_file: impl Fn(DocumentId) -> bool,
) -> Result<Vec<SyncDocument>> {
    let collections = collections.into_iter().collect();
    let mut scan = DocumentScan::new(collections, Selection::Existing, Detail::Outline, BATCH_ITEMS);
    let mut deletions = Vec::new();
    while let Some(page) = scan.next(bulk.session.tx().await?).await? {
        deletions.extend(page.into_iter().filter(|stored| !is_in_file(stored.outline.id)).filter_map(
            |stored| {
                Some(SyncDocument {
                    collection: catalog.collection_by_id(stored.outline.collection)?.name.clone(),
                    key: stored.key?,
                    id: Some(stored.outline.id),
                    parent: None,
                    source_version: None,
                    locales: Default::default(),
                    deleted: true,
                })
            },
        ));
    }
    Ok(deletions)
}
