//! What a caller can ask to have written.

use std::sync::Arc;

use docpath_core::id::DocumentId;
use docpath_core::key::{DocumentKey, DocumentRef};
use docpath_core::locale::Locale;
use docpath_core::rows::Status;
use docpath_core::values::Fields;
use serde_json::value::RawValue;

use super::token::Caller;
use super::view::DocumentView;
use crate::error::Warning;

/// One write to one document.
#[derive(Debug, Clone)]
pub struct Edit {
    /// The collection's name.
    pub collection: String,
    /// Who asks for it. It has the right to this kind of write, but perhaps not to publish.
    pub caller: Arc<Caller>,
    /// The state that the caller expects the document to be in.
    pub precondition: Precondition,
    /// Whether to plan it and store nothing.
    pub dry_run: bool,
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
    Update(DocumentId, Update),
    /// Makes a draft version by RFC 6902 operations on `data`.
    Patch {
        /// The document's id.
        id: DocumentId,
        /// The locale whose values change.
        locale: Option<String>,
        /// The operations.
        operations: Vec<Box<RawValue>>,
    },
    /// Changes the path, with no new version.
    ChangePath(DocumentId, PathChange),
    /// Publishes the latest version, or withdraws the document.
    SetStatus(DocumentId, Status),
    /// Releases one locale, or withholds it.
    SetLocaleStatus(DocumentId, String, Status),
    /// Removes the values and the path of one locale.
    RemoveTranslation(DocumentId, String),
    /// Makes a draft version from the one with this number.
    Restore(DocumentId, i32),
    /// Makes a draft copy.
    Duplicate(DocumentId),
    /// Deletes the document and frees its paths.
    Delete(DocumentId),
    /// Brings it back, at another path if one is given.
    Undelete(DocumentId, Option<String>),
}

/// A new document.
#[derive(Debug, Clone, Default)]
pub struct Create {
    /// Its values.
    pub data: Fields,
    /// Its path, which is never slugified. If absent or empty, one is derived.
    pub path: Option<String>,
    /// The last segment of its path, instead of `path`.
    pub slug: Option<String>,
    /// Must be the default locale.
    pub locale: Option<String>,
    /// `draft` if absent.
    pub status: Option<Status>,
    /// Its id. With one, a request can be repeated safely.
    pub id: Option<DocumentId>,
    /// Its id in another system, which also makes a request safe to repeat.
    pub key: Option<DocumentKey>,
    /// In a nested collection, the document under which its slug goes.
    pub parent: Option<DocumentRef>,
}

/// A new version.
#[derive(Debug, Clone, Default)]
pub struct Update {
    /// Replaces the values of one locale. A translation holds localized fields only.
    pub data: Fields,
    /// A new path, which takes effect at once.
    pub address: Address,
    /// The locale of `data` and `path`; the default if absent.
    pub locale: Option<String>,
    /// `draft` if absent.
    pub status: Option<Status>,
}

/// Where a document should be. At most one of `path`, `slug` and `regenerate` is given.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Address {
    /// The whole path.
    pub path: Option<String>,
    /// Its last segment.
    pub slug: Option<String>,
    /// Whether to derive the path from the document's values.
    pub regenerate: bool,
    /// The new parent, or null for the root. With nothing else, the document keeps its segment.
    pub parent: Option<Option<DocumentRef>>,
}

/// A new path, with no new version.
#[derive(Debug, Clone, Default)]
pub struct PathChange {
    /// Where the document should be.
    pub address: Address,
    /// The path's locale. Another than the default needs `localized_paths`.
    pub locale: Option<String>,
}

/// The document after a write.
#[derive(Debug, Clone)]
pub struct Saved {
    /// Its latest version.
    pub document: DocumentView,
    /// What was done differently than asked, or besides.
    pub warnings: Vec<Warning>,
    /// The public URLs that the write changes.
    pub moves: Moves,
    /// Whether the write made it.
    pub created: bool,
}

/// The public URLs that a write changes.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Moves {
    /// How many there are.
    pub count: usize,
    /// The first few, starting with the document's own.
    pub items: Vec<Move>,
}

/// A public URL that appears, changes or is withdrawn.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Move {
    /// The document.
    pub document: DocumentId,
    /// The URL's locale.
    pub locale: Locale,
    /// The URL before, unless it is new.
    pub from: Option<String>,
    /// The URL after, unless it is withdrawn.
    pub to: Option<String>,
}

impl Operation {
    /// The existing document that it is about.
    pub(crate) fn target(&self) -> Option<DocumentId> {
        match self {
            Self::Create(_) => None,
            Self::Update(id, _)
            | Self::Patch { id, .. }
            | Self::ChangePath(id, _)
            | Self::SetStatus(id, _)
            | Self::SetLocaleStatus(id, ..)
            | Self::RemoveTranslation(id, _)
            | Self::Restore(id, _)
            | Self::Duplicate(id)
            | Self::Delete(id)
            | Self::Undelete(id, _) => Some(*id),
        }
    }

    /// Whether it is meant to change the tree. Any other may turn out to.
    pub(crate) fn changes_tree(&self) -> bool {
        matches!(
            self,
            Self::Create(_)
                | Self::Duplicate(_)
                | Self::ChangePath(..)
                | Self::Delete(_)
                | Self::Undelete(..)
        )
    }

    /// The values that it brings.
    pub(crate) fn data(&self) -> Option<&Fields> {
        match self {
            Self::Create(Create { data, .. }) | Self::Update(_, Update { data, .. }) => Some(data),
            _ => None,
        }
    }

    pub(crate) fn locale(&self) -> Option<&str> {
        match self {
            Self::Create(Create { locale, .. })
            | Self::Update(_, Update { locale, .. })
            | Self::Patch { locale, .. }
            | Self::ChangePath(_, PathChange { locale, .. }) => locale.as_deref(),
            Self::SetLocaleStatus(_, locale, _) | Self::RemoveTranslation(_, locale) => Some(locale),
            _ => None,
        }
    }
}

impl Precondition {
    /// Whether it holds for a document at `revision`, or for none.
    pub(crate) fn holds(&self, revision: Option<i64>) -> bool {
        match self {
            Self::None => true,
            Self::Exists => revision.is_some(),
            Self::Revisions(allowed) => revision.is_some_and(|revision| allowed.contains(&revision)),
        }
    }
}
