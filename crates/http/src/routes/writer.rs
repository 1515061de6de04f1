//! The caller of a route that writes.

use std::sync::Arc;

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use docpath_lifecycle::model::edit::Precondition;
use docpath_lifecycle::model::token::Caller;
use docpath_lifecycle::service::Service;

use crate::app::App;
use crate::etag;
use crate::problem::{Problem, Result};
use crate::request::access::NEEDS_TOKEN;

/// Who makes a write, and on what condition.
pub struct Writer {
    pub service: Arc<Service>,
    pub actor: String,
    pub precondition: Precondition,
}

impl FromRequestParts<Arc<App>> for Writer {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, app: &Arc<App>) -> Result<Self> {
        let caller = parts.extensions.get::<Caller>().cloned().ok_or(NEEDS_TOKEN)?;
        Ok(Self {
            service: app.service.clone(),
            actor: caller.name,
            precondition: etag::precondition(&parts.headers),
        })
    }
}
