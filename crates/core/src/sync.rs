//! How a CMS says that one of its documents should be.

use std::collections::BTreeMap;

use serde::Deserialize;

use crate::id::DocumentId;
use crate::key::{DocumentKey, DocumentRef};
use crate::status::Status;
use crate::values::Fields;

/// One document of a sync, in all its locales.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
pub struct SyncDocument {
    /// The collection's name.
    pub collection: String,
    /// Its id in the CMS.
    pub key: DocumentKey,
    /// A document that takes the key, or the id for a new one.
    pub id: Option<DocumentId>,
    /// Its parent; the root if absent.
    pub parent: Option<DocumentRef>,
    /// A number that rises with each change in the CMS.
    pub source_version: Option<i64>,
    /// What it is in each locale.
    #[serde(default)]
    pub locales: BTreeMap<String, SyncLocale>,
    /// Whether it should not exist.
    #[serde(default)]
    pub deleted: bool,
}

/// One locale of a document of a sync.
#[derive(Debug, Clone, Default, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SyncLocale {
    /// Its values.
    #[serde(default, deserialize_with = "Fields::read")]
    pub data: Fields,
    /// The last segment of its path.
    pub slug: Option<String>,
    /// The whole path.
    pub path: Option<String>,
    /// Whether the public sees it.
    pub status: Option<Status>,
}
