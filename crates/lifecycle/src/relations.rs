//! Checking that a relation points at a document.

use foldhash::HashSet;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::store::Transaction;
use crate::{Error, Result, Site};

/// A relation that a write has added.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Reference {
    pub field: String,
    pub collection: String,
    pub id: Uuid,
}

/// For each reference whose target is missing or deleted, its position and the error.
pub(crate) async fn dangling(
    site: &Site,
    tx: &dyn Transaction,
    references: &[Reference],
) -> Result<Vec<(usize, Error)>> {
    let ids: HashSet<_> = references.iter().map(|reference| reference.id).collect();
    let nodes = tx.nodes(&Vec::from_iter(ids)).await?;
    let found: HashSet<_> = nodes.iter().filter(|node| !node.deleted).map(|n| (n.collection, n.id)).collect();
    let mut errors = Vec::new();
    for (position, Reference { field, collection, id }) in references.iter().enumerate() {
        if !found.contains(&(site.collection(collection)?.id, *id)) {
            errors
                .push((position, Error::invalid(field, format_args!("{id} is no document of {collection}"))));
        }
    }
    Ok(errors)
}
