//! What a load balancer, a monitor and a code generator ask.

use std::sync::Arc;

use axum::Json;
use axum::extract::State;
use axum::http::header::CONTENT_TYPE;
use axum::response::IntoResponse;
use docpath_lifecycle::error::Code;
use docpath_lifecycle::service::freshness::Trust;
use docpath_lifecycle::service::webhooks;
use serde::Serialize;
use utoipa::ToSchema;

use crate::app::App;
use crate::problem::{Problem, Result};

/// The answer of a check that passes.
#[derive(Serialize, ToSchema)]
pub struct Health {
    /// Always `ok`.
    status: &'static str,
}

/// Check that the process runs
#[utoipa::path(get, path = "/healthz", operation_id = "getHealth", tag = "Operations",
    responses((status = 200, description = "It runs, whatever the state of the database.", body = Health)))]
pub async fn health() -> Json<Health> {
    Json(Health { status: "ok" })
}

/// Check that the server can answer
#[utoipa::path(get, path = "/readyz", operation_id = "getReadiness", tag = "Operations",
    responses((status = 200, description = "The database answered within the last second.", body = Health)))]
pub async fn readiness(State(app): State<Arc<App>>) -> Result<Json<Health>> {
    match app.service.freshness.trust() {
        Trust::Current => Ok(health().await),
        Trust::Unconfirmed => {
            Err(Problem::new(Code::Unavailable, "the database has not answered for a second"))
        }
        Trust::Unreachable => Err(Problem::new(Code::Unavailable, "the database is unavailable")),
    }
}

/// Get the metrics
#[utoipa::path(get, path = "/metrics", operation_id = "getMetrics", tag = "Operations",
    responses((status = 200, description = "Metrics for Prometheus.", body = String, content_type = "application/openmetrics-text")))]
pub async fn metrics(State(app): State<Arc<App>>) -> Result<impl IntoResponse> {
    let backlogs = webhooks::backlogs(&app.service).await;
    let text = app.metrics.render(&app.service, app.lookups.cache_bytes(), &backlogs);
    let text = text.map_err(Problem::internal)?;
    Ok(([(CONTENT_TYPE, "application/openmetrics-text; version=1.0.0; charset=utf-8")], text))
}

/// Get this document
#[utoipa::path(get, path = "/openapi.json", operation_id = "getOpenApi", tag = "Operations",
    responses((status = 200, description = "The OpenAPI document.", body = Object)))]
pub async fn openapi(State(app): State<Arc<App>>) -> impl IntoResponse {
    ([(CONTENT_TYPE, "application/json")], app.openapi.clone())
}
