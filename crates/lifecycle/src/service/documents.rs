//! Reading documents by id, and their versions.

use docpath_core::id::DocumentId;
use docpath_core::limits::BATCH_ITEMS;
use docpath_core::rows::Status;
use docpath_routing::outline::Visibility;

use super::state::Service;
use crate::error::{Error, Result};
use crate::model::page::{Page, cursor, page_size};
use crate::model::view::{DocumentView, VersionSummary};
use crate::plan::view::view;
use crate::rules::fallback;
use crate::store::{Detail, DocumentQuery, VersionQuery};

/// The locale and the visibility of a read.
#[derive(Debug, Clone, Copy, Default)]
pub struct View<'a> {
    /// The locale; the default if absent.
    pub locale: Option<&'a str>,
    /// Whether drafts are seen.
    pub visibility: Visibility,
}

/// Which values of a document to read.
#[derive(Debug, Clone, Copy, Default)]
pub struct Values {
    /// Those of the one locale alone, with no fallback.
    pub own_only: bool,
    /// Those of the version with this number, for a reader of drafts.
    pub version: Option<i32>,
}

/// The document with this id.
pub async fn get(
    service: &Service,
    collection: &str,
    id: DocumentId,
    asked: View<'_>,
    values: Values,
) -> Result<DocumentView> {
    let catalog = service.catalog();
    let collection = catalog.collection(collection)?;
    let locale = collection.locale(asked.locale)?;
    let stored = service
        .store
        .primary()
        .documents(&DocumentQuery::ById(&[id], asked.visibility, Detail::Values))
        .await?
        .pop();
    let stored = stored.filter(|stored| stored.outline.collection == collection.id).filter(|stored| {
        // An editor must be able to open a locale in order to translate it.
        stored.outline.visible
            && (asked.visibility == Visibility::Any
                || collection.layout.admits(&stored.outline, locale).is_ok())
    });
    let mut stored = stored.ok_or(Error::no_document(id))?;
    let mut document = view(collection, &stored, locale);
    if let Some(number) = values.version.filter(|number| *number != stored.version) {
        let old = service.store.old_version(id, number).await?;
        let old = old.ok_or_else(|| Error::NotFound(format!("the document {id} has no version {number}")))?;
        let is_published = old.published && stored.published_version.is_some();
        document.status = if is_published { Status::Published } else { Status::Draft };
        (document.version, document.updated_at, stored.content) = (number, old.created_at, old.content);
        document.data = fallback::values(collection, &stored.content, locale, &[]);
    }
    if values.own_only {
        let is_withheld = stored.outline.withheld.contains(locale);
        document.data = if is_withheld {
            Default::default()
        } else {
            fallback::own_values(collection, &stored.content, locale)
        };
    }
    Ok(document)
}

/// A document's versions, oldest first.
pub async fn versions(
    service: &Service,
    collection: &str,
    id: DocumentId,
    after: Option<&str>,
    limit: Option<usize>,
) -> Result<Page<VersionSummary>> {
    let catalog = service.catalog();
    let (collection, limit) = (catalog.collection(collection)?, page_size(limit, BATCH_ITEMS)?);
    let query = VersionQuery {
        collection: collection.id,
        document: id,
        title: collection.use_as_title.as_deref().map(|field| [collection.default_locale().as_str(), field]),
        after: cursor(after)?.unwrap_or(0),
        limit: limit + 1,
    };
    let versions = service.store.versions(&query).await?;
    if versions.is_empty() && after.is_none() {
        return Err(Error::no_document(id));
    }
    Ok(Page::cut(versions, limit, |summary| summary.version.to_string()))
}
