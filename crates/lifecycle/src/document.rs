//! A document as callers see it.

use chrono::{DateTime, Utc};
use docpath_core::Data;
use docpath_core::limits::BATCH_ITEMS;
use docpath_core::rows::Status;
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

use crate::store::Stored;
use crate::{Error, Registered, Result, Site};

/// One version of a document, in one locale.
#[derive(Debug, Clone, Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Document {
    /// Its id, which never changes.
    pub id: Uuid,
    /// The collection's name.
    pub collection: String,
    /// The locale that was asked for.
    pub locale: String,
    /// Its path for that locale's chain.
    pub path: String,
    /// The locale that the path belongs to.
    pub path_locale: String,
    /// Its canonical URL, percent-encoded.
    pub url: String,
    /// Its parent, in a nested collection.
    #[schema(required)]
    pub parent: Option<Uuid>,
    /// The status of the version shown.
    pub status: Status,
    /// The number of the version shown.
    pub version: i32,
    /// The version that the public sees. Only in answers that may show drafts.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    pub published_version: Option<i32>,
    /// Whether it has children. Only in lists of a nested collection.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    pub has_children: Option<bool>,
    /// Its values, with fallbacks filled in.
    #[schema(value_type = HashMap<String, serde_json::Value>)]
    pub data: Data,
    /// When it was created.
    pub created_at: DateTime<Utc>,
    /// When the version shown was saved.
    pub updated_at: DateTime<Utc>,
    #[serde(skip)]
    revision: i64,
}

impl Document {
    /// A number that rises with every write to the document, also one that makes no version.
    pub fn revision(&self) -> i64 {
        self.revision
    }
}

impl Site {
    pub(crate) fn document(&self, collection: &Registered, stored: &Stored, locale: &str) -> Document {
        let chain = self.chain(locale);
        let (rank, path) = stored.places.nearest(chain);
        Document {
            id: stored.id,
            collection: collection.name.clone(),
            locale: locale.to_owned(),
            path: path.to_owned(),
            path_locale: chain[rank].clone(),
            url: self.url(collection, stored, locale),
            parent: stored.parent,
            status: stored.status,
            version: stored.version,
            published_version: stored.published_version,
            has_children: None,
            data: stored.content.merged(collection, chain, self.default_locale()),
            created_at: stored.created_at,
            updated_at: stored.updated_at,
            revision: stored.revision,
        }
    }
}

/// One entry in a document's list of versions.
#[derive(Debug, Clone, Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub struct VersionSummary {
    /// Its number, from 1.
    pub version: i32,
    /// `published` if it was published and the document has not been withdrawn.
    pub status: Status,
    /// Whether this is the version that the public sees.
    pub live: bool,
    /// Its `use_as_title` field in the default locale.
    #[schema(required)]
    pub title: Option<String>,
    /// When it was saved.
    pub created_at: DateTime<Utc>,
}

/// Part of a list.
#[derive(Debug, Clone, Serialize, ToSchema)]
pub struct Page<T> {
    /// This part.
    pub items: Vec<T>,
    /// The `after` of the next part, or null at the end.
    #[schema(required)]
    pub next: Option<String>,
}

impl<T> Page<T> {
    /// Makes a page of rows that were fetched with a limit of one more than `limit`.
    pub(crate) fn cut(mut items: Vec<T>, limit: usize, cursor: impl Fn(&T) -> String) -> Self {
        let more = items.len() > limit;
        items.truncate(limit);
        Self { next: items.last().filter(|_| more).map(cursor), items }
    }

    pub(crate) fn map<U>(self, convert: impl FnMut(T) -> U) -> Page<U> {
        Page { items: self.items.into_iter().map(convert).collect(), next: self.next }
    }
}

/// The size of a page: `limit` if it is in range, or `default` if it is absent.
pub(crate) fn page_size(limit: Option<usize>, default: usize) -> Result<usize> {
    match limit.unwrap_or(default) {
        limit @ 1..=BATCH_ITEMS => Ok(limit),
        _ => Err(Error::invalid("limit", format_args!("must be from 1 to {BATCH_ITEMS}"))),
    }
}

/// Reads an `after` that is a plain value.
pub(crate) fn cursor<T: std::str::FromStr>(after: Option<&str>) -> Result<Option<T>> {
    after.map(|text| text.parse().map_err(|_| bad_cursor())).transpose()
}

pub(crate) fn bad_cursor() -> Error {
    Error::invalid("after", "must be the `next` of an earlier answer")
}
