//! Checking a document's `data` against its collection's fields.

use std::fmt;

use serde_json::Value;
use uuid::fmt::Hyphenated;

use crate::Data;
use crate::config::Collection;
use crate::field::{BLOCK_TYPE_KEY, Field, FieldType};
use crate::id::DocumentId;
use crate::limits::{DATA_DEPTH, RELATED_IDS};
use crate::slug::iso::Moment;

/// A key is the caller's text, so a message quotes only this many of its characters.
const QUOTED_KEY_CHARS: usize = 100;

/// A value that points at another document. Whether that exists is for the caller to check.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Relation<'a> {
    /// Where the value is, such as `data.body[2].author`.
    pub field: String,
    /// The name of the target's collection.
    pub collection: &'a str,
    /// The target's id.
    pub id: DocumentId,
}

/// The first fault in a document's `data`.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct DataError {
    /// Where it is, such as `data.body[2].text`.
    pub field: String,
    /// A sentence that names the field and the fault.
    pub message: String,
}

/// Checks `data` and returns its relations, from every depth.
///
/// A `translation` may hold localized fields only, and may leave any of them out.
pub fn validate<'a>(
    collection: &'a Collection,
    data: &Data,
    translation: bool,
) -> Result<Vec<Relation<'a>>, DataError> {
    let root = &Pointer::Root;
    check_storable(data)?;
    check_keys(&collection.fields, data, root, None)?;
    let mut relations = Vec::new();
    for field in &collection.fields {
        if translation && !field.localized && data.contains_key(&field.name) {
            let fault = "is not localized, so only the default locale can set it";
            return Err(Pointer::Key(root, &field.name).error(fault));
        }
        check_field(field, field.required && !translation, data, root, &mut relations)?;
    }
    Ok(relations)
}

/// Refuses what no field may hold, whatever its type: NUL, and too many levels.
pub fn check_storable(data: &Data) -> Result<(), DataError> {
    check_storable_object(data, &Pointer::Root, 1)
}

/// The way to a value. It lives on the stack, and becomes text only when it is needed.
enum Pointer<'a> {
    Root,
    Key(&'a Pointer<'a>, &'a str),
    Index(&'a Pointer<'a>, usize),
}

impl Pointer<'_> {
    fn error(&self, fault: impl fmt::Display) -> DataError {
        let field = self.to_string();
        DataError { message: format!("{field} {fault}."), field }
    }

    fn must_be(&self, expected: &str) -> DataError {
        self.error(format_args!("must be {expected}"))
    }

    fn must_be_one_of(&self, choices: &[impl fmt::Debug]) -> DataError {
        self.error(format_args!("must be one of {choices:?}"))
    }
}

impl fmt::Display for Pointer<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Root => f.write_str("data"),
            Self::Index(parent, index) => write!(f, "{parent}[{index}]"),
            Self::Key(parent, key) => {
                write!(f, "{parent}.")?;
                key.chars().take(QUOTED_KEY_CHARS).try_for_each(|c| match c.is_control() {
                    true => write!(f, "{}", c.escape_default()),
                    false => write!(f, "{c}"),
                })
            }
        }
    }
}

/// Postgres cannot store a NUL.
fn check_storable_value(value: &Value, place: &Pointer<'_>, depth: usize) -> Result<(), DataError> {
    match value {
        Value::String(text) if text.contains('\0') => Err(place.error("contains a NUL character")),
        Value::Array(_) | Value::Object(_) if depth > DATA_DEPTH => {
            Err(place.error(format_args!("is nested deeper than the limit of {DATA_DEPTH} levels")))
        }
        Value::Array(items) => items.iter().enumerate().try_for_each(|(index, item)| {
            check_storable_value(item, &Pointer::Index(place, index), depth + 1)
        }),
        Value::Object(object) => check_storable_object(object, place, depth),
        _ => Ok(()),
    }
}

fn check_storable_object(object: &Data, place: &Pointer<'_>, depth: usize) -> Result<(), DataError> {
    object.iter().try_for_each(|(key, value)| {
        let place = Pointer::Key(place, key);
        if key.contains('\0') {
            return Err(place.error("has a NUL character in its key"));
        }
        check_storable_value(value, &place, depth + 1)
    })
}

fn check_keys(
    fields: &[Field],
    object: &Data,
    place: &Pointer<'_>,
    also_allowed: Option<&str>,
) -> Result<(), DataError> {
    let is_known = |key: &str| Some(key) == also_allowed || fields.iter().any(|f| f.name == key);
    let Some(key) = object.keys().find(|key| !is_known(key)) else {
        return Ok(());
    };
    Err(Pointer::Key(place, key).error(match key.as_str() {
        "path" => "cannot be set, because the path is not a field: send \"path\" beside \"data\"",
        _ => "is not a field of this collection",
    }))
}

