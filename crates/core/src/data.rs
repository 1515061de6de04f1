//! Checking a document's `data` against its collection's fields.

use std::collections::BTreeMap;
use std::fmt;

use compact_str::CompactString;
use serde_json::value::RawValue;
use uuid::fmt::Hyphenated;

use crate::config::Collection;
use crate::field::{BLOCK_TYPE_KEY, Field, FieldType};
use crate::id::DocumentId;
use crate::key::DocumentRef;
use crate::limits::{DATA_DEPTH, RELATED_IDS};
use crate::slug::iso::Moment;
use crate::values::{Fields, is_null};

/// One level of an object. What is below it stays text.
type Members<'a> = BTreeMap<CompactString, &'a RawValue>;

/// A key is the caller's text, so a message quotes only this many of its characters.
const QUOTED_KEY_CHARS: usize = 100;

/// A value that points at another document. Whether that exists is for the caller to check.
#[derive(Debug, Clone)]
pub struct Relation<'a> {
    /// Where the value is, such as `data.body[2].author`.
    pub field: String,
    /// The name of the target's collection.
    pub collection: &'a str,
    /// The target.
    pub target: DocumentRef,
    /// The value itself, as a slice of its field's text.
    pub value: &'a RawValue,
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

/// Which of its collection's fields some values are for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Extent {
    /// All, so the required ones must be there.
    Whole,
    /// Any of the localized ones.
    Translation,
    /// Any.
    Part,
}

/// Checks `data` and returns its relations, from every depth.
pub fn validate<'a>(
    collection: &'a Collection,
    data: &'a Fields,
    extent: Extent,
) -> Result<Vec<Relation<'a>>, DataError> {
    let root = &Pointer::Root;
    check_storable(data)?;
    check_keys(&collection.fields, data.iter().map(|(name, _)| name), root, None)?;
    let mut relations = Vec::new();
    for field in &collection.fields {
        let value = data.get(&field.name);
        if extent == Extent::Translation && !field.localized && value.is_some() {
            let fault = "is not localized, so only the default locale can set it";
            return Err(Pointer::Key(root, &field.name).error(fault));
        }
        check_field(field, field.required && extent == Extent::Whole, value, root, &mut relations)?;
    }
    Ok(relations)
}

/// Refuses what no field may hold, whatever its type: NUL, and too many levels.
fn check_storable(data: &Fields) -> Result<(), DataError> {
    check_storable_members(data.iter(), &Pointer::Root, 1)
}

fn as_text(value: &RawValue) -> Option<String> {
    serde_json::from_str(value.get()).ok()
}

fn as_list(value: &RawValue) -> Option<Vec<&RawValue>> {
    serde_json::from_str(value.get()).ok()
}

fn as_object(value: &RawValue) -> Option<Members<'_>> {
    serde_json::from_str(value.get()).ok()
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
fn check_storable_value(value: &RawValue, place: &Pointer<'_>, depth: usize) -> Result<(), DataError> {
    let text = value.get();
    match text.as_bytes().first() {
        Some(b'"') if text.contains("\\u0000") && as_text(value).is_some_and(|text| text.contains('\0')) => {
            Err(place.error("contains a NUL character"))
        }
        Some(b'[' | b'{') if depth > DATA_DEPTH => {
            Err(place.error(format_args!("is nested deeper than the limit of {DATA_DEPTH} levels")))
        }
        Some(b'[') => as_list(value).into_iter().flatten().enumerate().try_for_each(|(index, item)| {
            check_storable_value(item, &Pointer::Index(place, index), depth + 1)
        }),
        Some(b'{') => {
            let members = as_object(value).unwrap_or_default();
            check_storable_members(members.iter().map(|(key, value)| (key.as_str(), *value)), place, depth)
        }
        _ => Ok(()),
    }
}

fn check_storable_members<'a>(
    mut members: impl Iterator<Item = (&'a str, &'a RawValue)>,
    place: &Pointer<'_>,
    depth: usize,
) -> Result<(), DataError> {
    members.try_for_each(|(key, value)| {
        let place = Pointer::Key(place, key);
        if key.contains('\0') {
            return Err(place.error("has a NUL character in its key"));
        }
        check_storable_value(value, &place, depth + 1)
    })
}

fn check_keys<'a>(
    fields: &[Field],
    mut keys: impl Iterator<Item = &'a str>,
    place: &Pointer<'_>,
    also_allowed: Option<&str>,
) -> Result<(), DataError> {
    let is_known = |key: &str| Some(key) == also_allowed || fields.iter().any(|f| f.name == key);
    let Some(key) = keys.find(|key| !is_known(key)) else {
        return Ok(());
    };
    Err(Pointer::Key(place, key).error(match key {
        "path" => "cannot be set, because the path is not a field: send \"path\" beside \"data\"",
        _ => "is not a field of this collection",
    }))
}

