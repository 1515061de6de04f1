//! What an editing form needs to know before it saves.

use std::collections::BTreeMap;
use std::sync::Arc;

use axum::Json;
use axum::extract::State;
use axum::response::{IntoResponse, Response};
use docpath_core::config::{Field, OnConflict, Regenerate};
use docpath_lifecycle::{Preview, PreviewRequest, Registered};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use uuid::Uuid;

use crate::app::App;
use crate::limits::LONG_SLUG_INPUT;
use crate::problem::{Problem, Result};
use crate::request::body::Object;
use crate::request::route::InCollection;

/// The site's configuration.
#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
struct Site<'a> {
    /// Its collections, by name.
    items: Vec<Collection<'a>>,
    locales: Locales<'a>,
    /// Its address, if one is configured.
    #[schema(required)]
    base_url: Option<&'a str>,
}

/// The site's languages.
#[derive(Serialize, ToSchema)]
struct Locales<'a> {
    /// The locale in which documents are created.
    default: &'a str,
    /// Every locale.
    available: &'a [String],
    /// For each locale, those that a read tries, in order.
    chains: &'a BTreeMap<String, Vec<String>>,
}

/// A kind of document.
#[derive(Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
struct Collection<'a> {
    /// Its id in the paths table.
    id: Uuid,
    /// Its name in routes.
    name: &'a str,
    /// A hash of what shapes its stored documents.
    fingerprint: &'a str,
    /// How many fingerprints it has had.
    version: i32,
    /// What its URLs start with, such as `/news` or `/`.
    url_prefix: String,
    /// The field that names a document.
    #[schema(required)]
    use_as_title: Option<&'a str>,
    /// The fields from which a path is derived.
    path_sources: Vec<&'a str>,
    /// Whether a write may stay unpublished.
    drafts: bool,
    /// Whether documents form a tree.
    nested: bool,
    /// Whether each locale may have a path of its own.
    localized_paths: bool,
    /// Whether former paths are remembered.
    redirects: bool,
    on_conflict: OnConflict,
    /// Whether every path gets a random suffix.
    always_unique: bool,
    regenerate: Regenerate,
    /// The path of the document that is served at the prefix itself.
    #[schema(required)]
    home: Option<&'a str>,
    /// What `data` may hold.
    fields: &'a [Field],
}

impl<'a> From<&'a Registered> for Collection<'a> {
    fn from(collection: &'a Registered) -> Self {
        let mut path_sources = Vec::new();
        for field in collection.pattern.iter().flat_map(|pattern| pattern.fields()) {
            if !path_sources.contains(&field) {
                path_sources.push(field);
            }
        }
        Self {
            id: collection.id,
            name: &collection.name,
            fingerprint: &collection.fingerprint,
            version: collection.version,
            url_prefix: format!("/{}", collection.url_prefix),
            use_as_title: collection.use_as_title.as_deref(),
            path_sources,
            drafts: collection.drafts,
            nested: collection.nested,
            localized_paths: collection.localized_paths,
            redirects: collection.redirects,
            on_conflict: collection.on_conflict,
            always_unique: collection.always_unique,
            regenerate: collection.regenerate,
            home: collection.home.as_deref(),
            fields: &collection.fields,
        }
    }
}

/// List the collections and locales
#[utoipa::path(get, path = "/v1/collections", operation_id = "listCollections", tag = "Site",
    responses((status = 200, description = "The site's configuration.", body = Site)))]
pub async fn collections(State(app): State<Arc<App>>) -> Response {
    let site = app.service.site();
    let locales = &site.config.locales;
    let described = Site {
        items: site.collections().map(Collection::from).collect(),
        locales: Locales {
            default: &locales.default,
            available: &locales.available,
            chains: &locales.chains,
        },
        base_url: site.config.base_url.as_deref(),
    };
    Json(described).into_response()
}

/// A text to slugify.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct SlugRequest {
    /// The text.
    input: String,
    /// The collection whose rules apply; the site's if absent.
    collection: Option<String>,
    /// The text's locale; the default locale if absent.
    locale: Option<String>,
}

/// The slug of a text.
#[derive(Serialize, ToSchema)]
pub struct Slug {
    /// Empty if nothing of the text remains.
    slug: String,
}

/// Suggest a slug
///
/// It says nothing of whether that path is free.
#[utoipa::path(post, path = "/v1/slug/suggest", operation_id = "suggestSlug", tag = "Site",
    request_body = SlugRequest,
    responses((status = 200, description = "The slug.", body = Slug)))]
pub async fn suggest_slug(
    State(app): State<Arc<App>>,
    Object(request): Object<SlugRequest>,
) -> Result<Json<Slug>> {
    let (is_long, service) = (request.input.len() > LONG_SLUG_INPUT, app.service.clone());
    let suggest = move || {
        service.site().suggest(&request.input, request.collection.as_deref(), request.locale.as_deref())
    };
    if !is_long {
        return Ok(Json(Slug { slug: suggest()? }));
    }
    let turn = app.long_slugs.clone().acquire_owned().await.map_err(|_| Problem::overloaded("long slugs"))?;
    let outcome = tokio::task::spawn_blocking(move || (suggest(), turn).0).await;
    let slug = outcome.map_err(|error| Problem::unavailable("the slugifier failed", error))??;
    Ok(Json(Slug { slug }))
}

/// Preview a path
///
/// The path that a save would give, and whether it is free.
#[utoipa::path(post, path = "/v1/collections/{collection}/path-preview", operation_id = "previewPath", tag = "Site",
    params(InCollection), request_body = PreviewRequest,
    responses((status = 200, description = "The preview.", body = Preview)))]
pub async fn preview_path(
    State(app): State<Arc<App>>,
    at: InCollection,
    Object(request): Object<PreviewRequest>,
) -> Result<Json<Preview>> {
    Ok(Json(app.service.preview(&at.collection, request).await?))
}
