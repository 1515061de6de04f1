//! Answering from the cache where it can be trusted, and filling it where not.

use std::sync::Arc;
use std::time::{Duration, Instant};

use axum::http::{HeaderMap, Uri};
use axum::response::{IntoResponse, Response};
use docpath_lifecycle::error::Code;
use docpath_lifecycle::service::Service;
use docpath_lifecycle::service::freshness::{CacheDependencies, Trust};
use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::histogram::Histogram;
use tokio::sync::Semaphore;

use super::cache::AnswerCache;
use super::gate::{self, GATE_ROUTE, Gate, MISSING_ROUTE};
use super::read::{BY_PATH_ROUTE, Lookup, RESOLVE_ROUTE};
use crate::answer::{Answer, Outcome, PublicCaching, Rendered, Reuse};
use crate::limits;
use crate::metrics::Metrics;
use crate::problem::{Problem, Result};
use crate::request::access::Access;
use crate::settings::Settings;

pub struct Lookups {
    service: Arc<Service>,
    cache: Option<AnswerCache>,
    caching: PublicCaching,
    serve_stale_for: Duration,
    /// Apart from the gateway's, so that slow uploads cannot starve page views.
    in_flight: Semaphore,
    resolve_latency: Histogram,
    by_path_latency: Histogram,
    gate_latency: Histogram,
    missing_latency: Histogram,
    cache_hits: Counter,
    cache_misses: Counter,
    stale_answers: Counter,
}

/// A request's path and query, as they were sent.
pub fn target(uri: &Uri) -> &str {
    uri.path_and_query().map_or("", |target| target.as_str())
}

impl Lookups {
    pub fn new(service: Arc<Service>, settings: &Settings, metrics: &Metrics) -> Self {
        Self {
            service,
            cache: (settings.cache_bytes > 0).then(|| AnswerCache::new(settings.cache_bytes)),
            caching: PublicCaching::new(settings),
            serve_stale_for: settings.serve_stale_for,
            in_flight: Semaphore::new(limits::IN_FLIGHT),
            resolve_latency: metrics.latency("GET", RESOLVE_ROUTE),
            by_path_latency: metrics.latency("GET", BY_PATH_ROUTE),
            gate_latency: metrics.latency("GET", GATE_ROUTE),
            missing_latency: metrics.latency("GET", MISSING_ROUTE),
            cache_hits: metrics.cache_hits.clone(),
            cache_misses: metrics.cache_misses.clone(),
            stale_answers: metrics.stale_answers.clone(),
        }
    }

    pub fn cache_bytes(&self) -> u64 {
        self.cache.as_ref().map_or(0, AnswerCache::bytes)
    }

    /// Answers an anonymous lookup.
    pub async fn look_up(&self, lookup: Lookup<'_>, uri: &Uri, headers: &HeaderMap) -> Response {
        let started = Instant::now();
        let read = || lookup.read(&self.service, uri.query(), Access::Anonymous);
        let response = self.find(target(uri), read).await.map(|(answer, reuse)| {
            answer.tally().inspect(|tally| tally.count(&self.service));
            answer.respond(headers, reuse)
        });
        let latency = match lookup {
            Lookup::Resolve => &self.resolve_latency,
            Lookup::ByPath { .. } => &self.by_path_latency,
        };
        latency.observe(started.elapsed().as_secs_f64());
        response.into_response()
    }

    /// Answers a proxy about the URL that its headers name.
    pub async fn pass_gate(&self, gate: Gate, headers: &HeaderMap) -> Response {
        let started = Instant::now();
        let response = async {
            let question = gate::Question::of(headers)?;
            let (answer, reuse) = self.find(question.cache_key(), || question.read(&self.service)).await?;
            answer.tally().filter(|tally| gate.counts(tally)).inspect(|tally| tally.count(&self.service));
            gate.respond(answer, reuse)
        };
        let response = response.await.into_response();
        let latency = if gate == Gate::Before { &self.gate_latency } else { &self.missing_latency };
        latency.observe(started.elapsed().as_secs_f64());
        response
    }

    async fn find<F>(&self, key: &str, read: impl FnOnce() -> F) -> Result<(Answer, Reuse<'_>)>
    where
        F: Future<Output = Result<(Rendered, CacheDependencies)>>,
    {
        // Trust comes first: a confirmation vouches only for what is checked after it.
        let cached = match self.service.freshness.trust() {
            Trust::Current => self.cached(key).map(|answer| (answer, Reuse::Anyone(&self.caching))),
            Trust::Unreachable => self.stale(key),
            Trust::Unconfirmed => None,
        };
        if let Some(cached) = cached {
            self.cache_hits.inc();
            return Ok(cached);
        }
        self.cache_misses.inc();
        // Boxed, so that a hit does not pay for moving a large future.
        match self.fill(key, Box::pin(read())).await {
            Ok(answer) => Ok((answer, Reuse::Anyone(&self.caching))),
            Err(problem) if problem.code() == Code::Unavailable => self.stale(key).ok_or(problem),
            Err(problem) => Err(problem),
        }
    }

    fn cached(&self, key: &str) -> Option<Answer> {
        self.cache.as_ref()?.get(key, |dependencies| self.service.freshness.is_fresh(dependencies))
    }

    /// A cached document or redirect that an outage allows. "Don't know" never becomes "not found".
    fn stale(&self, key: &str) -> Option<(Answer, Reuse<'_>)> {
        let age = Some(self.service.freshness.age()).filter(|age| *age <= self.serve_stale_for)?;
        let answer = self.cached(key).filter(|answer| answer.outcome() == Outcome::Found)?;
        self.stale_answers.inc();
        Some((answer, Reuse::Stale(age)))
    }

    async fn fill(
        &self,
        key: &str,
        read: impl Future<Output = Result<(Rendered, CacheDependencies)>>,
    ) -> Result<Answer> {
        let _permit = self.in_flight.try_acquire().map_err(|_| Problem::overloaded("lookups"))?;
        let (rendered, dependencies) = read.await?;
        let Some(cache) = &self.cache else { return Ok(rendered.seal()) };
        let answer = rendered.seal_for(key, dependencies);
        cache.insert(&answer);
        Ok(answer)
    }
}
