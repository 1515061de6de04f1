//! The plans of each host's sitemap, and streaming a part of one.

mod plan;

use std::collections::HashMap;
use std::sync::Arc;

use axum::body::Body;
use docpath_core::url::Host;
use docpath_formats::sitemap::{URLSET_END, URLSET_START, write_url};
use docpath_lifecycle::budget::Charge;
use docpath_lifecycle::error::{Cause, Error};
use docpath_lifecycle::service::Service;
use docpath_lifecycle::service::freshness::Trust;
use docpath_lifecycle::service::sitemap::Entries;
use futures_util::{StreamExt, TryStreamExt, stream};
use tokio::sync::{Mutex, OwnedSemaphorePermit, Semaphore};

pub use plan::{BASE_BYTES, Part};
use plan::{MAX_SIZE, Plan, Size};

use crate::budget::AnswerBudget;
use crate::limits;
use crate::problem::{Problem, Result};
use crate::workers::Workers;

/// A part is sent in chunks that end with the document that passes this size.
const CHUNK_BYTES: usize = 128 << 10;
/// What a part holds while it is sent: a page of documents, and a chunk or two.
const PART_BYTES: usize = 2 << 20;

/// Whose sitemap it is.
pub struct Origin {
    /// The configured host, if there is one.
    pub host: Option<Host>,
    /// What goes before a path.
    pub base: String,
}

pub struct Sitemaps {
    latest: Arc<Mutex<HashMap<Option<Host>, Arc<Plan>>>>,
    sending: Arc<Semaphore>,
    budget: AnswerBudget,
}

impl Sitemaps {
    pub fn new(budget: AnswerBudget) -> Self {
        Self { latest: Arc::default(), sending: Arc::new(Semaphore::new(limits::SITEMAPS)), budget }
    }

    /// A plan that knows of every change before the call. Concurrent callers share one pass.
    pub async fn plan(&self, service: &Arc<Service>, host: &Option<Host>) -> Result<Arc<Plan>> {
        let is_current = || service.freshness.trust() == Trust::Current;
        let (was_current, tick) = (is_current(), service.freshness.tick());
        if was_current {
            let mut latest = self.latest.clone().lock_owned().await;
            if let Some(plan) = latest.get(host).filter(|plan| plan.tick >= tick) {
                return Ok(plan.clone());
            }
            if is_current() {
                let (service, host) = (service.clone(), host.clone());
                // A task of its own, so that a crawler that gives up finds the plan at its next try.
                let pass = tokio::spawn(async move {
                    let plan =
                        Arc::new(Plan::read(&service, &host, latest.get(&host).map(Arc::as_ref)).await?);
                    latest.insert(host, plan.clone());
                    Ok(plan)
                });
                return pass.await.map_err(|error| Error::Internal(Cause::new(error.to_string())))?;
            }
        }
        // In an outage, callers who queued would each wait for the failures of all before them.
        let _turn = self.turn()?;
        Ok(Arc::new(Plan::read(service, host, None).await?))
    }

    /// The XML of one part. A failure after the first chunk can only abort the body.
    pub async fn stream(&self, service: Arc<Service>, origin: Origin, part: Part) -> Result<Body> {
        let mut chunks = Chunks {
            _held: (self.turn()?, self.budget.reserve(PART_BYTES)?),
            entries: Some(Entries::new(&service, origin.host, part.from.unwrap_or_default())),
            service,
            base: origin.base,
            part,
            sent: Size::default(),
        };
        let first = URLSET_START.to_owned() + &chunks.next().await?.unwrap_or_default();
        // A body is read on its connection's thread.
        let workers = Workers::current();
        let others = stream::try_unfold(chunks, move |mut chunks| {
            workers.run(async move { Ok::<_, Error>(chunks.next().await?.map(|xml| (xml, chunks))) })
        });
        let others = others.inspect_err(|error| tracing::error!(%error, "a sitemap was cut short"));
        Ok(Body::from_stream(
            stream::iter([Ok(first)]).chain(others).chain(stream::iter([Ok(URLSET_END.to_owned())])),
        ))
    }

    fn turn(&self) -> Result<OwnedSemaphorePermit> {
        self.sending.clone().try_acquire_owned().map_err(|_| Problem::overloaded("sitemap requests"))
    }
}

struct Chunks {
    service: Arc<Service>,
    /// None at the end.
    entries: Option<Entries>,
    base: String,
    part: Part,
    sent: Size,
    _held: (OwnedSemaphorePermit, Charge),
}

impl Chunks {
    async fn next(&mut self) -> Result<Option<String>, Error> {
        let Some(mut entries) = self.entries.take() else { return Ok(None) };
        let mut xml = String::new();
        while let Some((_, urls)) =
            entries.next(&self.service).await?.filter(|(id, _)| self.part.contains(*id))
        {
            let start = xml.len();
            urls.iter().for_each(|url| write_url(&mut xml, &self.base, url));
            self.sent = self.sent.plus(Size { urls: urls.len(), bytes: xml.len() - start });
            if !self.sent.fits(MAX_SIZE) {
                xml.truncate(start);
                break;
            }
            if xml.len() >= CHUNK_BYTES {
                self.entries = Some(entries);
                break;
            }
        }
        Ok(Some(xml))
    }
}
