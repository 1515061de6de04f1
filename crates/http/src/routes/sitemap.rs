//! The sitemap, or the index of its parts.

use std::sync::Arc;

use axum::extract::State;
use axum::http::header::{CONTENT_TYPE, ETAG, HOST};
use axum::http::{HeaderMap, StatusCode};
use axum::response::{IntoResponse, Response};
use docpath_formats::sitemap::index;

use super::IfNoneMatch;
use crate::app::App;
use crate::problem::{Problem, Result};
use crate::request::query::Query;
use crate::sitemap::{BASE_BYTES, Part};
use crate::{cors, etag};

/// Get the sitemap
///
/// Every canonical URL with its alternates. Past 50,000 URLs or 50 MB, it is an index of parts.
#[utoipa::path(get, path = "/sitemap.xml", operation_id = "getSitemap", tag = "Lookups",
    params(Part, IfNoneMatch),
    responses((status = 200, description = "A sitemap or an index.", body = String, content_type = "application/xml")))]
pub async fn sitemap(
    State(app): State<Arc<App>>,
    Query(part): Query<Part>,
    headers: HeaderMap,
) -> Result<Response> {
    let base = app.service.site().config.base_url.clone().map_or_else(|| base_of_host(&headers), Ok)?;
    let mut response = if part == Part::default() {
        whole(&app, base, &headers).await?
    } else {
        urls(&app, base, part).await?
    };
    app.caching.allow(response.headers_mut());
    Ok(response)
}

async fn whole(app: &App, base: String, headers: &HeaderMap) -> Result<Response> {
    let plan = app.sitemaps.plan(&app.service).await?;
    // Weak, because the body is read after the plan and may be newer.
    let tag = format!("W/\"{:x}\"", plan.digest);
    let response = if etag::is_known(headers, tag.as_bytes()) {
        StatusCode::NOT_MODIFIED.into_response()
    } else if plan.parts.is_empty() {
        urls(app, base, Part::default()).await?
    } else {
        let address =
            |part| format!("{base}/sitemap.xml?{}", serde_urlencoded::to_string(part).unwrap_or_default());
        xml(index(&plan.parts.iter().map(address).collect::<Vec<_>>()))
    };
    Ok(([(ETAG, tag)], response).into_response())
}

async fn urls(app: &App, base: String, part: Part) -> Result<Response> {
    app.sitemaps.stream(app.service.clone(), base, part).await.map(xml)
}

fn xml(body: impl IntoResponse) -> Response {
    ([(CONTENT_TYPE, "application/xml; charset=utf-8")], body).into_response()
}

fn base_of_host(headers: &HeaderMap) -> Result<String> {
    let host = headers.get(HOST).and_then(|host| host.to_str().ok()).filter(|host| cors::is_host(host));
    let base = host.map(|host| format!("http://{host}")).filter(|base| base.len() <= BASE_BYTES);
    base.ok_or_else(|| Problem::invalid("Host", "must be a host name, because no base_url is configured"))
}
