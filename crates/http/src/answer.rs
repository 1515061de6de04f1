//! The answer to a read: serialized once, then sent to any number of callers.

use std::time::Duration;

use axum::body::Body;
use axum::http::header::{CACHE_CONTROL, CONTENT_TYPE, ETAG, VARY};
use axum::http::{HeaderMap, HeaderName, HeaderValue, StatusCode};
use axum::response::Response;
use bytes::Bytes;
use docpath_lifecycle::error::Code;
use docpath_lifecycle::service::freshness::CacheDependencies;
use docpath_lifecycle::service::lookups::Resolved;
use docpath_lifecycle::service::misses::Tally;
use docpath_routing::resolve::Verdict;
use serde::Serialize;
use triomphe::ThinArc;

use crate::etag;
use crate::problem::{self, Problem};
use crate::settings::Settings;
use crate::wire::json::to_json;

pub const STALE: HeaderName = HeaderName::from_static("docpath-stale");
const JSON: HeaderValue = HeaderValue::from_static("application/json");

/// Room for every header of a response, so that the map never grows.
const HEADERS: usize = 12;

/// What an answer says.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    /// A document, a redirect or a list.
    Found,
    /// A verdict of `gone` or `not_found`.
    Absent,
    /// `ERR_NOT_FOUND`.
    NotFound,
}

/// What is known of an answer besides its body.
pub struct About {
    pub outcome: Outcome,
    /// What it counts as each time that a visitor is given it.
    pub tally: Option<Box<Tally>>,
    pub forwarding: Option<Box<Forwarding>>,
    /// Whether it was found without asking the database.
    pub is_from_memory: bool,
}

/// A redirect that takes a visitor's query along.
pub struct Forwarding {
    pub status: u16,
    pub location: Box<str>,
    /// How many pairs of its query come before the visitor's.
    pub written_pairs: usize,
}

impl From<Outcome> for About {
    fn from(outcome: Outcome) -> Self {
        Self { outcome, tally: None, forwarding: None, is_from_memory: false }
    }
}

impl From<&Resolved> for About {
    fn from(Resolved { resolution, is_from_memory, .. }: &Resolved) -> Self {
        let (outcome, forwarding) = match &resolution.verdict {
            Verdict::Document => (Outcome::Found, None),
            Verdict::Gone { .. } | Verdict::NotFound => (Outcome::Absent, None),
            Verdict::Redirect { status, location } => {
                let forwarding = |written_pairs| Forwarding {
                    status: *status,
                    location: location.as_str().into(),
                    written_pairs,
                };
                (Outcome::Found, resolution.written_pairs.map(forwarding).map(Box::new))
            }
        };
        Self {
            outcome,
            tally: Tally::of(resolution).map(Box::new),
            forwarding,
            is_from_memory: *is_from_memory,
        }
    }
}

/// A JSON answer before it is sealed.
pub struct Rendered {
    body: Vec<u8>,
    revision: Option<i64>,
    pub about: About,
}

impl Rendered {
    /// `revision` is that of the one document that `value` shows, if it does.
    pub fn new(value: &impl Serialize, revision: Option<i64>, about: impl Into<About>) -> Self {
        Self { body: to_json(value), revision, about: about.into() }
    }

    /// An answer that is no JSON, and is never sent as it is.
    pub fn text(body: String, about: impl Into<About>) -> Self {
        Self { body: body.into_bytes(), revision: None, about: about.into() }
    }

    pub fn not_found(detail: String) -> Self {
        Self::new(&Problem::new(Code::NotFound, detail), None, Outcome::NotFound)
    }

    /// Seals it for one caller.
    pub fn seal(self) -> Answer {
        self.seal_for("", CacheDependencies::default())
    }

    /// Seals it for a cache, with the key that it is found by.
    pub fn seal_for(self, key: &str, dependencies: CacheDependencies) -> Answer {
        let tag = etag::of(&self.body, self.revision);
        let (tag_start, body_start) = (key.len() as u32, (key.len() + tag.len()) as u32);
        let bytes = [key.as_bytes(), tag.as_bytes(), &self.body].concat();
        drop(self.body);
        let sealed = Sealed { tag_start, body_start, about: self.about, dependencies };
        Answer(ThinArc::from_header_and_slice(sealed, &bytes))
    }
}

