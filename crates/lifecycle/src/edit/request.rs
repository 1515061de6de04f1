//! What a caller can ask to have written.

use docpath_core::Data;
use docpath_core::rows::Status;
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::Value;
use utoipa::ToSchema;
use uuid::Uuid;

use crate::{Document, Warning};

/// One write to one document.
#[derive(Debug, Clone)]
pub struct Edit {
    /// The collection's name.
    pub collection: String,
    /// Whom the change log names.
    pub actor: String,
    /// The state that the caller expects the document to be in.
    pub precondition: Precondition,
    /// What to do.
    pub operation: Operation,
}

/// What `If-Match` asks for.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub enum Precondition {
    /// Nothing.
    #[default]
    None,
    /// That the document exists.
    Exists,
    /// That it is at one of these revisions.
    Revisions(Vec<i64>),
}

/// The kinds of write.
#[derive(Debug, Clone)]
pub enum Operation {
    /// Makes a document.
    Create(Create),
    /// Makes a version.
    Update(Uuid, Update),
    /// Makes a draft version by RFC 6902 operations on `data`.
    Patch {
        /// The document's id.
        id: Uuid,
        /// The locale whose values change.
        locale: Option<String>,
        /// The operations.
        operations: Vec<Value>,
    },
    /// Changes the path, with no new version.
    ChangePath(Uuid, PathChange),
    /// Publishes the latest version, or withdraws the document.
    SetStatus(Uuid, Status),
    /// Makes a draft version from the one with this number.
    Restore(Uuid, i32),
    /// Makes a draft copy.
    Duplicate(Uuid),
    /// Deletes the document and frees its paths.
    Delete(Uuid),
    /// Brings it back, at another path if one is given.
    Undelete(Uuid, Option<String>),
}

/// A new document.
#[derive(Debug, Clone, Default, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Create {
    /// Its values.
    #[schema(value_type = HashMap<String, serde_json::Value>)]
    pub data: Data,
    /// Its path, which is never slugified. If absent or empty, one is derived.
    pub path: Option<String>,
    /// Must be the default locale.
    pub locale: Option<String>,
    /// `draft` if absent.
    pub status: Option<Status>,
    /// Its id. With one, a request can be repeated safely.
    pub id: Option<Uuid>,
    /// In a nested collection, the document under which a derived slug goes.
    pub parent: Option<Uuid>,
}

/// A new version.
#[derive(Debug, Clone, Default, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Update {
    /// Replaces the values of one locale. A translation holds localized fields only.
    #[schema(value_type = HashMap<String, serde_json::Value>)]
    pub data: Data,
    /// A new path, which takes effect at once.
    pub path: Option<String>,
    /// The locale of `data` and `path`; the default if absent.
    pub locale: Option<String>,
    /// `draft` if absent.
    pub status: Option<Status>,
}

/// A new path, given by exactly one of `path`, `parent` and `regenerate`.
#[derive(Debug, Clone, Default, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct PathChange {
    /// The whole path.
    pub path: Option<String>,
    /// The new parent, or null for the root. The document keeps its segment.
    #[serde(default, deserialize_with = "present")]
    #[schema(value_type = Option<Uuid>)]
    pub parent: Option<Option<Uuid>>,
    /// True derives the path from the latest version.
    pub regenerate: Option<bool>,
    /// The path's locale. Another than the default needs `localized_paths`.
    pub locale: Option<String>,
}

/// Keeps null apart from absent.
fn present<'de, D: Deserializer<'de>>(value: D) -> Result<Option<Option<Uuid>>, D::Error> {
    Option::deserialize(value).map(Some)
}

/// The document after a write.
#[derive(Debug, Clone, Serialize, ToSchema)]
pub struct Saved {
    /// Its latest version.
    #[serde(flatten)]
    pub document: Document,
    /// What was done differently than asked, or besides.
    pub warnings: Vec<Warning>,
    /// Whether the write made it.
    #[serde(skip)]
    pub created: bool,
}

impl Operation {
    /// The existing document that it is about.
    pub(super) fn target(&self) -> Option<Uuid> {
        match self {
            Self::Create(_) => None,
            Self::Update(id, _)
            | Self::Patch { id, .. }
            | Self::ChangePath(id, _)
            | Self::SetStatus(id, _)
            | Self::Restore(id, _)
            | Self::Duplicate(id)
            | Self::Delete(id)
            | Self::Undelete(id, _) => Some(*id),
        }
    }

    pub(super) fn locale(&self) -> Option<&str> {
        match self {
            Self::Create(Create { locale, .. })
            | Self::Update(_, Update { locale, .. })
            | Self::Patch { locale, .. }
            | Self::ChangePath(_, PathChange { locale, .. }) => locale.as_deref(),
            _ => None,
        }
    }
}

impl Precondition {
    /// Whether it holds for a document at `revision`, or for none.
    pub(super) fn holds(&self, revision: Option<i64>) -> bool {
        match self {
            Self::None => true,
            Self::Exists => revision.is_some(),
            Self::Revisions(allowed) => revision.is_some_and(|revision| allowed.contains(&revision)),
        }
    }
}
