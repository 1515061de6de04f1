//! Holding values against their fields, and relations against the documents that exist.

use docpath_core::values::Fields;
use std::borrow::Cow;

use docpath_core::Data;
use docpath_core::data::{self, Extent, Relation};
use docpath_core::id::DocumentId;
use docpath_core::key::{DocumentKey, DocumentRef};
use docpath_core::limits::DOCUMENT_BYTES;
use docpath_core::locale::Locale;
use foldhash::HashSet;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::fallback;
use crate::catalog::Collection;
use crate::error::{Error, Result};
use crate::model::content::{Content, weight};
use crate::working_set::{Planned, WorkingSet};

/// The value of a relation field, and where in `data` it is.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Reference {
    pub field: String,
    pub collection: String,
    pub id: DocumentId,
    /// The key by which the caller has named it.
    pub key: Option<DocumentKey>,
}

impl Reference {
    /// Sets the value that it came from to null, or takes it out of its list.
    pub fn clear(&self, data: &mut Data) {
        let in_list = self.field.strip_suffix(']').and_then(|field| field.rsplit_once('['));
        let field = in_list.map_or(&*self.field, |(list, _)| list);
        let mut keys = field.split(['.', '[', ']']).filter(|key| !key.is_empty()).skip(1);
        let top = keys.next().and_then(|name| data.get_mut(name));
        let pointer: String = keys.flat_map(|key| ["/", key]).collect();
        match top.and_then(|top| top.pointer_mut(&pointer)) {
            Some(Value::Array(ids)) => {
                ids.retain(|id| id.as_str().and_then(|id| id.parse().ok()) != Some(self.id))
            }
            Some(value) => drop(value.take()),
            None => {}
        }
    }
}

/// The values with an id in the place of each relation's `key:…`. Invalid ones are left to [`check_values`].
pub fn resolve_keys<'v>(
    set: &mut WorkingSet<'_>,
    collection: &Collection,
    values: &'v Fields,
) -> Planned<Cow<'v, Fields>> {
    let may_have_keys = values.iter().any(|(_, value)| value.get().contains("\"key:"));
    let relations = may_have_keys.then(|| data::validate(collection, values, Extent::Part).ok()).flatten();
    let keyed: Vec<_> = relations.iter().flatten().filter_map(|own| Some((own, own.target.key()?))).collect();
    if keyed.is_empty() {
        return Ok(Cow::Borrowed(values));
    }
    let (catalog, mut ids) = (set.catalog, Vec::new());
    for same in keyed.chunk_by(|(one, _), (other, _)| one.collection == other.collection) {
        let target = catalog.collection(same[0].0.collection)?;
        set.require_keys(target, same.iter().map(|(_, key)| *key))?;
        for (relation, key) in same {
            ids.push((relation.value, format!("\"{}\"", set.mention(target, key)?)));
        }
    }
    Ok(Cow::Owned(values.replacing(ids)))
}

/// Checks the values of one locale, and returns their relations.
pub fn references(collection: &Collection, locale: &Locale, values: &Fields) -> Result<Vec<Reference>> {
    let extent = if locale == collection.default_locale() { Extent::Whole } else { Extent::Translation };
    let relations = data::validate(collection, values, extent)
        .map_err(|error| Error::Validation { field: error.field, message: error.message })?;
    let own = |Relation { field, collection, target, .. }| match target {
        DocumentRef::Id(id) => Ok(Reference { field, collection: String::from(collection), id, key: None }),
        DocumentRef::Key(_) => Err(Error::invalid(&field, "must be a document's id")),
    };
    relations.into_iter().map(own).collect()
}

/// Checks the values of one locale, and returns the relations that the `old` values did not have.
///
/// One that they had may stay, so that deleting a target never blocks an unrelated edit.
pub fn check_values(
    set: &WorkingSet<'_>,
    collection: &Collection,
    locale: &Locale,
    values: &Fields,
    old: Option<&Content>,
) -> Result<Vec<Reference>> {
    let mut new = if set.options.validates { references(collection, locale, values)? } else { Vec::new() };
    if weight(values) > DOCUMENT_BYTES {
        return Err(Error::TooLarge(format!("data is larger than the limit of {DOCUMENT_BYTES} bytes")));
    }
    if let Some(old) = old.filter(|_| !new.is_empty()) {
        let old = references(collection, locale, &fallback::own_values(collection, old, locale));
        let old: HashSet<_> = old.iter().flatten().map(|known| (&known.collection, known.id)).collect();
        new.retain(|reference| !old.contains(&(&reference.collection, reference.id)));
    }
    new.iter_mut().for_each(|reference| reference.key = set.mentioned_key(reference.id).cloned());
    Ok(new)
}

/// For each reference whose target is missing or deleted, its position and the error.
pub fn dangling(set: &WorkingSet<'_>, references: &[Reference]) -> Planned<Vec<(usize, Error)>> {
    set.require_states(references.iter().map(|reference| reference.id))?;
    let mut errors = Vec::new();
    for (position, Reference { field, collection, id, key }) in references.iter().enumerate() {
        if !set.state(set.catalog.collection(collection)?, *id).is_ok_and(|target| !target.deleted) {
            let name = key.clone().map_or(DocumentRef::Id(*id), DocumentRef::Key);
            errors.push((
                position,
                Error::invalid(field, format_args!("{name} is no document of {collection}")),
            ));
        }
    }
    Ok(errors)
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::testing::{catalog, content, options};

    #[test]
    fn only_a_relation_that_is_new_must_be_checked() {
        let (catalog, id) = (catalog(""), DocumentId::generate());
        let (pages, set) = (catalog.collection("pages").unwrap(), WorkingSet::new(&catalog, options()));
        let (values, en) = (json!({"related": id}), Locale::from("en"));
        let new = |old| {
            let fields = Fields::from_data(values.as_object().unwrap());
            check_values(&set, pages, &en, &fields, Some(&content(old))).unwrap().len()
        };
        assert_eq!((new(json!({"en": {}})), new(json!({"en": values}))), (1, 0));
    }
}
