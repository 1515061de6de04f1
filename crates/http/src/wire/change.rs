//! The entries of the change feed.

use chrono::{DateTime, Utc};
use docpath_lifecycle::model::change::{ChangeView, LoggedChange};
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

use super::enums::Action;

/// One committed change.
#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub struct Change {
    /// When it was made.
    at: DateTime<Utc>,
    /// The name of the token that made it, or `cli`.
    actor: String,
    /// What it did.
    action: Action,
    /// The collection's name; null for a redirect or a configuration.
    #[schema(required)]
    collection: Option<String>,
    /// The document's id; null for a redirect or a configuration.
    #[schema(required)]
    document_id: Option<Uuid>,
    /// The locale of the write, or of the path that changed.
    #[schema(required)]
    locale: Option<String>,
    /// The path that the document left, or a redirect's `from`.
    #[schema(required)]
    from: Option<String>,
    /// The path that the document has afterwards, or a redirect's `to`.
    #[schema(required)]
    to: Option<String>,
    /// The URLs whose answer it changed, which a frontend should purge.
    urls: Vec<String>,
    /// True if those are too many to list, and else absent.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    purge_all: bool,
}

impl From<ChangeView> for Change {
    fn from(ChangeView { logged, collection, urls }: ChangeView) -> Self {
        let LoggedChange { at, actor, change, .. } = logged;
        Self {
            at,
            actor,
            action: change.action.into(),
            collection,
            document_id: change.document.map(|(_, id)| id.0),
            locale: change.locale.map(|locale| locale.to_string()),
            from: change.from,
            to: change.to,
            urls,
            purge_all: change.purges_all,
        }
    }
}
