//! `resolve` and `by-path` for anonymous callers, which every page view waits for.

mod cache;
mod read;

use std::time::{Duration, Instant};

use axum::http::{HeaderMap, Uri};
use axum::response::{IntoResponse, Response};
use docpath_lifecycle::{Code, Trust};
use prometheus_client::metrics::histogram::Histogram;
use tokio::sync::Semaphore;

use cache::AnswerCache;
pub use read::{BY_PATH_ROUTE, Explained, Lookup, RESOLVE_ROUTE, ResolveQuery};

use crate::answer::{Answer, Outcome, Reuse};
use crate::app::App;
use crate::metrics::Metrics;
use crate::problem::{Problem, Result};
use crate::request::access::Access;
use crate::{Settings, limits};

pub struct Lookups {
    cache: Option<AnswerCache>,
    serve_stale_for: Duration,
    /// Apart from the gateway's, so that slow uploads cannot starve page views.
    in_flight: Semaphore,
    resolve_latency: Histogram,
    by_path_latency: Histogram,
}

impl Lookups {
    pub fn new(settings: &Settings, metrics: &Metrics) -> Self {
        Self {
            cache: (settings.cache_bytes > 0).then(|| AnswerCache::new(settings.cache_bytes)),
            serve_stale_for: settings.serve_stale_for,
            in_flight: Semaphore::new(limits::IN_FLIGHT),
            resolve_latency: metrics.latency("GET", RESOLVE_ROUTE),
            by_path_latency: metrics.latency("GET", BY_PATH_ROUTE),
        }
    }

    pub fn cache_bytes(&self) -> u64 {
        self.cache.as_ref().map_or(0, AnswerCache::bytes)
    }
}

/// A request's path and query, as they were sent.
pub fn target(uri: &Uri) -> &str {
    uri.path_and_query().map_or("", |target| target.as_str())
}

impl App {
    /// Answers an anonymous lookup.
    pub async fn look_up(&self, lookup: Lookup<'_>, uri: &Uri, headers: &HeaderMap) -> Response {
        let started = Instant::now();
        let response = match self.find(lookup, uri).await {
            Ok((answer, reuse)) => {
                if let Outcome::Absent(Some(url)) = answer.outcome() {
                    self.service.count_miss(url);
                }
                answer.respond(headers, reuse)
            }
            Err(problem) => problem.into_response(),
        };
        let latency = match lookup {
            Lookup::Resolve => &self.lookups.resolve_latency,
            Lookup::ByPath { .. } => &self.lookups.by_path_latency,
        };
        latency.observe(started.elapsed().as_secs_f64());
        response
    }

    async fn find(&self, lookup: Lookup<'_>, uri: &Uri) -> Result<(Answer, Reuse<'_>)> {
        // Trust comes first: a confirmation vouches only for what is checked after it.
        let cached = match self.service.freshness().trust() {
            Trust::Current => self.cached(uri).map(|answer| (answer, Reuse::Anyone(&self.caching))),
            Trust::Unreachable => self.stale(uri),
            Trust::Unconfirmed => None,
        };
        if let Some(cached) = cached {
            self.metrics.cache_hits.inc();
            return Ok(cached);
        }
        self.metrics.cache_misses.inc();
        // Boxed, so that a hit does not pay for moving a large future.
        match Box::pin(self.fill(lookup, uri)).await {
            Ok(answer) => Ok((answer, Reuse::Anyone(&self.caching))),
            Err(problem) if problem.code() == Code::Unavailable => self.stale(uri).ok_or(problem),
            Err(problem) => Err(problem),
        }
    }

    fn cached(&self, uri: &Uri) -> Option<Answer> {
        self.lookups.cache.as_ref()?.get(target(uri), |basis| self.service.freshness().holds(basis))
    }

    /// A cached document or redirect that an outage allows. "Don't know" never becomes "not found".
    fn stale(&self, uri: &Uri) -> Option<(Answer, Reuse<'_>)> {
        let age = Some(self.service.freshness().age()).filter(|age| *age <= self.lookups.serve_stale_for)?;
        let answer = self.cached(uri).filter(|answer| *answer.outcome() == Outcome::Found)?;
        self.metrics.stale_answers.inc();
        Some((answer, Reuse::Stale(age)))
    }

    async fn fill(&self, lookup: Lookup<'_>, uri: &Uri) -> Result<Answer> {
        let _permit = self.lookups.in_flight.try_acquire().map_err(|_| Problem::overloaded("lookups"))?;
        let (rendered, basis) = lookup.read(&self.service, uri.query(), Access::Anonymous).await?;
        let Some(cache) = &self.lookups.cache else { return Ok(rendered.seal()) };
        let answer = rendered.seal_for(target(uri), basis);
        cache.insert(&answer);
        Ok(answer)
    }
}
