//! The two lookups, read from the service for any caller.

use std::borrow::Cow;

use docpath_lifecycle::store::Visibility;
use docpath_lifecycle::{Basis, Service, Step, Verdict};
use percent_encoding::percent_decode_str;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use crate::answer::{Outcome, Rendered};
use crate::problem::{Problem, Result};
use crate::request::access::Access;
use crate::request::query::{self, ViewQuery};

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

/// A verdict, and on request how it came about.
#[derive(Serialize, ToSchema)]
#[schema(as = Resolution)]
pub struct Explained<'a> {
    #[serde(flatten)]
    verdict: &'a Verdict,
    /// The URLs on the way, with `explain=true`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    steps: Option<&'a [Step]>,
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
    ) -> Result<(Rendered, Basis)> {
        let query = query.unwrap_or_default();
        match self {
            Self::Resolve => resolve(service, query, access).await,
            Self::ByPath { collection, path } => by_path(service, collection, path, query, access).await,
        }
    }
}

async fn resolve(service: &Service, query: &str, access: Access) -> Result<(Rendered, Basis)> {
    let (options, urls) = query::parse_except::<ResolveQuery>(query, |key| key == "url")?;
    let [(_, url)] = urls[..] else { return Err(Problem::invalid("url", "must be given, and only once")) };
    let explain = options.explain == Some(true);
    if explain {
        access.require(Access::Editor)?;
    }
    // Unlike in a form, `+` stays a plus. What is not UTF-8 is left for the service to find undecodable.
    let url = percent_decode_str(url).decode_utf8().unwrap_or(Cow::Borrowed(url));
    let (resolutions, basis) = service.resolve_all(&[&url], access.visibility(options.status)?).await?;
    let resolution = &resolutions[0];

    let (revision, outcome) = match &resolution.verdict {
        Verdict::Document { document, .. } => (Some(document.revision()), Outcome::Found),
        Verdict::Redirect { .. } => (None, Outcome::Found),
        Verdict::Gone { .. } | Verdict::NotFound { .. } => {
            (None, Outcome::Absent(resolution.missed().map(Box::from)))
        }
    };
    let explained = Explained { verdict: &resolution.verdict, steps: explain.then_some(&resolution.steps) };
    Ok((Rendered::new(&explained, revision, outcome), basis))
}

async fn by_path(
    service: &Service,
    collection: &str,
    path: &str,
    query: &str,
    access: Access,
) -> Result<(Rendered, Basis)> {
    let options: ViewQuery = query::parse(query)?;
    let collection = percent_decode_str(collection).decode_utf8_lossy();
    // No document has the empty path, just as none has a path that is not UTF-8.
    let path = percent_decode_str(path).decode_utf8().unwrap_or_default();
    let view = access.view(options.locale.as_deref(), options.status)?;
    let (document, basis) = service.find_by_path(&collection, &path, view).await?;
    let rendered = match document {
        Some(document) => Rendered::new(&document, Some(document.revision()), Outcome::Found),
        None => Rendered::not_found(format!("no document in {collection} has this path")),
    };
    Ok((rendered, basis))
}
