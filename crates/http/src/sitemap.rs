//! Splitting the sitemap at the protocol's limits, and streaming a part of it.

use std::collections::HashMap;
use std::hash::{BuildHasher, Hasher};
use std::sync::Arc;

use axum::body::Body;
use docpath_core::id::DocumentId;
use docpath_core::url::Host;
use docpath_formats::sitemap::{URLSET_END, URLSET_START, write_url};
use docpath_lifecycle::error::Error;
use docpath_lifecycle::service::Service;
use docpath_lifecycle::service::documents::sitemap_page;
use docpath_lifecycle::service::freshness::Trust;
use foldhash::quality::FixedState;
use futures_util::{StreamExt, TryStreamExt, stream};
use serde::{Deserialize, Serialize};
use tokio::sync::{Mutex, Semaphore};
use utoipa::IntoParams;

use crate::limits;
use crate::problem::{Problem, Result};
use crate::workers::Workers;

/// Bytes in a base that comes from the `Host` header. A plan allows for that many.
pub const BASE_BYTES: usize = 128;

/// What one sitemap may hold.
const MOST: Size = Size { urls: 50_000, bytes: 50_000_000 };
/// What a part is planned to hold. It may grow before a crawler fetches it.
const PLANNED: Size = Size { urls: 45_000, bytes: 45_000_000 };

/// A range of documents.
#[derive(Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct Part {
    /// In a part that the index lists: the id after which it starts.
    #[param(value_type = Option<Uuid>)]
    from: Option<DocumentId>,
    /// In a part that the index lists: the id at which it ends.
    #[param(value_type = Option<Uuid>)]
    to: Option<DocumentId>,
}

/// Whose sitemap it is.
pub struct Origin {
    /// The configured host, if there is one.
    pub host: Option<Host>,
    /// What goes before a path.
    pub base: String,
}

/// How the whole sitemap is split.
pub struct Plan {
    /// Empty if it needs no index.
    pub parts: Vec<Part>,
    /// A hash of every URL and date.
    pub digest: u64,
    tick: u64,
}

#[derive(Clone, Copy, Default)]
struct Size {
    urls: usize,
    bytes: usize,
}

impl Size {
    fn plus(self, other: Self) -> Self {
        Self { urls: self.urls + other.urls, bytes: self.bytes + other.bytes }
    }

    fn fits(self, limit: Self) -> bool {
        self.urls <= limit.urls && self.bytes <= limit.bytes
    }
}

pub struct Sitemaps {
    latest: Mutex<HashMap<Option<Host>, Arc<Plan>>>,
    sending: Arc<Semaphore>,
}

impl Sitemaps {
    pub fn new() -> Self {
        Self { latest: Mutex::default(), sending: Arc::new(Semaphore::new(limits::SITEMAPS)) }
    }

    /// A plan that knows of every change before the call. Concurrent callers share one pass.
    pub async fn plan(&self, service: &Service, host: &Option<Host>) -> Result<Arc<Plan>> {
        let freshness = &service.freshness;
        let is_current = || freshness.trust() == Trust::Current;
        let (was_current, tick) = (is_current(), freshness.tick());
        if was_current {
            let mut latest = self.latest.lock().await;
            if let Some(plan) = latest.get(host).filter(|plan| plan.tick >= tick) {
                return Ok(plan.clone());
            }
            if is_current() {
                let plan = Arc::new(make_plan(service, host.as_ref()).await?);
                latest.insert(host.clone(), plan.clone());
                return Ok(plan);
            }
        }
        // In an outage, callers who queued would each wait for the failures of all before them.
        let _permit = self.sending.try_acquire().map_err(|_| Problem::overloaded("sitemap requests"))?;
        Ok(Arc::new(make_plan(service, host.as_ref()).await?))
    }

    /// The XML of one part. A failure after the first page can only abort the body.
    pub async fn stream(&self, service: Arc<Service>, origin: Origin, part: Part) -> Result<Body> {
        let permit =
            self.sending.clone().try_acquire_owned().map_err(|_| Problem::overloaded("sitemap requests"))?;
        let mut pages = Pages { service, origin, rest: Some(part), sent: Size::default() };
        let first = URLSET_START.to_owned() + &pages.next().await?.unwrap_or_default();
        // A body is read on its connection's thread.
        let workers = Workers::current();
        let others = stream::try_unfold((pages, permit), move |(mut pages, permit)| {
            let page = async move { Ok::<_, Error>(pages.next().await?.map(|xml| (xml, (pages, permit)))) };
            workers.run(page)
        });
        let others = others.inspect_err(|error| tracing::error!(%error, "a sitemap was cut short"));
        Ok(Body::from_stream(
            stream::iter([Ok(first)]).chain(others).chain(stream::iter([Ok(URLSET_END.to_owned())])),
        ))
    }
}

async fn make_plan(service: &Service, host: Option<&Host>) -> Result<Plan> {
    let tick = service.freshness.tick();
    let base = "x".repeat(BASE_BYTES);
    let (mut parts, mut hasher, mut xml) = (Vec::new(), FixedState::default().build_hasher(), String::new());
    let (mut total, mut filled, mut part) = (Size::default(), Size::default(), Part::default());
    loop {
        let page = sitemap_page(service, host, part.to.unwrap_or_default()).await?;
        if page.is_empty() {
            parts.push(Part { to: None, ..part });
            parts.retain(|_| !total.fits(MOST));
            return Ok(Plan { parts, digest: hasher.finish(), tick });
        }
        for (id, urls) in page {
            xml.clear();
            urls.iter().for_each(|url| write_url(&mut xml, &base, url));
            hasher.write(xml.as_bytes());
            let size = Size { urls: urls.len(), bytes: xml.len() };
            if !filled.plus(size).fits(PLANNED) {
                parts.push(part);
                (part.from, filled) = (part.to, Size::default());
            }
            (total, filled, part.to) = (total.plus(size), filled.plus(size), Some(id));
        }
    }
}

struct Pages {
    service: Arc<Service>,
    origin: Origin,
    rest: Option<Part>,
    sent: Size,
}

impl Pages {
    async fn next(&mut self) -> Result<Option<String>, Error> {
        let Some(part) = self.rest.take() else { return Ok(None) };
        let mut xml = String::new();
        for (id, urls) in
            sitemap_page(&self.service, self.origin.host.as_ref(), part.from.unwrap_or_default()).await?
        {
            let start = xml.len();
            urls.iter().for_each(|url| write_url(&mut xml, &self.origin.base, url));
            self.sent = self.sent.plus(Size { urls: urls.len(), bytes: xml.len() - start });
            let belongs = part.to.is_none_or(|to| id <= to) && self.sent.fits(MOST);
            self.rest = belongs.then_some(Part { from: Some(id), ..part });
            if !belongs {
                xml.truncate(start);
                break;
            }
        }
        Ok(Some(xml))
    }
}
