//! A sync and its answer.

use std::collections::{BTreeMap, HashMap};

use docpath_core::locale::Locale;
use docpath_lifecycle::model::sync;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use uuid::Uuid;

use super::edit::Warning;
use super::enums::Status;
use super::page::all;

/// How some documents should be.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct SyncBody {
    /// The documents, in any order.
    #[schema(value_type = Vec<SyncDocument>, max_items = 1000)]
    pub documents: Vec<docpath_core::sync::SyncDocument>,
}

/// One document of a CMS, in all its locales.
#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
struct SyncDocument {
    /// The collection's name.
    collection: String,
    /// Its id in the CMS.
    #[schema(min_length = 1, max_length = 255)]
    key: String,
    /// A document that takes the key, or the id for a new one.
    id: Option<Uuid>,
    /// Its parent, by its id or `key:` and its key. With none, it is a root or where its `path` says.
    parent: Option<String>,
    /// A number that rises with each change in the CMS. A lower one than the last changes nothing.
    source_version: Option<i64>,
    /// By locale. One that is left out is removed, or if it is the default, withheld.
    #[schema(nullable = false)]
    locales: Option<HashMap<String, SyncLocale>>,
    /// Whether it should not exist.
    #[schema(nullable = false)]
    deleted: Option<bool>,
}

/// One locale of a document of a CMS.
#[derive(Serialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct SyncLocale {
    /// Its values.
    #[schema(nullable = false)]
    data: Option<HashMap<String, serde_json::Value>>,
    /// The last segment of its path. With neither this nor `path`, the path is derived once and then stays.
    slug: Option<String>,
    /// The whole path.
    path: Option<String>,
    /// `draft` means that the public does not see this locale, and is the default where there are drafts.
    status: Option<Status>,
}

/// What a sync has done.
#[derive(Serialize, ToSchema)]
pub struct SyncAnswer {
    /// The documents, in the order of the request.
    pub items: Vec<Synced>,
}

/// One document after a sync.
#[derive(Serialize, ToSchema)]
pub struct Synced {
    /// The collection's name.
    collection: String,
    /// Its key.
    key: String,
    /// Its id; null if no document has ever had the key.
    #[schema(required)]
    id: Option<Uuid>,
    result: SyncResult,
    /// Its public URL, by locale.
    #[schema(value_type = HashMap<String, String>)]
    urls: BTreeMap<Locale, String>,
    /// What was done differently than asked, or besides.
    warnings: Vec<Warning>,
}

/// What a sync has done with a document. One that is `outdated` has had a later `sourceVersion` before.
#[derive(Serialize, ToSchema)]
#[serde(rename_all = "lowercase")]
enum SyncResult {
    Created,
    Updated,
    Unchanged,
    Deleted,
    Outdated,
}

impl From<sync::Synced> for Synced {
    fn from(sync::Synced { collection, key, id, result, urls, warnings, .. }: sync::Synced) -> Self {
        let result = match result {
            sync::SyncResult::Created => SyncResult::Created,
            sync::SyncResult::Updated => SyncResult::Updated,
            sync::SyncResult::Unchanged => SyncResult::Unchanged,
            sync::SyncResult::Deleted => SyncResult::Deleted,
            sync::SyncResult::Outdated => SyncResult::Outdated,
        };
        Self {
            collection,
            key: key.to_string(),
            id: id.map(|id| id.0),
            result,
            urls,
            warnings: all(warnings),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The types above only describe a request, which the core's own type reads.
    #[test]
    fn every_documented_member_is_read() {
        let (text, status) = (Some("a".to_owned()), Some(Status::Draft));
        let locale = SyncLocale { data: Some(HashMap::new()), slug: text.clone(), path: text, status };
        let documented = SyncDocument {
            collection: "pages".into(),
            key: "1".into(),
            id: Some(Uuid::max()),
            parent: Some("key:2".into()),
            source_version: Some(3),
            locales: Some([("en".into(), locale)].into()),
            deleted: Some(true),
        };
        let read = serde_json::from_str(&serde_json::to_string(&documented).unwrap()).unwrap();
        let docpath_core::sync::SyncDocument {
            collection: _,
            key: _,
            id,
            parent,
            source_version,
            locales,
            deleted,
        } = read;
        assert!(id.is_some() && parent.is_some() && source_version.is_some() && deleted);
        let docpath_core::sync::SyncLocale { data: _, slug, path, status } = &locales["en"];
        assert!(slug.is_some() && path.is_some() && status.is_some());
    }
}
