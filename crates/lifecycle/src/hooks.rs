//! Where a Rust program can replace a built-in rule.

use std::collections::HashMap;
use std::sync::Arc;

use chrono::{DateTime, Utc};
use docpath_core::Data;
use docpath_core::rows::Status;
use docpath_core::slug::Slugifier;
use serde::Serialize;
use uuid::Uuid;

use crate::model::view::DocumentView;

/// Derives a document's path, instead of `use_as_path` or `path_pattern`.
pub trait PathGenerator: Send + Sync {
    /// The path for this data, or `None` if it gives none.
    ///
    /// In a nested collection the result is placed under the document's parent. It is validated
    /// like any other path. A `regenerate` policy compares the results for the old and the new
    /// data, so the same request must give the same answer.
    fn generate(&self, request: &PathRequest<'_>) -> Option<String>;
}

impl<F: Fn(&PathRequest<'_>) -> Option<String> + Send + Sync> PathGenerator for F {
    fn generate(&self, request: &PathRequest<'_>) -> Option<String> {
        self(request)
    }
}

/// What a [`PathGenerator`] is given.
#[non_exhaustive]
pub struct PathRequest<'a> {
    /// The collection's name.
    pub collection: &'a str,
    /// The locale that the path is for.
    pub locale: &'a str,
    /// The new values, with fallbacks filled in.
    pub data: &'a Data,
    /// The document before this write, unless it is being created.
    pub existing: Option<&'a Document>,
    pub(crate) slugify: &'a dyn Fn(&str) -> String,
}

impl PathRequest<'_> {
    /// The slug of `text`, by this collection's slugifier and in this locale.
    pub fn slugify(&self, text: &str) -> String {
        (self.slugify)(text)
    }
}

/// Makes what is appended, after a hyphen, to a path that is taken.
pub trait SuffixMaker: Send + Sync {
    /// The suffix for the `number`th document that wants `path`, counting from 2.
    ///
    /// Numbers may be asked for in any order, and more are asked for than are used.
    fn suffix(&self, path: &str, number: u32) -> String;
}

impl<F: Fn(&str, u32) -> String + Send + Sync> SuffixMaker for F {
    fn suffix(&self, path: &str, number: u32) -> String {
        self(path, number)
    }
}

/// The replaced rules, each for one collection or, under `None`, for the whole site.
#[derive(Clone, Default)]
pub struct Hooks {
    /// Replacements for the configured slug style.
    pub slugifiers: HashMap<Option<String>, Arc<dyn Slugifier>>,
    /// Replacements for `use_as_path` and `path_pattern`.
    pub generators: HashMap<Option<String>, Arc<dyn PathGenerator>>,
    /// Replacements for the counter and the random suffix.
    pub suffix_makers: HashMap<Option<String>, Arc<dyn SuffixMaker>>,
}

impl Hooks {
    /// The collections that a hook is installed for.
    pub(crate) fn collections(&self) -> impl Iterator<Item = &String> {
        let scopes = self.slugifiers.keys().chain(self.generators.keys());
        scopes.chain(self.suffix_makers.keys()).flatten()
    }
}

/// The collection's own hook, or else the site's.
pub(crate) fn hook_for<T: ?Sized>(
    hooks: &HashMap<Option<String>, Arc<T>>,
    collection: &str,
) -> Option<Arc<T>> {
    hooks.get(&Some(collection.to_owned())).or(hooks.get(&None)).cloned()
}

/// One version of a document, in one locale.
#[derive(Debug, Clone, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Document {
    /// Its id, which never changes.
    pub id: Uuid,
    /// Its id in another system.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub key: Option<String>,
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
    pub parent: Option<Uuid>,
    /// The status of the version shown.
    pub status: Status,
    /// The number of the version shown.
    pub version: i32,
    /// The version that the public sees. Only in answers that may show drafts.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub published_version: Option<i32>,
    /// Whether it has children. Only in lists of a nested collection.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub has_children: Option<bool>,
    /// Its values, with fallbacks filled in.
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

/// The stable form of a view. It is no method or `From`, which would put the view into the stable API.
pub fn document(view: DocumentView) -> Document {
    Document {
        id: view.id.0,
        key: view.key.map(|key| key.to_string()),
        collection: view.collection,
        locale: view.locale.into(),
        path: view.path.into(),
        path_locale: view.path_locale.into(),
        url: view.url,
        parent: view.parent.map(|parent| parent.0),
        status: view.status,
        version: view.version,
        published_version: view.published_version,
        has_children: view.has_children,
        data: view.data.to_data(),
        created_at: view.created_at,
        updated_at: view.updated_at,
        revision: view.revision,
    }
}
