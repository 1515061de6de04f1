//! What a sync remembers of each key, and what it answers.

use std::collections::BTreeMap;

use docpath_core::id::{CollectionId, DocumentId};
use docpath_core::key::DocumentKey;
use docpath_core::locale::Locale;
use docpath_core::sync::SyncDocument;

use super::content::weight;
use crate::error::Warning;

/// The highest `sourceVersion` that a key has come with.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct SourceVersion {
    /// The number.
    pub number: i64,
    /// Whether it said that the document is deleted.
    pub deleted: bool,
}

/// A source version to store.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct SourceVersionRow {
    /// The key's collection.
    pub collection: CollectionId,
    /// The key.
    pub key: DocumentKey,
    /// The number that the plan has read, and that must still be there.
    pub replaces: Option<i64>,
    /// The new one.
    pub version: SourceVersion,
}

/// What a sync has done with a document.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum SyncResult {
    /// It is new.
    Created,
    /// It has changed, or is back.
    Updated,
    /// It was as the CMS says.
    Unchanged,
    /// It has been deleted.
    Deleted,
    /// A later version has come before, so nothing was done.
    Outdated,
}

/// One document after a sync.
#[derive(Debug, Clone)]
pub struct Synced {
    /// Its line in a file, or its position in a request.
    pub line: u64,
    /// The collection's name.
    pub collection: String,
    /// Its key.
    pub key: DocumentKey,
    /// Its id, unless no document has ever had the key.
    pub id: Option<DocumentId>,
    /// What was done.
    pub result: SyncResult,
    /// Its public URL, by locale.
    pub urls: BTreeMap<Locale, String>,
    /// What was done differently than asked, or besides.
    pub warnings: Vec<Warning>,
}

/// Roughly what a document takes while it waits for its place.
pub(crate) fn bytes(document: &SyncDocument) -> usize {
    const FOR_EACH_LOCALE: usize = 500;
    document.locales.values().map(|locale| weight(&locale.data) + FOR_EACH_LOCALE).sum::<usize>()
        + FOR_EACH_LOCALE
}
