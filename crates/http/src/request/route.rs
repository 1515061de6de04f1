//! The parameters inside a route.

use std::sync::Arc;

use axum::extract::{FromRequestParts, RawPathParams};
use axum::http::request::Parts;
use docpath_core::id::{DocumentId, OperationId, RedirectId};
use docpath_lifecycle::service::keys;
use docpath_routing::outline::Visibility;
use utoipa::IntoParams;

use super::access::Access;
use crate::app::App;
use crate::problem::{Problem, Result};

#[derive(IntoParams)]
#[into_params(parameter_in = Path)]
pub struct InCollection {
    /// The collection's name.
    #[param(example = "posts")]
    pub collection: String,
}

#[derive(IntoParams)]
#[into_params(parameter_in = Path)]
pub struct AtDocument {
    /// The collection's name.
    #[param(example = "posts")]
    pub collection: String,
    /// The document's id, or `key:` and its key.
    #[param(value_type = String)]
    pub id: DocumentId,
}

#[derive(IntoParams)]
#[into_params(parameter_in = Path)]
pub struct AtRedirect {
    /// The redirect's id.
    #[param(value_type = Uuid)]
    pub id: RedirectId,
}

#[derive(IntoParams)]
#[into_params(parameter_in = Path)]
pub struct AtOperation {
    /// The `operation` of a report.
    #[param(value_type = Uuid)]
    pub id: OperationId,
}

#[derive(IntoParams)]
#[into_params(parameter_in = Path)]
pub struct InLocale {
    /// The translation's locale.
    #[param(example = "de")]
    pub locale: String,
}

impl<S: Send + Sync> FromRequestParts<S> for InCollection {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self> {
        Ok(Self { collection: parameter(parts, "collection").await? })
    }
}

impl FromRequestParts<Arc<App>> for AtDocument {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, app: &Arc<App>) -> Result<Self> {
        let collection = parameter(parts, "collection").await?;
        let name =
            parameter(parts, "id").await?.parse().map_err(|problem| Problem::invalid("id", problem))?;
        let names_drafts =
            Access::of(&parts.extensions).caller().is_ok_and(|caller| caller.grant.names_drafts());
        let visibility = if names_drafts { Visibility::Any } else { Visibility::Published };
        Ok(Self { id: keys::identify(&app.service, &collection, &name, visibility).await?, collection })
    }
}

impl<S: Send + Sync> FromRequestParts<S> for AtRedirect {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self> {
        Ok(Self { id: id(parts).await? })
    }
}

impl<S: Send + Sync> FromRequestParts<S> for AtOperation {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self> {
        Ok(Self { id: id(parts).await? })
    }
}

impl<S: Send + Sync> FromRequestParts<S> for InLocale {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self> {
        Ok(Self { locale: parameter(parts, "locale").await? })
    }
}

async fn id<Id: std::str::FromStr>(parts: &mut Parts) -> Result<Id> {
    parameter(parts, "id").await?.parse().map_err(|_| Problem::invalid("id", "must be a UUID"))
}

async fn parameter(parts: &mut Parts, name: &str) -> Result<String> {
    let all = RawPathParams::from_request_parts(parts, &()).await.ok();
    let value = all.iter().flatten().find_map(|(key, value)| (key == name).then(|| value.to_owned()));
    value.ok_or_else(|| Problem::invalid("route", "is not percent-encoded UTF-8"))
}
