//! The gate: a verdict as a real status, for a proxy in front of any site.

use std::borrow::Cow;

use axum::http::header::VARY;
use axum::http::{HeaderMap, HeaderName, HeaderValue, StatusCode};
use axum::response::{IntoResponse, Response};
use docpath_lifecycle::service::Service;
use docpath_lifecycle::service::freshness::CacheDependencies;
use docpath_lifecycle::service::lookups::ResolveOptions;
use docpath_routing::resolve::Verdict;

use super::read::{as_text, resolve_one};
use crate::answer::{Answer, Outcome, Rendered, Reuse, STALE};
use crate::problem::{Problem, Result};
use crate::request::forwarded;

pub const GATE_ROUTE: &str = "/v1/gate";
pub const MISSING_ROUTE: &str = "/v1/gate/missing";

const DOCUMENT_HEADERS: [&str; 3] = ["docpath-id", "docpath-collection", "docpath-locale"];

/// When a proxy asks.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Gate {
    /// Before the application, which may know URLs that docpath does not.
    Before,
    /// After the application has said 404.
    Missing,
}

/// The URL that a visitor asked the proxy for.
pub fn asked_url(headers: &HeaderMap) -> Result<Cow<'_, str>> {
    let uri = ["x-forwarded-uri", "x-original-uri"].into_iter().find_map(|name| headers.get(name));
    let uri = uri.ok_or_else(|| Problem::invalid("X-Forwarded-Uri", "or X-Original-URI is required"))?;
    let uri = as_text(uri.as_bytes());
    Ok(match forwarded::host(headers).filter(|_| uri.starts_with('/')) {
        Some(host) => ["https://", host, &uri].concat().into(),
        None => uri,
    })
}

/// The verdict's status, and then the value of each of its headers, a line each.
pub async fn read(
    service: &Service,
    url: &str,
    options: ResolveOptions,
) -> Result<(Rendered, CacheDependencies)> {
    let (resolved, dependencies) = resolve_one(service, url, options).await?;
    let lines = match (&resolved.resolution.verdict, resolved.page.as_ref().map(|page| &page.document)) {
        (Verdict::Redirect { status, location }, _) => redirect_lines(*status, location),
        (Verdict::Gone { status }, _) => status.to_string(),
        (_, Some(document)) => format!("200\n{}\n{}\n{}", document.id, document.collection, document.locale),
        (_, None) => "404".to_owned(),
    };
    Ok((Rendered::text(lines, &resolved), dependencies))
}

pub fn render_redirect(status: u16, location: String) -> Rendered {
    Rendered::text(redirect_lines(status, &location), Outcome::Found)
}

fn redirect_lines(status: u16, location: &str) -> String {
    format!("{status}\n{location}")
}

impl Gate {
    /// The gate whose route this path is.
    pub fn at(path: &str) -> Option<Self> {
        match path {
            GATE_ROUTE => Some(Self::Before),
            MISSING_ROUTE => Some(Self::Missing),
            _ => None,
        }
    }

    /// The response for what [`read`] gave.
    pub fn respond(self, answer: Answer, reuse: Reuse<'_>) -> Result<Response> {
        let body = answer.into_body();
        let mut lines = body.split(|byte| *byte == b'\n');
        let verdict = StatusCode::from_bytes(lines.next().unwrap_or_default()).map_err(Problem::internal)?;
        let (status, names): (_, &[&str]) = match (verdict, self) {
            (StatusCode::OK | StatusCode::NOT_FOUND, Self::Before) => {
                (StatusCode::NO_CONTENT, &DOCUMENT_HEADERS)
            }
            (StatusCode::OK | StatusCode::NOT_FOUND, Self::Missing) => (StatusCode::NOT_FOUND, &[]),
            _ => (verdict, &["location"]),
        };
        let mut response = status.into_response();
        let headers = response.headers_mut();
        for (name, line) in names.iter().zip(lines) {
            let value = HeaderValue::from_maybe_shared(body.slice_ref(line)).map_err(Problem::internal)?;
            headers.insert(HeaderName::from_static(name), value);
        }
        match reuse {
            Reuse::Stale(age) => drop(headers.insert(STALE, age.as_secs().into())),
            // Without a bound, a browser keeps a 301 or a 410 for good.
            Reuse::Anyone(caching) if status == verdict && status != StatusCode::NOT_FOUND => {
                caching.allow(headers);
                headers.insert(
                    VARY,
                    HeaderValue::from_static("x-forwarded-host, x-forwarded-uri, x-original-uri"),
                );
            }
            _ => {}
        }
        Ok(response)
    }
}
