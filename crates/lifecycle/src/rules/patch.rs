//! RFC 6902 operations on a document's `data`.

use docpath_core::limits::{BATCH_ITEMS, DATA_DEPTH, DOCUMENT_BYTES};
use docpath_core::locale::Locale;
use docpath_core::values::Fields;
use foldhash::HashSet;
use json_patch::PatchOperation;
use serde_json::Value;
use serde_json::value::RawValue;

use super::fallback;
use crate::catalog::Collection;
use crate::error::{Error, Result};
use crate::model::content::{Content, weight};

/// A few `copy` operations can double a document many times over.
const MAX_BYTES_COPIED: usize = 4 * DOCUMENT_BYTES;

/// The values of `locale` after the operations.
///
/// They apply to `data` as a read shows it. A fallback value becomes the locale's own only if an
/// operation writes to its field.
pub fn apply(
    collection: &Collection,
    content: &Content,
    locale: &Locale,
    operations: &[Box<RawValue>],
) -> Result<Fields> {
    if operations.len() > BATCH_ITEMS {
        return Err(Error::TooLarge(format!("a patch has at most {BATCH_ITEMS} operations")));
    }
    let mut patched = Value::Object(Default::default());
    let (shown, mut parsed) = (fallback::values(collection, content, locale, &[]), HashSet::default());
    let mut written = HashSet::default();
    let mut copied = 0;
    for (index, operation) in operations.iter().enumerate() {
        let invalid =
            |problem: &dyn std::fmt::Display| Error::invalid(&format!("operations[{index}]"), problem);
        let operation = serde_json::from_str::<PatchOperation>(operation.get())
            .map_err(|error| invalid(&format_args!("is no JSON Patch operation: {error}")))?;
        let target = operation.path().as_str();
        // Only the fields that an operation names are parsed.
        let named = [Some(target), source_of(&operation)].into_iter().flatten().map(field_of);
        let named: Vec<_> = named.collect();
        let due = shown
            .iter()
            .filter(|(name, _)| named.iter().any(|own| own.as_ref().is_none_or(|own| own == name)));
        let due: Fields = due.filter(|(name, _)| parsed.insert(*name)).collect();
        if let Some(members) = patched.as_object_mut() {
            members.extend(due.to_data());
        }
        let (source, value) = match &operation {
            PatchOperation::Add(add) => (None, Some(&add.value)),
            PatchOperation::Replace(replace) => (None, Some(&replace.value)),
            PatchOperation::Copy(copy) => (None, patched.pointer(copy.from.as_str())),
            PatchOperation::Move(moved) => (Some(moved.from.as_str()), patched.pointer(moved.from.as_str())),
            PatchOperation::Remove(_) | PatchOperation::Test(_) => (None, None),
        };
        if field_of(target).as_deref() == Some("path") {
            return Err(invalid(&"addresses the path, which is not part of data"));
        }
        if target.matches('/').count() + value.map_or(0, depth) > DATA_DEPTH {
            return Err(invalid(&format_args!("nests data deeper than the limit of {DATA_DEPTH} levels")));
        }
        copied += value.map_or(0, weight);
        if copied > MAX_BYTES_COPIED {
            return Err(Error::TooLarge(format!(
                "a patch adds, copies and moves at most {MAX_BYTES_COPIED} bytes"
            )));
        }
        if !matches!(operation, PatchOperation::Test(_)) {
            written.extend(source.into_iter().chain([target]).map(field_of));
        }
        json_patch::patch_unsafe(&mut patched, std::slice::from_ref(&operation))
            .map_err(|error| invalid(&format_args!("failed at {target:?}: {}", error.kind)))?;
    }
    let Value::Object(mut patched) = patched else {
        return Err(Error::invalid("data", "must stay an object"));
    };
    if written.contains(&None) {
        return Ok(Fields::from_data(&patched));
    }
    patched.retain(|name, _| written.contains(&Some(name.clone())));
    // Null makes validation refuse the removal of a field that only the default locale has.
    let is_shared = |name: &&String| {
        locale != collection.default_locale() && collection.field(name).is_some_and(|field| !field.localized)
    };
    for name in written.iter().flatten().filter(is_shared) {
        patched.entry(name).or_insert(Value::Null);
    }
    let own = fallback::own_values(collection, content, locale);
    let untouched: Fields =
        own.iter().filter(|(name, _)| !written.contains(&Some(name.to_string()))).collect();
    Ok(untouched.with(&Fields::from_data(&patched)))
}

fn source_of(operation: &PatchOperation) -> Option<&str> {
    match operation {
        PatchOperation::Copy(copy) => Some(copy.from.as_str()),
        PatchOperation::Move(moved) => Some(moved.from.as_str()),
        _ => None,
    }
}

/// The top-level field that a pointer leads into, or none for the whole of `data`.
fn field_of(pointer: &str) -> Option<String> {
    pointer.split('/').nth(1).map(|token| token.replace("~1", "/").replace("~0", "~"))
}

fn depth(value: &Value) -> usize {
    match value {
        Value::Array(items) => 1 + items.iter().map(depth).max().unwrap_or(0),
        Value::Object(members) => 1 + members.values().map(depth).max().unwrap_or(0),
        _ => 0,
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::testing::{catalog, content, operation};

    #[test]
    fn a_fallback_value_becomes_a_translation_only_where_it_is_written_to() {
        let (catalog, english) = (catalog(""), content(json!({"en": {"title": "A", "body": "B"}})));
        let operations = [operation(json!({"op": "replace", "path": "/title", "value": "Ä"}))];
        let german = apply(catalog.collection("pages").unwrap(), &english, &"de".into(), &operations);
        assert_eq!(Value::Object(german.unwrap().to_data()), json!({"title": "Ä"}));
    }
}
