//! Keys: each belongs to one document of a collection, also after that is deleted.

use docpath_core::id::DocumentId;
use docpath_core::key::{DocumentKey, DocumentRef};

use crate::catalog::Collection;
use crate::error::Error;
use crate::working_set::{Planned, WorkingSet};

/// The document that a caller means by a key, and perhaps an id beside it. It need not exist yet.
pub fn identify(
    set: &mut WorkingSet<'_>,
    collection: &Collection,
    key: &DocumentKey,
    id: Option<DocumentId>,
) -> Planned<DocumentId> {
    let name = DocumentRef::Key(key.clone());
    let Some(id) = id else { return set.identify(collection, &name) };
    if set.key_holder(collection, key)?.is_some_and(|holder| holder != id) {
        return Err(Error::IdConflict(name).into());
    }
    set.bind_key(collection, key, id);
    Ok(id)
}

/// Gives a loaded document a key, in the place of any other. Returns whether that is a change.
pub fn give_key(
    set: &mut WorkingSet<'_>,
    collection: &Collection,
    id: DocumentId,
    key: &DocumentKey,
) -> Planned<bool> {
    if set.state(collection, id)?.key.as_ref() == Some(key) {
        return Ok(false);
    }
    identify(set, collection, key, Some(id))?;
    set.entry_mut(id)?.state.key = Some(key.clone());
    Ok(true)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::edit::{Create, Operation};
    use crate::testing::{Memory, options, titled};

    #[test]
    fn a_deleted_document_keeps_its_key() {
        let (mut site, key) = (Memory::new(""), DocumentKey::unchecked("42"));
        let create = Create { data: titled("A"), key: Some(key.clone()), ..Create::default() };
        let [first, second] = [site.edit(Operation::Create(create)).unwrap().document.id, site.publish("b")];
        site.edit(Operation::Delete(first)).unwrap();
        let set = &mut WorkingSet::new(&site.catalog, options());
        assert_eq!(site.run(set, |set| identify(set, site.pages(), &key, None)).unwrap(), first);
        let taken = site.run(set, |set| give_key(set, site.pages(), second, &key));
        assert!(matches!(taken, Err(Error::IdConflict(_))));
    }
}
