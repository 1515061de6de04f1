//! Links to documents, and the list of all URLs.

use docpath_core::key::DocumentKey;
use docpath_core::locale::Locale;
use docpath_lifecycle::service::{links, urls};
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

/// Where a reader of one locale finds a document.
#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub struct Link {
    /// The path of its URL, percent-encoded.
    url: String,
    /// The whole of that URL, if a base URL is known.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    absolute_url: Option<String>,
    /// Its `use_as_title` field, cut at 1,000 characters.
    #[schema(required)]
    title: Option<String>,
}

impl From<links::Link> for Link {
    fn from(links::Link { url, absolute_url, title }: links::Link) -> Self {
        Self { url, absolute_url, title }
    }
}

/// A document above another in its tree.
#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub struct Ancestor {
    /// Its id.
    id: Uuid,
    /// Its `use_as_title` field, cut at 1,000 characters; null if it is not public.
    #[schema(required)]
    title: Option<String>,
    /// The path of its URL, percent-encoded; null if it is not public.
    #[schema(required)]
    url: Option<String>,
    /// The whole of that URL, if a base URL is known.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    absolute_url: Option<String>,
}

impl From<links::Ancestor> for Ancestor {
    fn from(links::Ancestor { id, link }: links::Ancestor) -> Self {
        let (url, absolute_url, title) =
            link.map(|link| (Some(link.url), link.absolute_url, link.title)).unwrap_or_default();
        Self { id: id.0, title, url, absolute_url }
    }
}

/// The URL of a published document in one locale in which it is really written.
#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub struct CanonicalUrl {
    /// Its path, percent-encoded.
    url: String,
    /// The whole of it, if a base URL is known.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    absolute_url: Option<String>,
    /// The document's id.
    id: Uuid,
    /// The document's id in another system, or null.
    #[schema(required, value_type = Option<String>)]
    key: Option<DocumentKey>,
    /// The collection's name.
    collection: String,
    /// The locale.
    #[schema(value_type = String)]
    locale: Locale,
}

impl From<urls::CanonicalUrl> for CanonicalUrl {
    fn from(
        urls::CanonicalUrl { url, absolute_url, id, key, collection, locale }: urls::CanonicalUrl,
    ) -> Self {
        Self { url, absolute_url, id: id.0, key, collection, locale }
    }
}
