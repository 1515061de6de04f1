//! A JSON object as a document's row, or as a document of a sync.

use docpath_core::Data;
use docpath_core::rows::{DocumentRow, Finding};
use serde_json::Value;

use super::row::{self, FIELD_PREFIX, RowMember, Target};
use crate::report::{Fault, quoted};

/// The keys that only a document of a sync has.
const SYNC_KEYS: [&str; 3] = ["locales", "deleted", "sourceVersion"];

pub fn read(mut object: Data, target: Target<'_>) -> Result<Finding<DocumentRow>, Fault> {
    let present =
        || SYNC_KEYS.into_iter().filter(|name| object.contains_key(*name) && !target.options.ignores(name));
    let collection = || target.collection(object.get("collection").and_then(Value::as_str));
    // A collection may have fields of those names.
    if !present().any(|name| collection().is_ok_and(|collection| collection.field(name).is_none())) {
        return row(object, target).map(Finding::Row);
    }
    let name = collection()?.name.clone();
    object.insert("collection".to_owned(), name.into());
    object.retain(|name, _| !target.options.ignores(name));
    let document = serde_path_to_error::deserialize(Value::from(object));
    Ok(Finding::Sync(document.map_err(|error| format!("the document is invalid: {error}"))?))
}

fn row(object: Data, target: Target<'_>) -> Result<DocumentRow, Fault> {
    let mut row = DocumentRow::default();
    let mut fields = Vec::new();
    let is_given = |data: &Value| !data.is_null() && data != "";
    let has_data = object.get("data").is_some_and(is_given) && !target.options.ignores("data");
    for (name, value) in object {
        match RowMember::find(|key| key == name) {
            _ if target.options.ignores(&name) => {}
            Some(key) => set(key, value, &mut row).map_err(|cause| format!("{name}: {cause}"))?,
            None => fields.push((name, value)),
        }
    }
    let own = Some(row.collection.as_str()).filter(|name| !name.is_empty());
    let collection = target.collection(own)?;
    for (name, value) in fields.extract_if(.., |(name, _)| row::is_key_column(collection, name)) {
        set(RowMember::Key, value, &mut row).map_err(|cause| format!("{name}: {cause}"))?;
    }
    if !has_data && fields.is_empty() {
        row.kept_fields = row::kept_fields(collection, |_| false);
    }
    for (name, value) in fields {
        let Some(field) = collection.field(name.strip_prefix(FIELD_PREFIX).unwrap_or(&name)) else {
            return Err(Fault::Invalid(format!(
                "unknown key {}, which is no field of {}; \
                 rename it, or leave it out with --ignore-column",
                quoted(&name),
                collection.name
            )));
        };
        row::set_field(&mut row, field.name.clone(), value)?;
    }
    // An ignored key is like a column that the file does not have.
    if row.kept_fields.is_empty() && !target.options.ignore_columns.is_empty() {
        let has_place = |name: &str| row.data.contains_key(name) || !target.options.ignores(name);
        row.kept_fields = row::kept_fields(collection, has_place);
    }
    row::finish(row, collection)
}

fn set(key: RowMember, value: Value, row: &mut DocumentRow) -> Result<(), String> {
    match (key, value) {
        (_, Value::Null) => {}
        (_, Value::String(text)) if text.is_empty() => {}
        (_, Value::String(text)) => key.set(row, text)?,
        (RowMember::Id | RowMember::Key, Value::Number(number)) => key.set(row, number.to_string())?,
        (RowMember::Data, Value::Object(data)) => row.data = data,
        (RowMember::Data, _) => return Err("must be an object".into()),
        (RowMember::Aliases, list) => {
            row.aliases = serde_json::from_value(list).map_err(|_| "must be a list of URLs")?;
        }
        _ => return Err("must be a string".into()),
    }
    Ok(())
}
