//! What has changed, and what was asked for in vain.

use std::sync::Arc;

use axum::Json;
use axum::extract::State;
use docpath_lifecycle::{Change, Miss};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use crate::app::App;
use crate::problem::Result;
use crate::request::query::{PageQuery, Query};

/// Part of the change feed.
#[derive(Serialize, ToSchema)]
pub struct Changes {
    /// Empty if nothing has changed since `after`.
    items: Vec<Change>,
    /// The `after` of the next request.
    next: String,
}

/// Follow the change feed
///
/// Gives each change once, also one that committed late.
#[utoipa::path(get, path = "/v1/changes", operation_id = "listChanges", tag = "Site",
    params(PageQuery),
    responses((status = 200, description = "The next changes.", body = Changes)))]
pub async fn changes(State(app): State<Arc<App>>, Query(page): Query<PageQuery>) -> Result<Json<Changes>> {
    let (items, next) = app.service.changes(page.after.as_deref(), page.limit).await?;
    Ok(Json(Changes { items, next }))
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct MissQuery {
    /// The most items to return; 100 if absent.
    #[param(minimum = 1, maximum = 1000)]
    limit: Option<usize>,
}

/// URLs that are not found.
#[derive(Serialize, ToSchema)]
pub struct Misses {
    /// The most requested first.
    items: Vec<Miss>,
}

/// List missed URLs
#[utoipa::path(get, path = "/v1/misses", operation_id = "listMisses", tag = "Redirects",
    params(MissQuery),
    responses((status = 200, description = "The most requested URLs that are not found.", body = Misses)))]
pub async fn misses(State(app): State<Arc<App>>, Query(query): Query<MissQuery>) -> Result<Json<Misses>> {
    Ok(Json(Misses { items: app.service.misses(query.limit).await? }))
}
