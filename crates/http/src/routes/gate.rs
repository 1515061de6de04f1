//! The gate's two routes. The gateway answers them before they get here, whatever their query and token.

use std::sync::Arc;

use axum::extract::State;
use axum::http::HeaderMap;
use axum::response::Response;
use utoipa::IntoParams;

use crate::app::App;
use crate::lookup::{GATE_ROUTE, Gate, MISSING_ROUTE};

/// Describes the headers that name the URL.
#[derive(IntoParams)]
#[into_params(names("X-Forwarded-Uri", "X-Original-URI", "X-Forwarded-Host"), parameter_in = Header)]
#[expect(dead_code, reason = "only its description is used")]
struct Forwarded(
    /// The path and the query that the visitor asked for.
    #[param(nullable = false)]
    Option<String>,
    /// The same, if `X-Forwarded-Uri` is absent.
    #[param(nullable = false)]
    Option<String>,
    /// The host that the visitor asked.
    #[param(nullable = false)]
    Option<String>,
);

/// Ask before the application
///
/// For a proxy's forward auth. It counts no miss.
#[utoipa::path(get, path = GATE_ROUTE, operation_id = "gate", tag = "Lookups",
    params(Forwarded),
    responses(
        (status = 204, description = "Pass the request on. A document has these headers.", headers(
            ("Docpath-Id" = String), ("Docpath-Collection" = String), ("Docpath-Locale" = String),
        )),
        (status = "3XX", description = "A redirect.", headers(("Location" = String))),
        (status = 400, description = "`ERR_VALIDATION`: no header names the URL."),
        (status = 410, description = "It is gone."),
        (status = 451, description = "It is gone for legal reasons."),
    ))]
pub async fn gate(State(app): State<Arc<App>>, headers: HeaderMap) -> Response {
    app.lookups.pass_gate(Gate::Before, &headers).await
}

/// Ask after the application has said 404
#[utoipa::path(get, path = MISSING_ROUTE, operation_id = "gateMissing", tag = "Lookups",
    params(Forwarded),
    responses(
        (status = "3XX", description = "A redirect.", headers(("Location" = String))),
        (status = 400, description = "`ERR_VALIDATION`: no header names the URL."),
        (status = 404, description = "Nothing redirects it. Unless it is a document, it counts as a miss."),
        (status = 410, description = "It is gone."),
        (status = 451, description = "It is gone for legal reasons."),
    ))]
pub async fn missing(State(app): State<Arc<App>>, headers: HeaderMap) -> Response {
    app.lookups.pass_gate(Gate::Missing, &headers).await
}