/// A sealed answer, which is cheap to clone. Its bytes are the key, the entity tag and the body.
///
/// A hit mostly waits for memory, so all of it is in one allocation.
#[derive(Clone)]
pub struct Answer(ThinArc<Sealed, u8>);

struct Sealed {
    tag_start: u32,
    body_start: u32,
    about: About,
    dependencies: CacheDependencies,
}

/// Who may keep a response.
#[derive(Clone, Copy)]
pub enum Reuse<'a> {
    Anyone(&'a PublicCaching),
    Nobody,
    /// Nobody, because it was last known to be right this long ago.
    Stale(Duration),
}

impl Answer {
    fn sealed(&self) -> &Sealed {
        &self.0.header.header
    }

    pub fn key(&self) -> &[u8] {
        &self.0.slice[..self.sealed().tag_start as usize]
    }

    pub fn outcome(&self) -> Outcome {
        self.sealed().about.outcome
    }

    pub fn tally(&self) -> Option<&Tally> {
        self.sealed().about.tally.as_deref()
    }

    pub fn forwarding(&self) -> Option<&Forwarding> {
        self.sealed().about.forwarding.as_deref()
    }

    pub fn into_body(self) -> Bytes {
        let start = self.sealed().body_start as usize;
        Bytes::from_owner(self).slice(start..)
    }

    pub fn dependencies(&self) -> &CacheDependencies {
        &self.sealed().dependencies
    }

    /// The sizes of its allocations.
    pub fn allocations(&self) -> [usize; 4] {
        let tally = self.tally().map_or(0, Tally::heap_bytes);
        let forwarding = self.forwarding().map_or(0, |own| size_of::<Forwarding>() + own.location.len());
        [
            size_of::<(usize, usize, Sealed)>() + self.0.slice.len(),
            self.dependencies().heap_bytes(),
            tally,
            forwarding,
        ]
    }

    /// The response to a request with these headers.
    pub fn respond(self, request: &HeaderMap, reuse: Reuse<'_>) -> Response {
        let (tag_start, body_start) = (self.sealed().tag_start as usize, self.sealed().body_start as usize);
        let is_error = self.outcome() == Outcome::NotFound;
        let mut body = Bytes::from_owner(self);
        let tag = body.split_to(body_start).slice(tag_start..);

        let mut headers = HeaderMap::with_capacity(HEADERS);
        let (status, body) = if is_error {
            headers.insert(CONTENT_TYPE, const { HeaderValue::from_static(problem::MEDIA_TYPE) });
            (StatusCode::NOT_FOUND, body.into())
        } else {
            let is_known = etag::is_known(request, &tag);
            if let Ok(tag) = HeaderValue::from_maybe_shared(tag) {
                headers.insert(ETAG, tag);
            }
            match reuse {
                Reuse::Anyone(caching) => caching.allow(&mut headers),
                Reuse::Stale(age) => drop(headers.insert(STALE, age.as_secs().into())),
                Reuse::Nobody => {}
            }
            if is_known {
                (StatusCode::NOT_MODIFIED, Body::empty())
            } else {
                headers.insert(CONTENT_TYPE, JSON);
                (StatusCode::OK, body.into())
            }
        };
        let mut response = Response::new(body);
        *response.status_mut() = status;
        *response.headers_mut() = headers;
        response
    }
}

impl AsRef<[u8]> for Answer {
    fn as_ref(&self) -> &[u8] {
        &self.0.slice
    }
}

/// The headers that let others cache a public read. The gateway marks all else as private.
#[derive(Clone)]
pub struct PublicCaching {
    cache_control: HeaderValue,
    vary: HeaderValue,
}

impl PublicCaching {
    pub fn new(settings: &Settings) -> Self {
        let cache_control = format!("public, max-age={}", settings.max_age.as_secs());
        let vary = if settings.cors_origins.is_empty() { "authorization" } else { "authorization, origin" };
        Self {
            cache_control: cache_control.try_into().expect("digits are allowed in a header"),
            vary: HeaderValue::from_static(vary),
        }
    }

    pub fn allow(&self, headers: &mut HeaderMap) {
        headers.insert(CACHE_CONTROL, self.cache_control.clone());
        headers.insert(VARY, self.vary.clone());
    }
}
