//! Manual redirects.

use std::sync::Arc;

use axum::Json;
use axum::extract::State;
use axum::http::StatusCode;
use docpath_core::rows::RedirectRow;
use docpath_lifecycle::{Page, Redirect, SavedRedirect};
use serde::Deserialize;
use utoipa::{IntoParams, ToSchema};

use crate::app::App;
use crate::problem::Result;
use crate::request::access::Writer;
use crate::request::body::Object;
use crate::request::query::Query;
use crate::request::route::AtRedirect;

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct RedirectQuery {
    /// Only those whose `from` or `to` contains this.
    q: Option<String>,
    /// The `next` of the page before.
    after: Option<String>,
    /// The most items to return.
    #[param(minimum = 1, maximum = 1000)]
    limit: Option<usize>,
}

/// List manual redirects
#[utoipa::path(get, path = "/v1/redirects", operation_id = "listRedirects", tag = "Redirects",
    params(RedirectQuery),
    responses((status = 200, description = "A page of redirects.", body = inline(Page<Redirect>))))]
pub async fn list(
    State(app): State<Arc<App>>,
    Query(query): Query<RedirectQuery>,
) -> Result<Json<Page<Redirect>>> {
    Ok(Json(app.service.redirects(query.q.as_deref(), query.after.as_deref(), query.limit).await?))
}

/// A manual redirect to add.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct NewRedirect {
    /// The old URL, percent-encoded.
    #[schema(example = "/old")]
    from: String,
    /// A site URL or an `http(s)` one. A document's URL follows that document. Absent for 410.
    #[schema(example = "/about")]
    to: Option<String>,
    /// 301, 302, 307 or 308, or 410 without `to`. The first that fits if absent.
    status: Option<u16>,
    /// Whether URLs below `from` follow too.
    prefix: Option<bool>,
}

/// Add a manual redirect
#[utoipa::path(post, path = "/v1/redirects", operation_id = "createRedirect", tag = "Redirects",
    request_body = NewRedirect,
    responses((status = 201, description = "The redirect.", body = SavedRedirect)))]
pub async fn create(
    writer: Writer,
    Object(new): Object<NewRedirect>,
) -> Result<(StatusCode, Json<SavedRedirect>)> {
    let row =
        RedirectRow { from: new.from, to: new.to, status: new.status, prefix: new.prefix == Some(true) };
    Ok((StatusCode::CREATED, Json(writer.service.add_redirect(&writer.actor, row).await?)))
}

/// Remove a manual redirect
#[utoipa::path(delete, path = "/v1/redirects/{id}", operation_id = "deleteRedirect", tag = "Redirects",
    params(AtRedirect),
    responses((status = 204, description = "It is removed.")))]
pub async fn delete(writer: Writer, at: AtRedirect) -> Result<StatusCode> {
    writer.service.remove_redirect(&writer.actor, at.id).await?;
    Ok(StatusCode::NO_CONTENT)
}
