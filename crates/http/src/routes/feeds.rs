//! What has changed, and what was asked for in vain.

use std::sync::Arc;

use axum::Json;
use axum::extract::State;
use axum::http::StatusCode;
use docpath_lifecycle::service::changes;
use docpath_lifecycle::service::misses::{self, MissRequest};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use crate::app::App;
use crate::problem::Result;
use crate::request::access::Access;
use crate::request::query::Query;
use crate::wire::change::Change;
use crate::wire::page::{Page, all};
use crate::wire::redirect::Miss;

/// Part of the change feed.
#[derive(Serialize, ToSchema)]
pub struct Changes {
    /// Empty if nothing that the token may see has changed up to `next`.
    items: Vec<Change>,
    /// The `after` of the next request.
    next: String,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct FeedQuery {
    /// The `next` of the answer before, or `now` to start at the present; the oldest change if absent.
    after: Option<String>,
    /// The most items to return; 100 if absent.
    #[param(minimum = 1, maximum = 1000)]
    limit: Option<usize>,
}

/// Follow the change feed
///
/// Gives each change once, also one that committed late.
#[utoipa::path(get, path = "/v1/changes", operation_id = "listChanges", tag = "Site",
    params(FeedQuery),
    responses((status = 200, description = "The next changes.", body = Changes)))]
pub async fn changes(
    State(app): State<Arc<App>>,
    access: Access,
    Query(page): Query<FeedQuery>,
) -> Result<Json<Changes>> {
    let (items, next) =
        changes::feed(&app.service, &access.caller()?.grant, page.after.as_deref(), page.limit).await?;
    Ok(Json(Changes { items: all(items), next }))
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct MissQuery {
    /// The site; the top-level one if absent.
    site: Option<String>,
    /// Only those that contain this.
    q: Option<String>,
    /// The `next` of the page before.
    after: Option<String>,
    /// The most items to return; 100 if absent.
    #[param(minimum = 1, maximum = 1000)]
    limit: Option<usize>,
}

/// URLs that are not found, the most requested first.
#[derive(Serialize, ToSchema)]
pub struct Misses(#[schema(inline)] Page<Miss>);

/// List missed URLs
#[utoipa::path(get, path = "/v1/misses", operation_id = "listMisses", tag = "Redirects",
    params(MissQuery),
    responses((status = 200, description = "The most requested URLs that are not found.", body = Misses)))]
pub async fn misses(State(app): State<Arc<App>>, Query(query): Query<MissQuery>) -> Result<Json<Misses>> {
    let request = MissRequest {
        site: query.site.as_deref(),
        containing: query.q.as_deref(),
        after: query.after.as_deref(),
        limit: query.limit,
    };
    Ok(Json(Misses(misses::list(&app.service, request).await?.into())))
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct DismissQuery {
    /// The site; the top-level one if absent.
    site: Option<String>,
    /// The URL as the list has it; all of the site's if absent.
    url: Option<String>,
}

/// Dismiss missed URLs
///
/// One that is missed again is counted anew.
#[utoipa::path(delete, path = "/v1/misses", operation_id = "dismissMisses", tag = "Redirects",
    params(DismissQuery),
    responses((status = 204, description = "They are off the list.")))]
pub async fn dismiss_misses(
    State(app): State<Arc<App>>,
    Query(query): Query<DismissQuery>,
) -> Result<StatusCode> {
    misses::dismiss(&app.service, query.site.as_deref(), query.url.as_deref()).await?;
    Ok(StatusCode::NO_CONTENT)
}
