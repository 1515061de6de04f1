//! Who is calling, and what they may do.

use std::convert::Infallible;

use axum::extract::FromRequestParts;
use axum::http::header::AUTHORIZATION;
use axum::http::request::Parts;
use axum::http::{Extensions, HeaderMap};
use docpath_lifecycle::error::Error;
use docpath_lifecycle::model::token::{Caller, Role};
use docpath_lifecycle::service::Service;
use docpath_lifecycle::service::documents::View;
use docpath_routing::outline;
use serde::Serialize;

use crate::problem::Result;
use crate::wire::enums::Visibility;

pub const NEEDS_TOKEN: Error =
    Error::Unauthenticated("this needs a token, sent as `Authorization: Bearer <token>`");

/// What a caller has, or a route needs. A higher level includes the lower.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Access {
    Anonymous,
    Preview,
    Editor,
}

impl Access {
    /// That of the caller whom the gateway has noted in a request.
    pub fn of(request: &Extensions) -> Self {
        match request.get::<Caller>().map(|caller| caller.role) {
            None => Self::Anonymous,
            Some(Role::Preview) => Self::Preview,
            Some(Role::Editor) => Self::Editor,
        }
    }

    pub fn require(self, needed: Self) -> Result<()> {
        match self {
            _ if self >= needed => Ok(()),
            Self::Anonymous => Err(NEEDS_TOKEN.into()),
            _ => Err(Error::Forbidden.into()),
        }
    }

    /// The visibility that a `status` parameter asks for, if this caller may have it.
    pub fn visibility(self, status: Option<Visibility>) -> Result<outline::Visibility> {
        if status == Some(Visibility::Any) {
            self.require(Self::Preview)?;
        }
        Ok(status.map(Into::into).unwrap_or_default())
    }

    pub fn view(self, locale: Option<&str>, status: Option<Visibility>) -> Result<View<'_>> {
        Ok(View { locale, visibility: self.visibility(status)? })
    }
}

impl<S: Sync> FromRequestParts<S> for Access {
    type Rejection = Infallible;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Infallible> {
        Ok(Self::of(&parts.extensions))
    }
}

/// Whether a token means anything at this path. Elsewhere the header may be meant for a proxy.
pub fn takes_token(path: &str) -> bool {
    (path.starts_with("/v1/") && !path.starts_with("/v1/gate")) || path == "/metrics"
}

/// The holder of the request's token, if it has one. A bad token is never taken for none.
pub async fn authenticate(service: &Service, headers: &HeaderMap) -> Result<Option<Caller>> {
    let Some(header) = headers.get(AUTHORIZATION) else { return Ok(None) };
    match str::from_utf8(header.as_bytes()).ok().and_then(|text| text.split_once(' ')) {
        Some((scheme, secret)) if scheme.eq_ignore_ascii_case("bearer") => {
            Ok(Some(service.tokens.authenticate(secret.trim()).await?))
        }
        _ => Err(Error::Unauthenticated("the Authorization header must be `Bearer <token>`").into()),
    }
}
