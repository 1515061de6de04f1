//! Who is calling, and what they may do.

use std::convert::Infallible;
use std::sync::Arc;

use axum::extract::FromRequestParts;
use axum::http::header::AUTHORIZATION;
use axum::http::request::Parts;
use axum::http::{Extensions, HeaderMap};
use docpath_lifecycle::error::Error;
use docpath_lifecycle::model::token::{Caller, Grant, Right, Role};
use docpath_lifecycle::service::Service;
use docpath_lifecycle::service::documents::View;
use docpath_routing::outline;

use crate::problem::{Problem, Result};
use crate::wire::enums::Visibility;

const NEEDS_TOKEN: Error =
    Error::Unauthenticated("this needs a token, sent as `Authorization: Bearer <token>`");

/// What a route needs. What a write needs for its effects, the service finds out.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Needs {
    Nothing,
    /// The right `drafts`, or the role `preview`.
    Reader,
    /// One of these rights.
    AnyOf(&'static [Right]),
    /// One of these, or for a dry run `drafts`.
    Writer(&'static [Right]),
    /// Any right, in a token that may make others.
    Issuer,
}

impl Needs {
    /// The rights of which one is enough.
    pub fn rights(self, is_dry_run: bool) -> &'static [Right] {
        match self {
            Self::Nothing => &[],
            Self::Issuer => &Right::ALL,
            Self::Writer(rights) if !is_dry_run => rights,
            Self::AnyOf(rights) => rights,
            Self::Reader | Self::Writer(_) => &[Right::Drafts],
        }
    }

    pub fn is_met_by(self, grant: &Grant, is_dry_run: bool) -> bool {
        match self {
            Self::Nothing => true,
            Self::Reader => grant.reads_drafts(),
            Self::Issuer => grant.role == Role::Editor,
            _ => self.rights(is_dry_run).iter().any(|right| grant.has(*right)),
        }
    }
}

/// Who is calling.
#[derive(Debug, Clone)]
pub enum Access {
    Anonymous,
    Token(Arc<Caller>),
    /// A token that has no right in the route's collection.
    Outsider,
}

impl Access {
    /// That of the caller whom the guard has noted in a request.
    pub fn of(request: &Extensions) -> Self {
        request.get().cloned().unwrap_or(Self::Anonymous)
    }

    /// That of a caller at a route, which may be about one collection.
    pub fn at(caller: Option<Arc<Caller>>, collection: Option<&str>) -> Self {
        match caller {
            None => Self::Anonymous,
            Some(caller) if collection.is_none_or(|name| caller.grant.covers(name)) => Self::Token(caller),
            Some(_) => Self::Outsider,
        }
    }

    pub fn is_anonymous(&self) -> bool {
        matches!(self, Self::Anonymous)
    }

    pub fn caller(&self) -> Result<&Arc<Caller>> {
        match self {
            Self::Token(caller) => Ok(caller),
            Self::Anonymous => Err(NEEDS_TOKEN.into()),
            Self::Outsider => Err(forbidden("the token has no right in this collection")),
        }
    }

    pub fn require(&self, needs: Needs) -> Result<()> {
        self.require_for(needs, false)
    }

    pub fn require_for(&self, needs: Needs, is_dry_run: bool) -> Result<()> {
        if needs == Needs::Nothing || needs.is_met_by(&self.caller()?.grant, is_dry_run) {
            return Ok(());
        }
        if needs == Needs::Issuer {
            return Err(forbidden("a token of the role preview cannot make tokens"));
        }
        let names: Vec<_> = needs.rights(is_dry_run).iter().map(|right| right.as_str()).collect();
        Err(forbidden(&format!("this needs a token with the right {}", names.join(" or "))))
    }

    /// For what shows the drafts of any collection.
    pub fn require_all_drafts(&self) -> Result<()> {
        self.require(Needs::AnyOf(&[Right::Drafts]))?;
        match self.caller()?.grant.collections {
            None => Ok(()),
            Some(_) => Err(forbidden("this needs a token for all collections")),
        }
    }

    /// The visibility that a `status` parameter asks for, if this caller may have it.
    pub fn visibility(&self, status: Option<Visibility>) -> Result<outline::Visibility> {
        if status == Some(Visibility::Any) {
            self.require(Needs::Reader)?;
        }
        Ok(status.map(Into::into).unwrap_or_default())
    }

    pub fn view<'a>(&self, locale: Option<&'a str>, status: Option<Visibility>) -> Result<View<'a>> {
        Ok(View { locale, visibility: self.visibility(status)? })
    }
}

fn forbidden(message: &str) -> Problem {
    Error::Forbidden(message.to_owned()).into()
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
pub async fn authenticate(service: &Service, headers: &HeaderMap) -> Result<Option<Arc<Caller>>> {
    let Some(header) = headers.get(AUTHORIZATION) else { return Ok(None) };
    match str::from_utf8(header.as_bytes()).ok().and_then(|text| text.split_once(' ')) {
        Some((scheme, secret)) if scheme.eq_ignore_ascii_case("bearer") => {
            Ok(Some(service.tokens.authenticate(secret.trim()).await?))
        }
        _ => Err(Error::Unauthenticated("the Authorization header must be `Bearer <token>`").into()),
    }
}
