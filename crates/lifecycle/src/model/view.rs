//! Documents as callers are shown them.

use std::collections::BTreeMap;

use chrono::{DateTime, Utc};
use docpath_core::id::DocumentId;
use docpath_core::key::{DocumentKey, DocumentRef};
use docpath_core::locale::Locale;
use docpath_core::path::Path;
use docpath_core::rows::Status;
use docpath_core::values::Fields;

use crate::error::{Conflict, Warning};

/// One version of a document, in one locale.
#[derive(Debug, Clone, PartialEq)]
pub struct DocumentView {
    /// Its id.
    pub id: DocumentId,
    /// Its id in another system.
    pub key: Option<DocumentKey>,
    /// The collection's name.
    pub collection: String,
    /// The locale that was asked for.
    pub locale: Locale,
    /// Its path for that locale's chain.
    pub path: Path,
    /// The locale that the path belongs to.
    pub path_locale: Locale,
    /// The path of its canonical URL.
    pub url: String,
    /// The whole of that URL, if a base URL is known.
    pub absolute_url: Option<String>,
    /// Its parent.
    pub parent: Option<DocumentId>,
    /// The status of the version shown.
    pub status: Status,
    /// The number of the version shown.
    pub version: i32,
    /// The version that the public sees, where drafts are shown.
    pub published_version: Option<i32>,
    /// The paths that wait for publication, where drafts are shown.
    pub pending_paths: Option<BTreeMap<Locale, Path>>,
    /// Whether the public sees each of its translations, where drafts are shown.
    pub translations: Option<BTreeMap<Locale, Status>>,
    /// Whether it has children, in lists of a nested collection.
    pub has_children: Option<bool>,
    /// Its values, with fallbacks filled in.
    pub data: Fields,
    /// When it was created.
    pub created_at: DateTime<Utc>,
    /// When the version shown was saved.
    pub updated_at: DateTime<Utc>,
    /// A number that rises with every write to the document.
    pub revision: i64,
}

/// One entry in a document's list of versions.
#[derive(Debug, Clone)]
pub struct VersionSummary {
    /// Its number, from 1.
    pub version: i32,
    /// Published if it was, and the document has not been withdrawn.
    pub status: Status,
    /// Whether this is the version that the public sees.
    pub live: bool,
    /// Its `use_as_title` field in the default locale.
    pub title: Option<String>,
    /// When it was saved.
    pub created_at: DateTime<Utc>,
}

/// A form as an editor has filled it in so far.
#[derive(Debug, Clone, Default)]
pub struct PreviewRequest {
    /// Some or all values. With `id`, the stored ones fill in the rest.
    pub data: Fields,
    /// The typed path.
    pub path: Option<String>,
    /// The typed last segment.
    pub slug: Option<String>,
    /// How the form is saved; as published if absent.
    pub status: Option<Status>,
    /// The locale of `data` and `path`; the default if absent.
    pub locale: Option<String>,
    /// The document that is being edited.
    pub id: Option<DocumentRef>,
    /// In a nested collection, the document under which it goes.
    pub parent: Option<DocumentRef>,
}

/// What saving a form would do to its path.
#[derive(Debug, Clone, Default)]
pub struct Preview {
    /// The path that `data` derives, whether or not the document would take it.
    pub derived: Option<Path>,
    /// A free slug form of the typed path, if that differs.
    pub suggested: Option<Path>,
    /// Whether the document would get the path that is asked for.
    pub available: bool,
    /// The path that is asked for and taken, with a free one.
    pub taken: Option<Conflict>,
    /// The URL that the document would have, or else the one that is taken.
    pub url: Option<String>,
    /// The path that the document would have, unless that is random or refused.
    pub path: Option<Path>,
    /// What the save would warn of.
    pub warnings: Vec<Warning>,
    /// How many documents would move along.
    pub descendants: usize,
    /// Why the save would be refused as invalid.
    pub problem: Option<String>,
}

/// A URL that was asked for and not found.
#[derive(Debug, Clone)]
pub struct Miss {
    /// The URL, without its query string.
    pub url: String,
    /// How often it was asked for.
    pub count: i64,
    /// When it was last asked for.
    pub last_seen_at: DateTime<Utc>,
}
