//! Keeping the titles that lists are searched and sorted by in line with `use_as_title`.

use docpath_core::id::DocumentId;

use super::attempts::Attempts;
use crate::catalog::{Catalog, Collection};
use crate::error::{Error, Result};
use crate::model::titles::Titles;
use crate::store::{Store, TitleScan};

/// Few enough that no writer waits long for one of the rows.
const BATCH_DOCUMENTS: usize = 500;

/// Fills in the titles of each collection whose `use_as_title` has changed, or that 0.1.0 has written.
///
/// `catalog` is in force, so writes meanwhile store the right ones. Only lists depend on this, so a
/// failure is logged, and the next start tries again.
pub(crate) async fn refresh(store: &dyn Store, catalog: &Catalog) {
    for collection in catalog.collections() {
        if let Err(error) = refresh_collection(store, catalog.generation, collection).await {
            tracing::warn!(collection = collection.name, %error, "search may miss documents until the next start");
        }
    }
}

async fn refresh_collection(store: &dyn Store, generation: i32, collection: &Collection) -> Result<()> {
    let field = collection.use_as_title.as_deref().unwrap_or_default();
    let mut scan = TitleScan {
        generation,
        collection: collection.id,
        field,
        after: DocumentId::default(),
        limit: BATCH_DOCUMENTS,
    };
    if !store.start_titles(&scan).await? {
        return Ok(());
    }
    tracing::info!(collection = collection.name, "reading the titles for search");
    while let Some((last, versions)) = store.title_sources(&scan).await? {
        let titled: Vec<_> =
            versions.iter().map(|source| (source, Titles::of(collection, &source.content))).collect();
        let mut attempts = Attempts::new();
        loop {
            let stored = store.store_titles(generation, &titled).await.map_err(Error::from);
            if !attempts.should_repeat(&stored) {
                break stored?;
            }
        }
        scan.after = last;
    }
    Ok(store.finish_titles(&scan).await?)
}
