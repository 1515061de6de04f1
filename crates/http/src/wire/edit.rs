//! Writes to a document, their previews and their answers.

use docpath_core::id::DocumentId;
use docpath_core::key::{DocumentKey, DocumentRef};
use docpath_core::values::Fields;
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
    #[serde(deserialize_with = "Fields::read")]
    #[schema(value_type = HashMap<String, serde_json::Value>)]
    data: Fields,
    /// Its path, which is never slugified. If absent or empty, one is derived.
    path: Option<String>,
    /// In a nested collection, the last segment of its path, instead of `path`.
    slug: Option<String>,
    /// Must be the default locale.
    locale: Option<String>,
    /// `draft` if absent.
    status: Option<Status>,
    /// Its id. With one, a request can be repeated safely.
    id: Option<Uuid>,
    /// Its id in another system, which also makes a request safe to repeat.
    #[schema(value_type = Option<String>, min_length = 1, max_length = 255)]
    key: Option<DocumentKey>,
    /// In a nested collection, the document under which its slug goes: an id, or `key:` and a key.
    #[schema(value_type = Option<String>)]
    parent: Option<DocumentRef>,
}

impl From<Create> for edit::Create {
    fn from(Create { data, path, slug, locale, status, id, key, parent }: Create) -> Self {
        Self { data, path, slug, locale, status: status.map(Into::into), id: id.map(DocumentId), key, parent }
    }
}

/// A new version.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Update {
    /// Replaces the values of one locale. A translation holds localized fields only.
    #[serde(deserialize_with = "Fields::read")]
    #[schema(value_type = HashMap<String, serde_json::Value>)]
    data: Fields,
    /// A new path, which takes effect at once.
    path: Option<String>,
    /// In a nested collection a new last segment, instead of `path`.
    slug: Option<String>,
    /// True derives the path from `data`, at once.
    regenerate: Option<bool>,
    /// A new parent, by its id or `key:` and its key, or null for the root.
    #[serde(default, deserialize_with = "present")]
    #[schema(value_type = Option<String>)]
    parent: Option<Option<DocumentRef>>,
    /// The locale of `data` and `path`; the default if absent.
    locale: Option<String>,
    /// `draft` if absent.
    status: Option<Status>,
}

impl From<Update> for edit::Update {
    fn from(Update { data, path, slug, regenerate, parent, locale, status }: Update) -> Self {
        let address = edit::Address { path, slug, regenerate: regenerate == Some(true), parent };
        Self { data, address, locale, status: status.map(Into::into) }
    }
}

/// A new path: one of `path`, `slug` and `regenerate`, or `parent`, or both.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct PathChange {
    /// The whole path.
    path: Option<String>,
    /// In a nested collection, its last segment.
    slug: Option<String>,
    /// The new parent, by its id or `key:` and its key, or null for the root.
    #[serde(default, deserialize_with = "present")]
    #[schema(value_type = Option<String>)]
    parent: Option<Option<DocumentRef>>,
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
    fn from(PathChange { path, slug, parent, regenerate, locale }: PathChange) -> Self {
        Self { address: edit::Address { path, slug, regenerate: regenerate == Some(true), parent }, locale }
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
    #[serde(default, deserialize_with = "Fields::read")]
    #[schema(value_type = HashMap<String, serde_json::Value>)]
    data: Fields,
    /// The typed path.
    path: Option<String>,
    /// In a nested collection the typed last segment, instead of `path`.
    slug: Option<String>,
    /// The locale of `data` and `path`; the default if absent.
    locale: Option<String>,
    /// How the form is saved; as `published` if absent.
    status: Option<Status>,
    /// The document that is being edited, which is never its own conflict: an id, or `key:` and a key.
    #[schema(value_type = Option<String>)]
    id: Option<DocumentRef>,
    /// In a nested collection, the document under which its slug goes.
    #[schema(value_type = Option<String>)]
    parent: Option<DocumentRef>,
}

impl From<PreviewRequest> for view::PreviewRequest {
    fn from(PreviewRequest { data, path, slug, locale, status, id, parent }: PreviewRequest) -> Self {
        Self { data, path, slug, locale, status: status.map(Into::into), id, parent }
    }
}

/// The document that has a path.
#[derive(Serialize, ToSchema)]
struct Holder {
    /// Its id.
    id: Uuid,
    /// Its collection, which may be another with the same prefix.
    collection: String,
    /// Its title, if it has one that the token may see.
    #[schema(required)]
    title: Option<String>,
}

impl From<error::Holder> for Holder {
    fn from(error::Holder { id, collection, title, .. }: error::Holder) -> Self {
        Self { id: id.0, collection, title }
    }
}

/// A path that another document has.
#[derive(Serialize, ToSchema)]
struct Taken {
    /// The locale in which it is taken.
    locale: String,
    /// The whole path.
    path: String,
}

/// What saving a form would do to its path.
#[derive(Serialize, ToSchema)]
pub struct Preview {
    /// The path that `data` derives, if any, whether or not the document would take it.
    #[schema(required)]
    derived: Option<String>,
    /// A free slug form of the typed path, if that differs.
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
    /// The path that the document would have, unless that is random or refused.
    #[schema(required)]
    path: Option<String>,
    /// The path that is asked for and that another document has. It may be another locale's.
    #[schema(required)]
    taken: Option<Taken>,
    /// That document.
    #[schema(required)]
    holder: Option<Holder>,
    /// What the save would warn of.
    warnings: Vec<Warning>,
    /// How many documents would move along.
    descendants: usize,
    /// Why a save would be refused as invalid.
    #[schema(required)]
    problem: Option<String>,
}

impl From<view::Preview> for Preview {
    fn from(preview: view::Preview) -> Self {
        let taken = preview.taken.as_ref();
        Self {
            derived: preview.derived.map(Into::into),
            suggested: preview.suggested.map(Into::into),
            available: preview.available,
            alternative: taken.and_then(|taken| taken.suggestion.clone()).map(Into::into),
            taken: taken
                .map(|taken| Taken { locale: taken.locale.to_string(), path: taken.path.to_string() }),
            url: preview.url,
            path: preview.path.map(Into::into),
            holder: taken.map(|taken| taken.holder.clone().into()),
            warnings: all(preview.warnings),
            descendants: preview.descendants,
            problem: preview.problem,
        }
    }
}
