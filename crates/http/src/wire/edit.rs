//! Writes to a document, their previews and their answers.

use docpath_core::Data;
use docpath_core::id::DocumentId;
use docpath_lifecycle::error;
use docpath_lifecycle::model::{edit, view};
use serde::{Deserialize, Deserializer, Serialize};
use utoipa::ToSchema;
use uuid::Uuid;

use super::document::Document;
use super::enums::Status;
use super::page::all;

/// A new document.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Create {
    /// Its values.
    #[schema(value_type = HashMap<String, serde_json::Value>)]
    data: Data,
    /// Its path, which is never slugified. If absent or empty, one is derived.
    path: Option<String>,
    /// Must be the default locale.
    locale: Option<String>,
    /// `draft` if absent.
    status: Option<Status>,
    /// Its id. With one, a request can be repeated safely.
    id: Option<Uuid>,
    /// In a nested collection, the document under which a derived slug goes.
    parent: Option<Uuid>,
}

impl From<Create> for edit::Create {
    fn from(Create { data, path, locale, status, id, parent }: Create) -> Self {
        let (id, parent) = (id.map(DocumentId), parent.map(DocumentId));
        Self { data, path, locale, status: status.map(Into::into), id, parent }
    }
}

/// A new version.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Update {
    /// Replaces the values of one locale. A translation holds localized fields only.
    #[schema(value_type = HashMap<String, serde_json::Value>)]
    data: Data,
    /// A new path, which takes effect at once.
    path: Option<String>,
    /// The locale of `data` and `path`; the default if absent.
    locale: Option<String>,
    /// `draft` if absent.
    status: Option<Status>,
}

impl From<Update> for edit::Update {
    fn from(Update { data, path, locale, status }: Update) -> Self {
        Self { data, path, locale, status: status.map(Into::into) }
    }
}

/// A new path, given by exactly one of `path`, `parent` and `regenerate`.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct PathChange {
    /// The whole path.
    path: Option<String>,
    /// The new parent, or null for the root. The document keeps its segment.
    #[serde(default, deserialize_with = "present")]
    #[schema(value_type = Option<Uuid>)]
    parent: Option<Option<DocumentId>>,
    /// True derives the path from the latest version.
    regenerate: Option<bool>,
    /// The path's locale. Another than the default needs `localized_paths`.
    locale: Option<String>,
}

/// Tells a null from an absent key.
fn present<'de, D: Deserializer<'de>, T: Deserialize<'de>>(value: D) -> Result<Option<T>, D::Error> {
    T::deserialize(value).map(Some)
}

impl From<PathChange> for edit::PathChange {
    fn from(PathChange { path, parent, regenerate, locale }: PathChange) -> Self {
        Self { path, parent, regenerate, locale }
    }
}

/// The document after a write.
#[derive(Serialize, ToSchema)]
pub struct Saved {
    /// Its latest version.
    #[serde(flatten)]
    pub document: Document,
    #[serde(flatten)]
    pub effects: Effects,
}

/// What a write does besides changing the document.
#[derive(Serialize, ToSchema)]
pub struct Effects {
    /// What was done differently than asked, or besides.
    warnings: Vec<Warning>,
    moves: Moves,
}

impl From<edit::Saved> for Saved {
    fn from(saved: edit::Saved) -> Self {
        let moves = Moves { count: saved.moves.count, items: all(saved.moves.items) };
        Self { document: saved.document.into(), effects: Effects { warnings: all(saved.warnings), moves } }
    }
}

/// The public URLs that a write changes, in any locale and for descendants too.
#[derive(Serialize, ToSchema)]
struct Moves {
    /// How many there are.
    count: usize,
    /// The first 20, starting with the document's own.
    items: Vec<Move>,
}

/// A public URL that appears, changes or is withdrawn.
#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
struct Move {
    /// The document.
    document_id: Uuid,
    /// The URL's locale.
    locale: String,
    /// The URL before; null for a new one.
    #[schema(required)]
    from: Option<String>,
    /// The URL after; null for a withdrawn one.
    #[schema(required)]
    to: Option<String>,
}

impl From<edit::Move> for Move {
    fn from(edit::Move { document, locale, from, to }: edit::Move) -> Self {
        Self { document_id: document.0, locale: locale.to_string(), from, to }
    }
}

/// Something that a successful write did differently than asked, or did besides.
#[derive(Serialize, ToSchema)]
pub struct Warning {
    /// A stable name, such as `path_suffixed`.
    code: &'static str,
    /// A sentence for the editor.
    message: String,
}

impl From<error::Warning> for Warning {
    fn from(error::Warning { code, message }: error::Warning) -> Self {
        Self { code, message }
    }
}

/// A form as an editor has filled it in so far.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct PreviewRequest {
    /// Some or all values. With `id`, the stored ones fill in the rest.
    #[serde(default)]
    #[schema(value_type = HashMap<String, serde_json::Value>)]
    data: Data,
    /// The typed path.
    path: Option<String>,
    /// The locale of `data` and `path`; the default if absent.
    locale: Option<String>,
    /// The document that is being edited, which is never its own conflict.
    id: Option<Uuid>,
    /// In a nested collection, the document under which a derived slug goes.
    parent: Option<Uuid>,
}

impl From<PreviewRequest> for view::PreviewRequest {
    fn from(PreviewRequest { data, path, locale, id, parent }: PreviewRequest) -> Self {
        Self { data, path, locale, id: id.map(DocumentId), parent: parent.map(DocumentId) }
    }
}

/// What publishing a form would do to its path.
#[derive(Serialize, ToSchema)]
pub struct Preview {
    /// The path that `data` derives, if any, whether or not the document would take it.
    #[schema(required)]
    derived: Option<String>,
    /// The slug form of the typed path, if that differs.
    #[schema(required)]
    suggested: Option<String>,
    /// Whether the document can have the path.
    available: bool,
    /// A free path, if this one is taken.
    #[schema(required)]
    alternative: Option<String>,
    /// The URL that the document would have, or else the one that is taken.
    #[schema(required)]
    url: Option<String>,
    /// How many documents would move along.
    descendants: usize,
    /// Why a save would be refused as invalid.
    #[schema(required)]
    problem: Option<String>,
}

impl From<view::Preview> for Preview {
    fn from(preview: view::Preview) -> Self {
        Self {
            derived: preview.derived.map(Into::into),
            suggested: preview.suggested.map(Into::into),
            available: preview.available,
            alternative: preview.alternative.map(Into::into),
            url: preview.url,
            descendants: preview.descendants,
            problem: preview.problem,
        }
    }
}