fn check_field<'a>(
    field: &'a Field,
    required: bool,
    value: Option<&'a RawValue>,
    parent: &Pointer<'_>,
    relations: &mut Vec<Relation<'a>>,
) -> Result<(), DataError> {
    let (place, value) = (&Pointer::Key(parent, &field.name), value.filter(|value| !is_null(value)));
    if required && value.is_none_or(|value| value.get() == "\"\"" || (field.many && value.get() == "[]")) {
        return Err(place.error("is required"));
    }
    let Some(value) = value else { return Ok(()) };
    let expect = |holds: bool, what| {
        if holds { Ok(()) } else { Err(place.must_be(what)) }
    };
    let has_date_and_time = || {
        let moment = as_text(value).and_then(|text| Moment::parse(&text));
        moment.map_or((false, false), |m| (m.date.is_some(), m.time.is_some()))
    };
    let text = value.get();
    match field.kind {
        FieldType::Text | FieldType::TextArea => expect(text.starts_with('"'), "a string"),
        FieldType::Number => expect(text.starts_with(|c: char| c == '-' || c.is_ascii_digit()), "a number"),
        FieldType::Boolean => expect(matches!(text, "true" | "false"), "true or false"),
        FieldType::Json => Ok(()),
        FieldType::Date => expect(has_date_and_time() == (true, false), "a date such as 2030-12-31"),
        FieldType::Time => expect(has_date_and_time() == (false, true), "a time such as 18:30"),
        FieldType::Datetime => {
            expect(has_date_and_time() == (true, true), "a date and time such as 2030-12-31T18:30:00Z")
        }
        FieldType::Select if as_text(value).is_some_and(|text| field.options.contains(&text)) => Ok(()),
        FieldType::Select => Err(place.must_be_one_of(&field.options)),
        FieldType::Relation if field.many => {
            let ids = as_list(value).ok_or_else(|| place.must_be("a list of documents' ids"))?;
            if ids.len() > RELATED_IDS {
                return Err(place.error(format_args!("has more ids than the limit of {RELATED_IDS}")));
            }
            let mut ids = ids.into_iter().enumerate();
            ids.try_for_each(|(index, id)| check_id(field, id, &Pointer::Index(place, index), relations))
        }
        FieldType::Relation => check_id(field, value, place, relations),
        FieldType::Group => check_object(field, value, place, relations),
        FieldType::Array | FieldType::Blocks => {
            let items = as_list(value).ok_or_else(|| place.must_be("a list"))?;
            items.into_iter().enumerate().try_for_each(|(index, item)| {
                check_object(field, item, &Pointer::Index(place, index), relations)
            })
        }
    }
}

/// A stored id must have hyphens, so that filters can compare its text.
fn check_id<'a>(
    field: &'a Field,
    value: &'a RawValue,
    place: &Pointer<'_>,
    relations: &mut Vec<Relation<'a>>,
) -> Result<(), DataError> {
    let target = as_text(value).and_then(|text| match text.parse::<Hyphenated>() {
        Ok(id) => Some(DocumentId(id.into_uuid()).into()),
        Err(_) => text.parse().ok().filter(|name: &DocumentRef| name.key().is_some()),
    });
    let target = target.ok_or_else(|| place.must_be("a document's id"))?;
    let collection = field.collection.as_deref().unwrap_or_default();
    relations.push(Relation { field: place.to_string(), collection, target, value });
    Ok(())
}

/// Checks the value of a group, or one item of an array or of blocks.
fn check_object<'a>(
    field: &'a Field,
    value: &'a RawValue,
    place: &Pointer<'_>,
    relations: &mut Vec<Relation<'a>>,
) -> Result<(), DataError> {
    let object = as_object(value).ok_or_else(|| place.must_be("an object"))?;
    let (members, type_key) = match field.kind {
        FieldType::Blocks => (block_fields(field, &object, place)?, Some(BLOCK_TYPE_KEY)),
        _ => (field.fields.as_slice(), None),
    };
    check_keys(members, object.keys().map(CompactString::as_str), place, type_key)?;
    members
        .iter()
        .try_for_each(|m| check_field(m, m.required, object.get(&*m.name).copied(), place, relations))
}

fn block_fields<'a>(
    field: &'a Field,
    item: &Members<'_>,
    place: &Pointer<'_>,
) -> Result<&'a [Field], DataError> {
    let name = item.get(BLOCK_TYPE_KEY).and_then(|name| as_text(name));
    let block = field.blocks.iter().find(|block| Some(&block.name) == name.as_ref());
    block.map(|block| block.fields.as_slice()).ok_or_else(|| {
        let names: Vec<_> = field.blocks.iter().map(|block| &block.name).collect();
        Pointer::Key(place, BLOCK_TYPE_KEY).must_be_one_of(&names)
    })
}
