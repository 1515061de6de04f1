//! Finding the document that a caller names by its key.

use docpath_core::id::DocumentId;
use docpath_core::key::DocumentRef;
use docpath_routing::outline::Visibility;

use super::state::Service;
use crate::error::{Error, Result};
use crate::store::{Detail, DocumentQuery};

/// The id that `name` stands for. The public finds only the key of a published document.
pub async fn identify(
    service: &Service,
    collection: &str,
    name: &DocumentRef,
    visibility: Visibility,
) -> Result<DocumentId> {
    let key = match name {
        DocumentRef::Id(id) => return Ok(*id),
        DocumentRef::Key(key) => std::slice::from_ref(key),
    };
    let collection = service.catalog().collection(collection)?.id;
    let query = DocumentQuery::ByKey(collection, key, visibility, Detail::Outline);
    let found = service.store.primary().documents(&query).await?.pop().map(|stored| stored.outline);
    let found = found.filter(|outline| outline.visible || visibility == Visibility::Any);
    found.map(|outline| outline.id).ok_or_else(|| Error::no_document(name))
}
