//! The sitemap, or the index of its parts.

use std::sync::Arc;

use axum::extract::State;
use axum::http::header::{CONTENT_TYPE, ETAG, HOST, VARY};
use axum::http::{HeaderMap, HeaderValue, StatusCode};
use axum::response::{IntoResponse, Response};
use docpath_core::url::Host;
use docpath_formats::sitemap::index;
use docpath_lifecycle::service::sitemap::base;

use super::conditions::IfNoneMatch;
use crate::app::App;
use crate::problem::{Problem, Result};
use crate::request::forwarded;
use crate::request::query::Query;
use crate::sitemap::{BASE_BYTES, Origin, Part};
use crate::{cors, etag};

/// Get the sitemap
///
/// Every canonical URL of the host in `X-Forwarded-Host`, or else `Host`, with its alternates.
/// Past 50,000 URLs or 50 MB, it is an index of parts.
#[utoipa::path(get, path = "/sitemap.xml", operation_id = "getSitemap", tag = "Lookups",
    params(Part, IfNoneMatch),
    responses((status = 200, description = "A sitemap or an index.", body = String, content_type = "application/xml")))]
pub async fn sitemap(
    State(app): State<Arc<App>>,
    Query(part): Query<Part>,
    headers: HeaderMap,
) -> Result<Response> {
    let origin = origin(&app, &headers)?;
    let mut response = if part == Part::default() {
        whole(&app, origin, &headers).await?
    } else {
        urls(&app, origin, part).await?
    };
    app.caching.allow(response.headers_mut());
    response.headers_mut().append(VARY, HeaderValue::from_static("x-forwarded-host"));
    Ok(response)
}

async fn whole(app: &App, origin: Origin, headers: &HeaderMap) -> Result<Response> {
    let plan = app.sitemaps.plan(&app.service, &origin.host).await?;
    // Weak, because the body is read after the plan and may be newer.
    let tag = format!("W/\"{:x}\"", plan.digest());
    let response = if etag::is_known(headers, tag.as_bytes()) {
        StatusCode::NOT_MODIFIED.into_response()
    } else if !plan.needs_index() {
        urls(app, origin, Part::default()).await?
    } else {
        let address = |part| {
            format!("{}/sitemap.xml?{}", origin.base, serde_urlencoded::to_string(part).unwrap_or_default())
        };
        xml(index(&plan.parts().iter().map(address).collect::<Vec<_>>()))
    };
    Ok(([(ETAG, tag)], response).into_response())
}

async fn urls(app: &App, origin: Origin, part: Part) -> Result<Response> {
    app.sitemaps.stream(app.service.clone(), origin, part).await.map(xml)
}

fn xml(body: impl IntoResponse) -> Response {
    ([(CONTENT_TYPE, "application/xml; charset=utf-8")], body).into_response()
}

fn origin(app: &App, headers: &HeaderMap) -> Result<Origin> {
    let host = headers.get(HOST).and_then(|host| host.to_str().ok()).filter(|host| cors::is_host(host));
    let host = forwarded::host(headers).or(host);
    if let Some((host, base)) = base(&app.service.catalog(), host.and_then(Host::parse).as_ref()) {
        return Ok(Origin { host: Some(host), base });
    }
    let base = host.map(|host| format!("http://{host}")).filter(|base| base.len() <= BASE_BYTES);
    base.map(|base| Origin { host: None, base })
        .ok_or_else(|| Problem::invalid("Host", "must be a host name, because no base_url is configured"))
}
