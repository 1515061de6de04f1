//! What an editing form needs to know before it saves.

use std::sync::Arc;

use axum::Json;
use axum::extract::State;
use axum::response::{IntoResponse, Response};
use docpath_lifecycle::service::edits;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::app::App;
use crate::limits::LONG_SLUG_INPUT;
use crate::problem::{Problem, Result};
use crate::request::access::Access;
use crate::request::body::Object;
use crate::request::route::InCollection;
use crate::wire::edit::{Preview, PreviewRequest};
use crate::wire::site::Site;

/// List the collections and locales
#[utoipa::path(get, path = "/v1/collections", operation_id = "listCollections", tag = "Site",
    responses((status = 200, description = "The site's configuration.", body = Site)))]
pub async fn collections(State(app): State<Arc<App>>, access: Access) -> Result<Response> {
    Ok(Json(Site::new(&app.service.catalog(), access.caller()?)).into_response())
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
        service.catalog().suggest(&request.input, request.collection.as_deref(), request.locale.as_deref())
    };
    if !is_long {
        return Ok(Json(Slug { slug: suggest()? }));
    }
    let turn = app.long_slugs.clone().acquire_owned().await.map_err(|_| Problem::overloaded("long slugs"))?;
    let outcome = tokio::task::spawn_blocking(move || (suggest(), turn).0).await;
    let slug = outcome.map_err(Problem::internal)??;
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
    access: Access,
    at: InCollection,
    Object(request): Object<PreviewRequest>,
) -> Result<Json<Preview>> {
    Ok(Json(
        edits::preview(&app.service, &access.caller()?.grant, &at.collection, &request.into()).await?.into(),
    ))
}
