//! The pages that are built into the binary: the console, the path widget and the API's reference.

use std::borrow::Cow;
use std::sync::Arc;

use axum::http::header::{
    ACCESS_CONTROL_ALLOW_ORIGIN, CACHE_CONTROL, CONTENT_SECURITY_POLICY, CONTENT_TYPE, ETAG,
    X_CONTENT_TYPE_OPTIONS,
};
use axum::http::{HeaderMap, StatusCode, Uri};
use axum::response::{IntoResponse, Response};
use utoipa_swagger_ui::Config;

use super::conditions::IfNoneMatch;
use crate::problem::{Problem, Result};
use crate::{cors, etag};

const ADMIN_POLICY: &str =
    "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'; base-uri 'none'";
const WIDGET: &str = "docpath-field.js";

const DOCS_POLICY: &str = "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'; frame-ancestors 'none'; base-uri 'none'";
/// Swagger UI's own page has relative links, which work only under a trailing slash.
const DOCS_PAGE: &str = r#"<!doctype html>
<html lang="en">
  <meta charset="utf-8" />
  <meta name="viewport" content="width=device-width, initial-scale=1" />
  <title>docpath API</title>
  <link rel="icon" href="/admin/logo.svg" />
  <link rel="stylesheet" href="/docs/swagger-ui.css" />
  <div id="swagger-ui"></div>
  <script src="/docs/swagger-ui-bundle.js"></script>
  <script src="/docs/swagger-ui-standalone-preset.js"></script>
  <script src="/docs/swagger-initializer.js"></script>
</html>
"#;

/// Open the console
#[utoipa::path(get, path = "/admin", operation_id = "getConsole", tag = "Operations",
    params(IfNoneMatch),
    responses((status = 200, description = "The console's page.", body = String, content_type = "text/html")))]
pub async fn admin(headers: HeaderMap) -> Result<Response> {
    embedded("index.html", &headers)
}

pub async fn admin_file(uri: Uri, headers: HeaderMap) -> Result<Response> {
    embedded(file_name(&uri), &headers)
}

fn embedded(name: &str, headers: &HeaderMap) -> Result<Response> {
    let (media_type, content) = docpath_console::file(name).ok_or_else(Problem::unknown_route)?;
    let mut response = file(media_type, Cow::Borrowed(content), ADMIN_POLICY, headers);
    if name == WIDGET {
        // Browsers fetch modules under CORS, and the widget is for other sites' forms.
        response.headers_mut().insert(ACCESS_CONTROL_ALLOW_ORIGIN, cors::ANY_ORIGIN);
    }
    Ok(response)
}

/// Browse this document
#[utoipa::path(get, path = "/docs", operation_id = "getDocs", tag = "Operations",
    params(IfNoneMatch),
    responses((status = 200, description = "The reference's page.", body = String, content_type = "text/html")))]
pub async fn docs(headers: HeaderMap) -> Response {
    file("text/html; charset=utf-8", DOCS_PAGE.as_bytes().into(), DOCS_POLICY, &headers)
}

pub async fn docs_file(uri: Uri, headers: HeaderMap) -> Result<Response> {
    // The validator is another party's server.
    let config = Config::from("/openapi.json").use_base_layout().validator_url("none");
    let found = utoipa_swagger_ui::serve(file_name(&uri), Arc::new(config))
        .ok()
        .flatten()
        .ok_or_else(Problem::unknown_route)?;
    Ok(file(&found.content_type, found.bytes, DOCS_POLICY, &headers))
}

fn file_name(uri: &Uri) -> &str {
    uri.path().rsplit('/').next().unwrap_or_default()
}

fn file(media_type: &str, content: Cow<'static, [u8]>, policy: &str, request: &HeaderMap) -> Response {
    let tag = etag::of(&content, None);
    let headers = [
        (ETAG, tag.as_str()),
        (CACHE_CONTROL, "no-cache"),
        (CONTENT_SECURITY_POLICY, policy),
        (X_CONTENT_TYPE_OPTIONS, "nosniff"),
    ];
    if etag::is_known(request, tag.as_bytes()) {
        (StatusCode::NOT_MODIFIED, headers).into_response()
    } else {
        (headers, [(CONTENT_TYPE, media_type)], content).into_response()
    }
}
