//! Checking that a relation points at a document.

use docpath_core::Data;
use docpath_core::data::Relation;
use foldhash::HashSet;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::store::Transaction;
use crate::{Error, Result, Site};

/// The value of a relation field, and where in `data` it is.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Reference {
    pub field: String,
    pub collection: String,
    pub id: Uuid,
}

impl From<Relation<'_>> for Reference {
    fn from(relation: Relation<'_>) -> Self {
        Self { field: relation.field, collection: relation.collection.to_owned(), id: relation.id }
    }
}

impl Reference {
    /// Sets the value that it came from to null.
    pub fn clear(&self, data: &mut Data) {
        let mut keys = self.field.split(['.', '[', ']']).filter(|key| !key.is_empty()).skip(1);
        let top = keys.next().and_then(|name| data.get_mut(name));
        let pointer: String = keys.flat_map(|key| ["/", key]).collect();
        if let Some(value) = top.and_then(|top| top.pointer_mut(&pointer)) {
            value.take();
        }
    }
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
