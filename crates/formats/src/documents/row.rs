//! What a document's row means, in any format.

use docpath_core::config::{Collection, Config};
use docpath_core::rows::{DocumentRow, Status};
use serde_json::Value;

use super::aliases;
use crate::options::ReadOptions;
use crate::report::{Fault, listed, quoted};
use crate::source::columns::same_name;

/// Before a field's name, keeps it apart from a [`RowMember`] of that name.
pub const FIELD_PREFIX: &str = "data.";

/// What a row may hold besides fields.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum RowMember {
    Collection,
    Id,
    /// It is not among the named ones, because a field of its name comes first.
    Key,
    Path,
    Locale,
    Status,
    Aliases,
    Data,
}

impl RowMember {
    pub const NAMED: [(&str, Self); 7] = [
        ("collection", Self::Collection),
        ("id", Self::Id),
        ("path", Self::Path),
        ("locale", Self::Locale),
        ("status", Self::Status),
        ("aliases", Self::Aliases),
        ("data", Self::Data),
    ];

    /// The first key whose name `matches`.
    pub fn find(matches: impl Fn(&str) -> bool) -> Option<Self> {
        Self::NAMED.iter().find(|(name, _)| matches(name)).map(|(_, key)| *key)
    }

    /// Sets this part of `row` from a text that is not empty.
    pub fn set(self, row: &mut DocumentRow, text: String) -> Result<(), String> {
        let refused = |cause: &str| format!("{} {cause}", quoted(&text));
        match self {
            Self::Collection => row.collection = text,
            Self::Id => row.id = Some(text.parse().map_err(|_| refused(NOT_AN_ID))?),
            Self::Key => row.key = Some(text.parse().map_err(refused)?),
            Self::Path => row.path = Some(text),
            Self::Locale => row.locale = Some(text),
            Self::Status => {
                let known = STATUSES.iter().find(|(name, ..)| name.eq_ignore_ascii_case(&text));
                let (_, status, withheld) = known.ok_or_else(|| refused(NOT_A_STATUS))?;
                (row.status, row.withheld) = (Some(*status), *withheld);
            }
            Self::Aliases if text.starts_with('[') => {
                let aliases = serde_json::from_str(&text);
                row.aliases = aliases.map_err(|_| refused("is not a JSON list of URLs"))?;
            }
            Self::Aliases => row.aliases = aliases::split(&text),
            Self::Data => {
                let data: docpath_core::Data = serde_json::from_str(&text)
                    .map_err(|error| refused(&format!("is not a JSON object: {error}")))?;
                data.into_iter().try_for_each(|(name, value)| set_field(row, name, value))?;
            }
        }
        Ok(())
    }
}

/// The names of the column of a document's key. The second is for a collection with a field of the first.
pub const KEY_COLUMNS: [&str; 2] = ["key", "document_key"];

/// Whether a column holds the keys of the documents of `collection`.
pub fn is_key_column(collection: &Collection, column: &str) -> bool {
    KEY_COLUMNS.iter().any(|name| same_name(name, column))
        && !collection.fields.iter().any(|field| same_name(&field.name, column))
}

const NOT_AN_ID: &str =
    "is not a UUID; leave it out with --ignore-column, or write data.id for a field of that name";
const NOT_A_STATUS: &str = "is neither draft nor published; write data.status for a field of that name";

/// Each word for the status of a row's version, and for whether its locale is withheld.
const STATUSES: [(&str, Status, bool); 4] = [
    ("draft", Status::Draft, false),
    ("published", Status::Published, false),
    ("withheld", Status::Published, true),
    ("withheld_draft", Status::Draft, true),
];

/// What a file has as the `status` of `row`.
pub fn status_word(row: &DocumentRow) -> Option<&'static str> {
    let is_own =
        |(_, status, withheld): &&(_, _, _)| (Some(*status), *withheld) == (row.status, row.withheld);
    STATUSES.iter().find(is_own).map(|(word, ..)| *word)
}

/// Gives a field its value, which a row may do once.
pub fn set_field(row: &mut DocumentRow, name: String, value: Value) -> Result<(), String> {
    match row.data.entry(name) {
        serde_json::map::Entry::Occupied(taken) => {
            Err(format!("the field {} is given twice", quoted(taken.key())))
        }
        serde_json::map::Entry::Vacant(free) => {
            free.insert(value);
            Ok(())
        }
    }
}

/// The names of the fields of `collection` that a file has no place for.
pub fn kept_fields(collection: &Collection, has_place: impl Fn(&str) -> bool) -> Vec<String> {
    let names = collection.fields.iter().map(|field| &field.name);
    names.filter(|name| !has_place(name)).cloned().collect()
}

/// The site that a file is read for.
#[derive(Clone, Copy)]
pub struct Target<'a> {
    pub config: &'a Config,
    pub options: &'a ReadOptions,
}

impl<'a> Target<'a> {
    /// The collection of a row that names `own`.
    pub fn collection(self, own: Option<&str>) -> Result<&'a Collection, String> {
        let collections = &self.config.collections;
        let names = || listed(collections.keys().map(String::as_str));
        let unknown = |what, name| format!("{what} {} is not one of {}", quoted(name), names());
        match (own, self.options.collection.as_deref()) {
            (Some(name), _) => collections.get(name).ok_or_else(|| unknown("the collection", name)),
            (None, Some(name)) => collections.get(name).ok_or_else(|| unknown("--collection", name)),
            (None, None) => {
                collections.values().next().filter(|_| collections.len() == 1).ok_or_else(|| {
                    format!("no collection is named; pass --collection with one of {}", names())
                })
            }
        }
    }
}

/// Puts `row` in `collection`, unless text that some program failed to decode would reach its path.
pub fn finish(mut row: DocumentRow, collection: &Collection) -> Result<DocumentRow, Fault> {
    let damaged = |text: &&str| text.contains(char::REPLACEMENT_CHARACTER);
    let found = match (row.path.as_deref(), &collection.pattern) {
        (Some(path), _) => Some(path).filter(damaged),
        (None, Some(pattern)) => {
            let sources = pattern.fields();
            sources.filter_map(|name| row.data.get(name)?.as_str()).find(damaged)
        }
        (None, None) => None,
    };
    if let Some(text) = found {
        return Err(Fault::Invalid(format!(
            "{} would put U+FFFD, the mark of a character lost in an earlier conversion, \
             in a path; export the file again as UTF-8",
            quoted(text)
        )));
    }
    if row.collection.is_empty() {
        row.collection.clone_from(&collection.name);
    }
    Ok(row)
}
