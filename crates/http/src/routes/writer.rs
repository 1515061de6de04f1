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
use crate::request::access::Access;

/// Who makes a write, and on what condition.
pub struct Writer {
    pub service: Arc<Service>,
    pub caller: Arc<Caller>,
    pub precondition: Precondition,
}

impl FromRequestParts<Arc<App>> for Writer {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, app: &Arc<App>) -> Result<Self> {
        Ok(Self {
            service: app.service.clone(),
            caller: Access::of(&parts.extensions).caller()?.clone(),
            precondition: etag::precondition(&parts.headers),
        })
    }
}
