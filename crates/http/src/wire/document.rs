//! Documents and their versions.

use std::collections::BTreeMap;

use chrono::{DateTime, Utc};
use docpath_core::key::DocumentKey;
use docpath_core::locale::Locale;
use docpath_core::path::Path;
use docpath_core::values::Fields;
use docpath_lifecycle::model::view;
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

use super::enums::Status;

/// One version of a document, in one locale.
#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub struct Document {
    /// Its id, which never changes.
    id: Uuid,
    /// Its id in another system, if it has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false, value_type = Option<String>)]
    key: Option<DocumentKey>,
    /// The collection's name.
    collection: String,
    /// The locale that was asked for.
    #[schema(value_type = String)]
    locale: Locale,
    /// Its path for that locale's chain.
    #[schema(value_type = String)]
    path: Path,
    /// The locale that the path belongs to.
    #[schema(value_type = String)]
    path_locale: Locale,
    /// The path of its canonical URL, percent-encoded.
    url: String,
    /// The whole of that URL, if a base URL is known.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    absolute_url: Option<String>,
    /// Its parent, in a nested collection.
    #[schema(required)]
    parent: Option<Uuid>,
    /// The status of the version shown.
    status: Status,
    /// The number of the version shown.
    version: i32,
    /// The version that the public sees. Only in answers that may show drafts.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    published_version: Option<i32>,
    /// By locale, the paths that wait for publication. Only in answers that may show drafts.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false, value_type = Option<HashMap<String, String>>)]
    pending_paths: Option<BTreeMap<Locale, Path>>,
    /// By locale, its translations. Only in answers that may show drafts.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false, value_type = Option<HashMap<String, Translation>>)]
    translations: Option<BTreeMap<Locale, Translation>>,
    /// Whether it has children. Only in lists of a nested collection.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    has_children: Option<bool>,
    /// Its values, with fallbacks filled in.
    #[schema(value_type = HashMap<String, serde_json::Value>)]
    data: Fields,
    /// When it was created.
    created_at: DateTime<Utc>,
    /// When the version shown was saved.
    updated_at: DateTime<Utc>,
    #[serde(skip)]
    pub revision: i64,
}

/// One language of a document.
#[derive(Serialize, ToSchema)]
pub struct Translation {
    /// `published` if the public sees it.
    status: Status,
}

impl From<view::DocumentView> for Document {
    fn from(view: view::DocumentView) -> Self {
        let translation = |(locale, status)| (locale, Translation { status: Status::from(status) });
        Self {
            id: view.id.0,
            key: view.key,
            collection: view.collection,
            locale: view.locale,
            path: view.path,
            path_locale: view.path_locale,
            url: view.url,
            absolute_url: view.absolute_url,
            parent: view.parent.map(|id| id.0),
            status: view.status.into(),
            version: view.version,
            published_version: view.published_version,
            pending_paths: view.pending_paths,
            translations: view.translations.map(|all| all.into_iter().map(translation).collect()),
            has_children: view.has_children,
            data: view.data,
            created_at: view.created_at,
            updated_at: view.updated_at,
            revision: view.revision,
        }
    }
}

/// One entry in a document's list of versions.
#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub struct VersionSummary {
    /// Its number, from 1.
    version: i32,
    /// `published` if it was published and the document has not been withdrawn.
    status: Status,
    /// Whether this is the version that the public sees.
    live: bool,
    /// Its `use_as_title` field in the default locale.
    #[schema(required)]
    title: Option<String>,
    /// When it was saved.
    created_at: DateTime<Utc>,
}

impl From<view::VersionSummary> for VersionSummary {
    fn from(view::VersionSummary { version, status, live, title, created_at }: view::VersionSummary) -> Self {
        Self { version, status: status.into(), live, title, created_at }
    }
}
