//! Every canonical URL, in pages, for a static build.

use docpath_core::id::DocumentId;
use docpath_core::key::DocumentKey;
use docpath_core::limits::BATCH_ITEMS;
use docpath_core::locale::Locale;
use uuid::Uuid;

use super::scan::DocumentScan;
use super::state::Service;
use crate::error::Result;
use crate::model::page::{Page, bad_cursor, page_size};
use crate::store::{Detail, Selection};

/// The URL of a published document in one locale in which it is really written.
#[derive(Debug, Clone)]
pub struct CanonicalUrl {
    /// Its path.
    pub url: String,
    /// The whole of it, if a base URL is known.
    pub absolute_url: Option<String>,
    /// The document.
    pub id: DocumentId,
    /// The document's id in another system.
    pub key: Option<DocumentKey>,
    /// The collection's name.
    pub collection: String,
    /// The locale.
    pub locale: Locale,
}

/// A page of the URLs of all sites, in the order of their document's id and then of their locale.
pub async fn list(
    service: &Service,
    after: Option<&str>,
    limit: Option<usize>,
) -> Result<Page<CanonicalUrl>> {
    let (catalog, limit) = (service.catalog(), page_size(limit, BATCH_ITEMS)?);
    let after = after.map(|text| parse_cursor(text).ok_or_else(bad_cursor)).transpose()?;
    // A page may end between two locales of one document, which is then read again.
    let before = after.map_or(0, |(id, _)| id.0.as_u128().saturating_sub(1));
    let collections = catalog.collections().map(|collection| collection.id).collect();
    let documents = DocumentScan::page_size(&catalog, limit + 2);
    let mut scan = DocumentScan::new(collections, Selection::Published, Detail::Outline, documents)
        .after(DocumentId(Uuid::from_u128(before)));

    let mut urls = Vec::new();
    while urls.len() <= limit
        && let Some(page) = scan.next(service.store.primary()).await?
    {
        for stored in page {
            let Some(collection) = catalog.collection_by_id(stored.outline.collection) else { continue };
            let (id, mut own) = (stored.outline.id, collection.layout.alternates(&stored.outline));
            own.retain(|(locale, _)| after < Some((id, locale.as_str())));
            own.sort_by_key(|(locale, _)| locale.as_str());
            urls.extend(own.into_iter().map(|(locale, url)| CanonicalUrl {
                absolute_url: url.absolute(),
                url: url.path,
                id,
                key: stored.key.clone(),
                collection: collection.name.clone(),
                locale: locale.clone(),
            }));
        }
    }
    Ok(Page::cut(urls, limit, |last| format!("{}.{}", last.id, last.locale)))
}

fn parse_cursor(text: &str) -> Option<(DocumentId, &str)> {
    let (id, locale) = text.split_once('.')?;
    Some((id.parse().ok()?, locale))
}
