//! From a URL or a path to a document. Anonymous `GET`s are answered before they get here.

use std::sync::Arc;

use axum::Json;
use axum::extract::State;
use axum::http::{HeaderMap, Uri};
use axum::response::{IntoResponse, Response};
use docpath_lifecycle::service::lookups::{self, ResolveOptions};
use docpath_lifecycle::service::misses::Tally;
use docpath_lifecycle::service::scoped;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::conditions::IfNoneMatch;
use crate::answer::Reuse;
use crate::app::App;
use crate::lookup::{BY_PATH_ROUTE, Include, Lookup, RESOLVE_ROUTE, ResolveQuery};
use crate::problem::{Problem, Result};
use crate::request::access::Access;
use crate::request::body::Object;
use crate::request::query::{Query, ViewQuery};
use crate::request::route::InCollection;
use crate::wire::document::Document;
use crate::wire::enums::Visibility;
use crate::wire::page::all;
use crate::wire::verdict::{Resolution, Verdict};

/// Resolve a URL
///
/// Says what a frontend should send. The answer is 200 whatever the verdict.
#[utoipa::path(get, path = RESOLVE_ROUTE, operation_id = "resolve", tag = "Lookups",
    params(
        ("url" = String, Query, description = "A URL or its path, as a browser sends it. `+` is a plus.", example = "/about"),
        ResolveQuery, IfNoneMatch,
    ),
    responses(
        (status = 200, description = "The verdict.", body = Resolution, headers(
            ("ETag" = String),
            ("Docpath-Stale" = u64, description = "During an outage: seconds since it was known to be right."),
        )),
        (status = 403, description = "`ERR_FORBIDDEN`: `status=any` or `explain` needs a right."),
    ))]
pub async fn resolve(
    State(app): State<Arc<App>>,
    access: Access,
    uri: Uri,
    headers: HeaderMap,
) -> Result<Response> {
    look_up(&app, access, &uri, &headers).await
}

/// Find a document by its path
///
/// Tries the locale's chain, and matches current paths only.
#[utoipa::path(get, path = BY_PATH_ROUTE, operation_id = "findByPath", tag = "Lookups",
    params(
        InCollection,
        ("path" = String, Path, description = "The path, percent-encoded once. Its slashes may stay.", example = "about"),
        ViewQuery, IfNoneMatch,
    ),
    responses((status = 200, description = "The document.", body = Document, headers(
        ("ETag" = String),
        ("Docpath-Stale" = u64, description = "During an outage: seconds since it was known to be right."),
    ))))]
pub async fn find_by_path(
    State(app): State<Arc<App>>,
    access: Access,
    uri: Uri,
    headers: HeaderMap,
) -> Result<Response> {
    look_up(&app, access, &uri, &headers).await
}

async fn look_up(app: &App, access: Access, uri: &Uri, headers: &HeaderMap) -> Result<Response> {
    let lookup = Lookup::at(uri.path()).ok_or_else(Problem::unknown_route)?;
    let (rendered, _) = lookup.read(&app.service, uri.query(), access).await?;
    Ok(rendered.seal().respond(headers, Reuse::Nobody))
}

/// URLs to resolve.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct ResolveRequest {
    /// URLs or their paths, as a browser sends them.
    #[schema(max_items = 1000)]
    urls: Vec<String>,
    /// `any` also sees drafts, and needs a token that reads them.
    status: Option<Visibility>,
    /// `ancestors` adds the documents above each document.
    #[schema(inline)]
    include: Option<Include>,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct IncludeQuery {
    /// The same as `include` in the body.
    #[param(inline)]
    include: Option<Include>,
}

/// A verdict for each URL.
#[derive(Serialize, ToSchema)]
pub struct Verdicts {
    /// In the order of the URLs.
    items: Vec<Verdict>,
}

/// Resolve many URLs
#[utoipa::path(post, path = RESOLVE_ROUTE, operation_id = "resolveMany", tag = "Lookups",
    params(IncludeQuery), request_body = ResolveRequest,
    responses((status = 200, description = "The verdicts.", body = Verdicts)))]
pub async fn resolve_many(
    State(app): State<Arc<App>>,
    access: Access,
    Query(query): Query<IncludeQuery>,
    Object(request): Object<ResolveRequest>,
) -> Result<Response> {
    let urls: Vec<&str> = request.urls.iter().map(String::as_str).collect();
    let with_ancestors = request.include.or(query.include) == Some(Include::Ancestors);
    let options = ResolveOptions { with_ancestors, ..access.visibility(request.status)?.into() };
    let read = async {
        let (mut resolutions, _) = lookups::resolve(&app.service, &urls, options).await?;
        if let Access::Token(caller) = &access {
            scoped::confine(&app.service, &caller.grant, &urls, options, &mut resolutions).await?;
        }
        Ok::<_, Problem>(resolutions)
    };
    let (resolutions, _charge) = app.answers.read(read).await?;
    if access.is_anonymous() {
        resolutions
            .iter()
            .filter_map(|one| Tally::of(&one.resolution))
            .for_each(|tally| tally.count(&app.service));
    }
    Ok(Json(Verdicts { items: all(resolutions) }).into_response())
}
