//! Reading all of something, a page at a time.

use std::collections::BTreeSet;

use docpath_core::id::{CollectionId, DocumentId};
use docpath_core::limits::BATCH_ITEMS;
use docpath_core::locale::Locale;
use docpath_core::path::Path;
use docpath_routing::layout::{PathRange, Router};
use docpath_routing::resolve::FormerPath;

use crate::catalog::Catalog;
use crate::model::document::StoredVersion;
use crate::store::{Detail, DocumentQuery, PathListing, Reader, Selection, StoreResult};

const MAX_PAGE_PATHS: usize = 4000;

/// Documents in the order of their id.
pub(crate) struct DocumentScan {
    collections: Vec<CollectionId>,
    selection: Selection,
    detail: Detail<'static>,
    limit: usize,
    after: DocumentId,
}

impl DocumentScan {
    pub fn new(
        collections: Vec<CollectionId>,
        selection: Selection,
        detail: Detail<'static>,
        limit: usize,
    ) -> Self {
        Self { collections, selection, detail, limit, after: DocumentId::default() }
    }

    /// The size of a page: `wanted`, or fewer where each document may have paths in many locales.
    pub fn page_size(catalog: &Catalog, wanted: usize) -> usize {
        let locales = catalog.collections().map(|collection| collection.locales.available.len()).max();
        wanted.min(MAX_PAGE_PATHS / locales.unwrap_or(1).max(1)).max(1)
    }

    /// Starts after this id.
    pub fn after(self, after: DocumentId) -> Self {
        Self { after, ..self }
    }

    pub async fn next(&mut self, reader: &dyn Reader) -> StoreResult<Option<Vec<StoredVersion>>> {
        let Self { selection, detail, limit, after, .. } = *self;
        if self.collections.is_empty() {
            return Ok(None);
        }
        let page = reader
            .documents(&DocumentQuery::Scan {
                collections: &self.collections,
                selection,
                detail,
                after,
                limit,
            })
            .await?;
        let Some(last) = page.last() else { return Ok(None) };
        self.after = last.outline.id;
        Ok(Some(page))
    }
}

/// The current or the former paths in a range, in each locale that some layout has.
pub(crate) struct PathScan {
    range: PathRange,
    former: bool,
    locales: BTreeSet<Locale>,
    after: Path,
}

impl PathScan {
    pub fn new(router: &Router, range: PathRange, former: bool) -> Self {
        let layouts = router.layouts().filter_map(|layout| layout.collection(range.collection));
        let locales = layouts
            .flat_map(|layout| layout.locales().available.iter().flat_map(|own| layout.path_chain(own)));
        Self { locales: locales.cloned().collect(), range, former, after: Path::default() }
    }

    pub async fn next(&mut self, reader: &dyn Reader) -> StoreResult<Option<Vec<FormerPath>>> {
        while let Some(locale) = self.locales.first() {
            let (former, range, after) = (self.former, &self.range, &self.after);
            let page = reader
                .paths(&PathListing::InRange { former, range, locale, after, limit: BATCH_ITEMS })
                .await?;
            self.after = page.last().map(|last| last.path.clone()).unwrap_or_default();
            if !page.is_empty() {
                return Ok(Some(page));
            }
            self.locales.pop_first();
        }
        Ok(None)
    }
}
