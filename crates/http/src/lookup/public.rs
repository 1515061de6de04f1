//! Answering from the cache where it can be trusted, and filling it where not.

use std::sync::Arc;
use std::time::{Duration, Instant};

use axum::http::{HeaderMap, Uri};
use axum::response::{IntoResponse, Response};
use docpath_lifecycle::error::Code;
use docpath_lifecycle::service::Service;
use docpath_lifecycle::service::freshness::{CacheDependencies, Trust};
use docpath_lifecycle::service::lookups::{self, ResolveOptions};
use docpath_lifecycle::service::misses::Tally;
use docpath_routing::resolve::TrimmedUrl;
use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::histogram::Histogram;
use tokio::sync::Semaphore;

use super::cache::AnswerCache;
use super::gate::{self, GATE_ROUTE, Gate, MISSING_ROUTE};
use super::read::{BY_PATH_ROUTE, Lookup, RESOLVE_ROUTE, ResolveCall};
use crate::answer::{Answer, Outcome, PublicCaching, Rendered, Reuse};
use crate::limits;
use crate::metrics::Metrics;
use crate::problem::{Problem, Result};
use crate::request::access::Access;
use crate::settings::Settings;

// A key in the cache is one of these and a trimmed URL, or else the target of a request for a path.
const RESOLVE_MARK: &str = "r";
const ANCESTORS_MARK: &str = "a";
const GATE_MARK: &str = "g";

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
    pub fn new(
        service: Arc<Service>,
        settings: &Settings,
        caching: PublicCaching,
        metrics: &Metrics,
    ) -> Self {
        Self {
            service,
            cache: (settings.cache_bytes > 0).then(|| AnswerCache::new(settings.cache_bytes)),
            caching,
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
        let (found, latency) = match lookup {
            Lookup::Resolve => (self.resolve(uri.query().unwrap_or_default()).await, &self.resolve_latency),
            Lookup::ByPath { .. } => {
                let read = || lookup.read(&self.service, uri.query(), Access::Anonymous);
                (self.find(target(uri), read).await, &self.by_path_latency)
            }
        };
        let response = found.map(|(answer, reuse)| answer.respond(headers, reuse));
        latency.observe(started.elapsed().as_secs_f64());
        response.into_response()
    }

    async fn resolve(&self, query: &str) -> Result<(Answer, Reuse<'_>)> {
        let mut call = ResolveCall::parse(query, Access::Anonymous)?;
        call.options.may_lag = self.cache.is_some();
        let url = lookups::trim(&self.service, &call.url);
        let key =
            [if call.options.with_ancestors { ANCESTORS_MARK } else { RESOLVE_MARK }, url.as_str()].concat();
        let (answer, reuse) = self.find(&key, || call.read(&self.service, url.as_str())).await?;
        self.count(&answer, call.counts_miss);
        Ok((with_whole_query(answer, &url, ResolveCall::render_redirect), reuse))
    }

    /// Answers a proxy about the URL that its headers name.
    pub async fn pass_gate(&self, gate: Gate, headers: &HeaderMap) -> Response {
        let started = Instant::now();
        let response = async {
            let asked = gate::asked_url(headers)?;
            let url = lookups::trim(&self.service, &asked);
            let key = [GATE_MARK, url.as_str()].concat();
            let options = ResolveOptions { may_lag: self.cache.is_some(), ..ResolveOptions::default() };
            let (answer, reuse) =
                self.find(&key, || gate::read(&self.service, url.as_str(), options)).await?;
            self.count(&answer, gate == Gate::Missing);
            gate.respond(with_whole_query(answer, &url, gate::render_redirect), reuse)
        };
        let response = response.await.into_response();
        let latency = if gate == Gate::Before { &self.gate_latency } else { &self.missing_latency };
        latency.observe(started.elapsed().as_secs_f64());
        response
    }

    fn count(&self, answer: &Answer, counts_miss: bool) {
        if let Some(tally) = answer.tally().filter(|tally| counts_miss || matches!(tally, Tally::Hits(_))) {
            tally.count(&self.service);
        }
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
        let read = match self.in_flight.try_acquire() {
            Ok(_permit) => read.await,
            Err(_) => Err(Problem::overloaded("lookups")),
        };
        let is_from_memory = read.as_ref().is_ok_and(|(rendered, _)| rendered.about.is_from_memory);
        if is_from_memory { &self.cache_hits } else { &self.cache_misses }.inc();
        let (rendered, dependencies) = read?;
        // A redirect is kept even so, for an outage.
        let is_worth_keeping = !is_from_memory || rendered.about.outcome == Outcome::Found;
        let Some(cache) = self.cache.as_ref().filter(|_| is_worth_keeping) else {
            return Ok(rendered.seal());
        };
        let answer = rendered.seal_for(key, dependencies);
        cache.insert(&answer);
        Ok(answer)
    }
}

/// The answer to a trimmed URL, as the whole URL gets it.
fn with_whole_query(
    answer: Answer,
    url: &TrimmedUrl<'_>,
    render_redirect: fn(u16, String) -> Rendered,
) -> Answer {
    let relocated = answer.forwarding().and_then(|redirect| {
        Some(render_redirect(redirect.status, url.relocate(&redirect.location, redirect.written_pairs)?))
    });
    relocated.map_or(answer, Rendered::seal)
}
