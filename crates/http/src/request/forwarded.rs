//! What a proxy says of the visitor's request.

use axum::http::HeaderMap;

use crate::cors;

/// The host in `X-Forwarded-Host`. Each proxy on the way adds its own after the visitor's.
pub fn host(headers: &HeaderMap) -> Option<&str> {
    let first = headers.get("x-forwarded-host")?.to_str().ok()?.split(',').next()?.trim();
    cors::is_host(first).then_some(first)
}