fn check_field<'a>(
    field: &'a Field,
    required: bool,
    object: &Data,
    parent: &Pointer<'_>,
    relations: &mut Vec<Relation<'a>>,
) -> Result<(), DataError> {
    let place = &Pointer::Key(parent, &field.name);
    let value = object.get(&field.name).unwrap_or(&Value::Null);
    let has_no_ids = field.many && value.as_array().is_some_and(Vec::is_empty);
    if required && (value.is_null() || value == "" || has_no_ids) {
        return Err(place.error("is required"));
    }
    if value.is_null() {
        return Ok(());
    }
    let expect = |holds: bool, what| {
        if holds { Ok(()) } else { Err(place.must_be(what)) }
    };
    let has_date_and_time = || {
        let moment = value.as_str().and_then(Moment::parse);
        moment.map_or((false, false), |m| (m.date.is_some(), m.time.is_some()))
    };
    match field.kind {
        FieldType::Text | FieldType::TextArea => expect(value.is_string(), "a string"),
        FieldType::Number => expect(value.is_number(), "a number"),
        FieldType::Boolean => expect(value.is_boolean(), "true or false"),
        FieldType::Json => Ok(()),
        FieldType::Date => expect(has_date_and_time() == (true, false), "a date such as 2030-12-31"),
        FieldType::Time => expect(has_date_and_time() == (false, true), "a time such as 18:30"),
        FieldType::Datetime => {
            expect(has_date_and_time() == (true, true), "a date and time such as 2030-12-31T18:30:00Z")
        }
        FieldType::Select if field.options.iter().any(|option| value == option) => Ok(()),
        FieldType::Select => Err(place.must_be_one_of(&field.options)),
        FieldType::Relation if field.many => {
            let ids = value.as_array().ok_or_else(|| place.must_be("a list of documents' ids"))?;
            if ids.len() > RELATED_IDS {
                return Err(place.error(format_args!("has more ids than the limit of {RELATED_IDS}")));
            }
            ids.iter()
                .enumerate()
                .try_for_each(|(index, id)| check_id(field, id, &Pointer::Index(place, index), relations))
        }
        FieldType::Relation => check_id(field, value, place, relations),
        FieldType::Group => check_object(field, value, place, relations),
        FieldType::Array | FieldType::Blocks => {
            let items = value.as_array().ok_or_else(|| place.must_be("a list"))?;
            items.iter().enumerate().try_for_each(|(index, item)| {
                check_object(field, item, &Pointer::Index(place, index), relations)
            })
        }
    }
}

fn check_id<'a>(
    field: &'a Field,
    value: &Value,
    place: &Pointer<'_>,
    relations: &mut Vec<Relation<'a>>,
) -> Result<(), DataError> {
    let id = value.as_str().and_then(|text| text.parse::<Hyphenated>().ok());
    let id = DocumentId(id.ok_or_else(|| place.must_be("a document's id"))?.into_uuid());
    let collection = field.collection.as_deref().unwrap_or_default();
    relations.push(Relation { field: place.to_string(), collection, id });
    Ok(())
}

/// Checks the value of a group, or one item of an array or of blocks.
fn check_object<'a>(
    field: &'a Field,
    value: &Value,
    place: &Pointer<'_>,
    relations: &mut Vec<Relation<'a>>,
) -> Result<(), DataError> {
    let object = value.as_object().ok_or_else(|| place.must_be("an object"))?;
    let (members, type_key) = match field.kind {
        FieldType::Blocks => (block_fields(field, object, place)?, Some(BLOCK_TYPE_KEY)),
        _ => (field.fields.as_slice(), None),
    };
    check_keys(members, object, place, type_key)?;
    members.iter().try_for_each(|m| check_field(m, m.required, object, place, relations))
}

fn block_fields<'a>(field: &'a Field, item: &Data, place: &Pointer<'_>) -> Result<&'a [Field], DataError> {
    let name = item.get(BLOCK_TYPE_KEY).and_then(Value::as_str);
    let block = field.blocks.iter().find(|block| Some(block.name.as_str()) == name);
    block.map(|block| block.fields.as_slice()).ok_or_else(|| {
        let names: Vec<_> = field.blocks.iter().map(|block| &block.name).collect();
        Pointer::Key(place, BLOCK_TYPE_KEY).must_be_one_of(&names)
    })
}
