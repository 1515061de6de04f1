//! The parameters inside a route.

use axum::extract::{FromRequestParts, RawPathParams};
use axum::http::request::Parts;
use utoipa::IntoParams;
use uuid::Uuid;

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
    /// The document's id.
    pub id: Uuid,
}

#[derive(IntoParams)]
#[into_params(parameter_in = Path)]
pub struct AtRedirect {
    /// The redirect's id.
    pub id: Uuid,
}

impl<S: Send + Sync> FromRequestParts<S> for InCollection {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self> {
        Ok(Self { collection: parameter(parts, "collection").await? })
    }
}

impl<S: Send + Sync> FromRequestParts<S> for AtDocument {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self> {
        Ok(Self { collection: parameter(parts, "collection").await?, id: id(parts).await? })
    }
}

impl<S: Send + Sync> FromRequestParts<S> for AtRedirect {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self> {
        Ok(Self { id: id(parts).await? })
    }
}

async fn id(parts: &mut Parts) -> Result<Uuid> {
    parameter(parts, "id").await?.parse().map_err(|_| Problem::invalid("id", "must be a UUID"))
}

async fn parameter(parts: &mut Parts, name: &str) -> Result<String> {
    let all = RawPathParams::from_request_parts(parts, &()).await.ok();
    let value = all.iter().flatten().find_map(|(key, value)| (key == name).then(|| value.to_owned()));
    value.ok_or_else(|| Problem::invalid("route", "is not percent-encoded UTF-8"))
}
