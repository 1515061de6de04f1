//! The two lookups, read from the service for any caller.

use std::borrow::Cow;

use docpath_lifecycle::model::token::Right;
use docpath_lifecycle::service::freshness::CacheDependencies;
use docpath_lifecycle::service::lookups::{self, ResolveOptions, Resolved};
use docpath_lifecycle::service::{Service, scoped};
use percent_encoding::{AsciiSet, percent_decode_str, percent_encode};
use serde::Deserialize;
use utoipa::{IntoParams, ToSchema};

use crate::answer::{About, Outcome, Rendered};
use crate::problem::{Problem, Result};
use crate::request::access::{Access, Needs};
use crate::request::query::{self, ViewQuery};
use crate::wire::document::Document;
use crate::wire::enums::Visibility;
use crate::wire::page::all;
use crate::wire::verdict::{Resolution, Verdict};

pub const RESOLVE_ROUTE: &str = "/v1/resolve";
pub const BY_PATH_ROUTE: &str = "/v1/collections/{collection}/by-path/{path}";

/// A lookup, with the parts of its route still percent-encoded.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Lookup<'a> {
    Resolve,
    ByPath { collection: &'a str, path: &'a str },
}

/// What a verdict of `document` may add.
#[derive(Clone, Copy, PartialEq, Eq, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub enum Include {
    /// The documents above it, from the root down.
    Ancestors,
}

/// The parameters of `resolve` besides `url`.
#[derive(Default, Deserialize, IntoParams)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
#[into_params(parameter_in = Query)]
pub struct ResolveQuery {
    /// `any` also sees drafts, and needs a token that reads them.
    #[param(inline)]
    status: Option<Visibility>,
    /// `ancestors` adds the documents above a document.
    #[param(inline)]
    include: Option<Include>,
    /// With `false`, a URL that is not found is not counted as a miss.
    count_miss: Option<bool>,
    /// Adds `steps`. It needs the right `redirects`, or `drafts` in all collections.
    explain: Option<bool>,
}

/// A `GET` of `resolve`, which its caller may make.
pub struct ResolveCall<'a> {
    pub url: Cow<'a, str>,
    pub options: ResolveOptions,
    pub counts_miss: bool,
    explains: bool,
    access: Access,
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

    /// Reads it from the database.
    pub async fn read(
        self,
        service: &Service,
        query: Option<&str>,
        access: Access,
    ) -> Result<(Rendered, CacheDependencies)> {
        let query = query.unwrap_or_default();
        match self {
            Self::Resolve => {
                let call = ResolveCall::parse(query, access)?;
                call.read(service, &call.url).await
            }
            Self::ByPath { collection, path } => by_path(service, collection, path, query, access).await,
        }
    }
}

impl<'a> ResolveCall<'a> {
    pub fn parse(query: &'a str, access: Access) -> Result<Self> {
        let (options, url) = match query.strip_prefix("url=").filter(|url| !url.contains('&')) {
            Some(url) => (ResolveQuery::default(), url),
            None => match query::parse_except::<ResolveQuery>(query, |key| key == "url")? {
                (options, urls) if urls.len() == 1 => (options, urls[0].1),
                _ => return Err(Problem::invalid("url", "must be given, and only once")),
            },
        };
        let explains = options.explain == Some(true);
        if explains {
            access.require(Needs::AnyOf(&[Right::Redirects])).or_else(|_| access.require_all_drafts())?;
        }
        // Unlike in a form, `+` stays a plus.
        let url = percent_decode_str(url);
        Ok(Self {
            url: url.clone().decode_utf8().unwrap_or_else(|_| as_text(&Cow::from(url)).into_owned().into()),
            options: ResolveOptions {
                with_ancestors: options.include == Some(Include::Ancestors),
                ..access.visibility(options.status)?.into()
            },
            counts_miss: options.count_miss != Some(false),
            explains,
            access,
        })
    }

    /// The verdict of `url`, which is the call's own or has the same.
    pub async fn read(&self, service: &Service, url: &str) -> Result<(Rendered, CacheDependencies)> {
        let (mut resolved, dependencies) = resolve_one(service, url, self.options).await?;
        if let Access::Token(caller) = &self.access {
            let one = std::slice::from_mut(&mut resolved);
            Box::pin(scoped::confine(service, &caller.grant, &[url], self.options, one)).await?;
        }
        let (revision, about) =
            (resolved.page.as_ref().map(|page| page.document.revision), About::from(&resolved));
        let steps = self.explains.then(|| all(std::mem::take(&mut resolved.resolution.steps)));
        Ok((Rendered::new(&Resolution { verdict: resolved.into(), steps }, revision, about), dependencies))
    }

    pub fn render_redirect(status: u16, location: String) -> Rendered {
        Rendered::new(
            &Resolution { verdict: Verdict::Redirect { status, location }, steps: None },
            None,
            Outcome::Found,
        )
    }
}

/// A URL with escapes in the place of the bytes that are not UTF-8, which means the same.
pub(super) fn as_text(url: &[u8]) -> Cow<'_, str> {
    str::from_utf8(url).map_or_else(|_| percent_encode(url, &AsciiSet::EMPTY).into(), Cow::Borrowed)
}

pub(super) async fn resolve_one(
    service: &Service,
    url: &str,
    options: ResolveOptions,
) -> Result<(Resolved, CacheDependencies)> {
    let (mut resolved, dependencies) = lookups::resolve(service, &[url], options).await?;
    Ok((resolved.pop().ok_or_else(|| Problem::internal("a URL got no verdict"))?, dependencies))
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
