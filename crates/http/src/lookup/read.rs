//! The two lookups, read from the service for any caller.

use std::borrow::Cow;

use docpath_lifecycle::service::Service;
use docpath_lifecycle::service::freshness::CacheDependencies;
use docpath_lifecycle::service::lookups::{self, Resolved};
use docpath_lifecycle::service::misses::Tally;
use docpath_routing::outline;
use docpath_routing::resolve::Verdict;
use percent_encoding::{AsciiSet, percent_decode_str, percent_encode};
use serde::Deserialize;
use utoipa::IntoParams;

use crate::answer::{Outcome, Rendered};
use crate::problem::{Problem, Result};
use crate::request::access::Access;
use crate::request::query::{self, ViewQuery};
use crate::wire::document::Document;
use crate::wire::enums::Visibility;
use crate::wire::page::all;
use crate::wire::verdict::Resolution;

pub const RESOLVE_ROUTE: &str = "/v1/resolve";
pub const BY_PATH_ROUTE: &str = "/v1/collections/{collection}/by-path/{path}";

/// A lookup, with the parts of its route still percent-encoded.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Lookup<'a> {
    Resolve,
    ByPath { collection: &'a str, path: &'a str },
}

/// The parameters of `resolve` besides `url`.
#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct ResolveQuery {
    /// `any` also sees drafts, and needs a token.
    #[param(inline)]
    status: Option<Visibility>,
    /// Adds `steps`. It needs an editor token.
    explain: Option<bool>,
}

impl<'a> Lookup<'a> {
    /// The lookup whose route this path is.
    pub fn at(path: &'a str) -> Option<Self> {
        if path == RESOLVE_ROUTE {
            return Some(Self::Resolve);
        }
        let (collection, rest) = path.strip_prefix("/v1/collections/")?.split_once('/')?;
        Some(Self::ByPath { collection, path: rest.strip_prefix("by-path/")? })
    }

    pub async fn read(
        self,
        service: &Service,
        query: Option<&str>,
        access: Access,
    ) -> Result<(Rendered, CacheDependencies)> {
        let query = query.unwrap_or_default();
        match self {
            Self::Resolve => resolve(service, query, access).await,
            Self::ByPath { collection, path } => by_path(service, collection, path, query, access).await,
        }
    }
}

async fn resolve(service: &Service, query: &str, access: Access) -> Result<(Rendered, CacheDependencies)> {
    let (options, urls) = query::parse_except::<ResolveQuery>(query, |key| key == "url")?;
    let [(_, url)] = urls[..] else { return Err(Problem::invalid("url", "must be given, and only once")) };
    let explain = options.explain == Some(true);
    if explain {
        access.require(Access::Editor)?;
    }
    // Unlike in a form, `+` stays a plus.
    let url: Cow<'_, [u8]> = percent_decode_str(url).into();
    let url = as_text(&url);
    let (mut resolved, dependencies) = resolve_one(service, &url, access.visibility(options.status)?).await?;
    let (outcome, tally) = (outcome(&resolved), Tally::of(&resolved.resolution));
    let revision = resolved.page.as_ref().map(|page| page.document.revision);
    let steps = explain.then(|| all(std::mem::take(&mut resolved.resolution.steps)));
    let resolution = Resolution { verdict: resolved.into(), steps };
    Ok((Rendered::new(&resolution, revision, outcome).counted_as(tally), dependencies))
}

/// A URL with escapes in the place of the bytes that are not UTF-8, which means the same.
pub(super) fn as_text(url: &[u8]) -> Cow<'_, str> {
    str::from_utf8(url).map_or_else(|_| percent_encode(url, &AsciiSet::EMPTY).into(), Cow::Borrowed)
}

pub(super) async fn resolve_one(
    service: &Service,
    url: &str,
    visibility: outline::Visibility,
) -> Result<(Resolved, CacheDependencies)> {
    let (mut resolved, dependencies) = lookups::resolve(service, &[url], visibility).await?;
    Ok((resolved.pop().ok_or_else(|| Problem::internal("a URL got no verdict"))?, dependencies))
}

pub(super) fn outcome(resolved: &Resolved) -> Outcome {
    match resolved.resolution.verdict {
        Verdict::Document | Verdict::Redirect { .. } => Outcome::Found,
        Verdict::Gone { .. } | Verdict::NotFound => Outcome::Absent,
    }
}

async fn by_path(
    service: &Service,
    collection: &str,
    path: &str,
    query: &str,
    access: Access,
) -> Result<(Rendered, CacheDependencies)> {
    let options: ViewQuery = query::parse(query)?;
    let collection = percent_decode_str(collection).decode_utf8_lossy();
    // No document has the empty path, just as none has a path that is not UTF-8.
    let path = percent_decode_str(path).decode_utf8().unwrap_or_default();
    let view = access.view(options.locale.as_deref(), options.status)?;
    let (document, dependencies) = lookups::find_by_path(service, &collection, &path, view).await?;
    let rendered = match document.map(Document::from) {
        Some(document) => Rendered::new(&document, Some(document.revision), Outcome::Found),
        None => Rendered::not_found(format!("no document in {collection} has this path")),
    };
    Ok((rendered, dependencies))
}
