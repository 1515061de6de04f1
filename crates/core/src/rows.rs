//! What the file formats and the service hand each other.

use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::Data;
use crate::key::DocumentKey;
pub use crate::redirect_row::{MatchKind, RedirectRow};
pub use crate::status::Status;
use crate::sync::SyncDocument;

/// One document in one locale, as a file holds it.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct DocumentRow {
    /// The collection's name.
    pub collection: String,
    /// The document's id, which its translations share.
    pub id: Option<Uuid>,
    /// Its id in another system, which its translations share too.
    #[serde(default)]
    pub key: Option<DocumentKey>,
    /// The explicit path.
    pub path: Option<String>,
    /// The locale of `data`; the default if absent.
    pub locale: Option<String>,
    /// The status; the import's own if absent.
    pub status: Option<Status>,
    /// Former URLs, percent-encoded.
    pub aliases: Vec<String>,
    /// The field values.
    pub data: Data,
    /// The fields that the file has no column or key for, which keep their stored values.
    ///
    /// Any other field that `data` lacks, such as one with an empty cell, loses its value.
    #[serde(default)]
    pub kept_fields: Vec<String>,
    /// Whether the row only gives translations an original, so that its own locale is to be withheld.
    #[serde(default)]
    pub withheld: bool,
}

/// What a file reader finds next.
#[derive(Debug, Clone, PartialEq)]
pub struct Entry<Row> {
    /// Where it starts in the file, counted from 1.
    pub line: u64,
    /// What stands there.
    pub finding: Finding<Row>,
}

/// The kinds of thing that a file reader finds.
#[derive(Debug, Clone, PartialEq)]
pub enum Finding<Row> {
    /// A row to import.
    Row(Row),
    /// A document as a sync states it, instead of a row for each locale.
    Sync(Box<SyncDocument>),
    /// Something invalid, which fails the import. The text names the cause.
    Invalid(String),
    /// Something past a limit, which fails the import. The text states the limit.
    TooLarge(String),
    /// The rules were written for another server, so one that cannot be used here is only left out.
    Foreign,
    /// Something left out on purpose.
    LeftOut {
        /// How many items this adds to the report's `skipped`.
        skipped: u64,
        /// What was left out, and why.
        message: String,
    },
}

impl<Row> Finding<Row> {
    /// The same finding, with another form of its row.
    pub fn map<Other>(self, convert: impl FnOnce(Row) -> Other) -> Finding<Other> {
        match self {
            Self::Row(row) => Finding::Row(convert(row)),
            Self::Sync(document) => Finding::Sync(document),
            Self::Invalid(message) => Finding::Invalid(message),
            Self::TooLarge(message) => Finding::TooLarge(message),
            Self::Foreign => Finding::Foreign,
            Self::LeftOut { skipped, message } => Finding::LeftOut { skipped, message },
        }
    }
}

/// One URL of a sitemap.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct SitemapUrl {
    /// The canonical URL, percent-encoded. It is a path if the site has no base URL.
    pub url: String,
    /// When the published version was saved.
    pub modified: chrono::DateTime<chrono::Utc>,
    /// Each `hreflang` of the document, `x-default` included, with its URL.
    pub alternates: Vec<(String, String)>,
}
