//! From documents to their URLs: those that a page links to, and all of them.

use std::sync::Arc;

use axum::Json;
use axum::extract::State;
use axum::http::HeaderMap;
use axum::response::{IntoResponse, Response};
use docpath_core::key::DocumentRef;
use docpath_lifecycle::service::{links, urls};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::conditions::IfNoneMatch;
use crate::answer::{Outcome, Rendered, Reuse};
use crate::app::App;
use crate::problem::Result;
use crate::request::body::Object;
use crate::request::query::{PageQuery, Query};
use crate::wire::link::{CanonicalUrl, Link};
use crate::wire::page::Page;

/// Documents to link to.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct LinksRequest {
    /// The documents.
    #[schema(max_items = 1000)]
    refs: Vec<LinkRef>,
    /// The reader's locale; the default locale if absent, or if a document's site lacks it.
    locale: Option<String>,
}

/// One document.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct LinkRef {
    /// The collection's name.
    #[schema(example = "posts")]
    collection: String,
    /// The document's id, or `key:` and its key.
    #[schema(value_type = String, example = "key:42")]
    id: DocumentRef,
}

/// A link for each document.
#[derive(Serialize, ToSchema)]
pub struct Links {
    /// In the order of the refs, with null for what is not public.
    items: Vec<Option<Link>>,
}

/// Get links to documents
///
/// The present URL and the title of each, so that content can store ids.
#[utoipa::path(post, path = "/v1/links", operation_id = "getLinks", tag = "Lookups",
    request_body = LinksRequest,
    responses((status = 200, description = "The links.", body = Links)))]
pub async fn links(State(app): State<Arc<App>>, Object(request): Object<LinksRequest>) -> Result<Response> {
    let refs: Vec<_> = request.refs.iter().map(|one| (one.collection.as_str(), &one.id)).collect();
    let (found, _charge) =
        app.answers.read(links::links(&app.service, &refs, request.locale.as_deref())).await?;
    Ok(Json(Links { items: found.into_iter().map(|link| link.map(Link::from)).collect() }).into_response())
}

/// List all URLs
///
/// Every canonical URL of every site, for a static build. A page has 1,000 unless `limit` says otherwise.
#[utoipa::path(get, path = "/v1/urls", operation_id = "listUrls", tag = "Lookups",
    params(PageQuery, IfNoneMatch),
    responses((status = 200, description = "A page of URLs.", body = inline(Page<CanonicalUrl>), headers(("ETag" = String)))))]
pub async fn urls(
    State(app): State<Arc<App>>,
    Query(query): Query<PageQuery>,
    headers: HeaderMap,
) -> Result<Response> {
    let (page, _charge) =
        app.answers.read(urls::list(&app.service, query.after.as_deref(), query.limit)).await?;
    let answer = Rendered::new(&Page::<CanonicalUrl>::from(page), None, Outcome::Found).seal();
    Ok(answer.respond(&headers, Reuse::Anyone(&app.caching)))
}
