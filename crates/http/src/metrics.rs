//! What Prometheus can read. No label comes from a request, so their number is fixed.

use std::sync::atomic::AtomicU64;

use axum::http::StatusCode;
use chrono::Utc;
use docpath_lifecycle::service::Service;
use docpath_lifecycle::service::freshness::Trust;
use docpath_lifecycle::store::Backlog;
use prometheus_client::encoding::text::encode;
use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::metrics::histogram::Histogram;
use prometheus_client::registry::Registry;

const SECONDS: [f64; 12] = [0.0001, 0.00025, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.1, 0.25, 1.0, 5.0, 30.0];

type Latencies = Family<[(&'static str, String); 2], Histogram>;

/// The counts that requests add to.
pub struct Metrics {
    latencies: Latencies,
    responses: Family<[(&'static str, &'static str); 1], Counter>,
    /// The members of `responses`, so that counting one takes no lock.
    by_class: [Counter; 4],
    pub cache_hits: Counter,
    pub cache_misses: Counter,
    pub stale_answers: Counter,
}

impl Metrics {
    pub fn new() -> Self {
        let responses = Family::<_, Counter>::default();
        Self {
            latencies: Latencies::new_with_constructor(|| Histogram::new(SECONDS)),
            by_class: ["2xx", "3xx", "4xx", "5xx"]
                .map(|class| responses.get_or_create_owned(&[("status", class)])),
            responses,
            cache_hits: Counter::default(),
            cache_misses: Counter::default(),
            stale_answers: Counter::default(),
        }
    }

    /// The histogram of one operation, for its handler to keep.
    pub fn latency(&self, method: &str, route: &str) -> Histogram {
        self.latencies.get_or_create_owned(&[("method", method.to_owned()), ("route", route.to_owned())])
    }

    pub fn count_response(&self, status: StatusCode) {
        self.by_class[usize::from(status.as_u16() / 100).clamp(2, 5) - 2].inc();
    }

    /// The counts, and the state of the service at this moment, in the OpenMetrics format.
    pub fn render(
        &self,
        service: &Service,
        cache_bytes: u64,
        backlogs: &[(String, Backlog)],
    ) -> Result<String, std::fmt::Error> {
        let mut registry = Registry::with_prefix("docpath");
        registry.register("request_duration_seconds", "Time to answer, by route", self.latencies.clone());
        registry.register("responses", "Responses by class of status", self.responses.clone());
        registry.register("cache_hits", "Anonymous lookups answered from the cache", self.cache_hits.clone());
        registry.register(
            "cache_misses",
            "Anonymous lookups that the cache could not answer",
            self.cache_misses.clone(),
        );
        registry.register(
            "stale_answers",
            "Cached answers served during an outage",
            self.stale_answers.clone(),
        );

        let (freshness, (open, in_use)) = (&service.freshness, service.pool_use());
        let gauges = [
            ("cache_bytes", "Memory that the cache holds", cache_bytes as f64),
            ("cache_age_seconds", "Time since the change log was last read", freshness.age().as_secs_f64()),
            (
                "cache_trusted",
                "1 if the cache is known to be current",
                (freshness.trust() == Trust::Current).into(),
            ),
            ("replica_in_use", "1 if anonymous lookups go to the replica", freshness.uses_replica().into()),
            ("pool_connections", "Open connections in the pool", open as f64),
            ("pool_connections_in_use", "Connections of the pool that are in use", in_use as f64),
        ];
        for (name, help, value) in gauges {
            let gauge = Gauge::<f64, AtomicU64>::default();
            gauge.set(value);
            registry.register(name, help, gauge);
        }
        register_backlogs(&mut registry, backlogs);
        let mut text = String::new();
        encode(&mut text, &registry).map(|()| text)
    }
}

/// Webhooks whose URLs differ only in their query share a label, which shows the worst of them.
fn register_backlogs(registry: &mut Registry, backlogs: &[(String, Backlog)]) {
    let [changes, ages] = [(); 2].map(|()| Family::<[(&'static str, String); 1], Gauge>::default());
    for (url, backlog) in backlogs {
        let age = backlog.oldest.map_or(0, |oldest| (Utc::now() - oldest).num_seconds());
        for (family, value) in [(&changes, backlog.changes), (&ages, age)] {
            let gauge = family.get_or_create_owned(&[("url", url.clone())]);
            gauge.set(gauge.get().max(value));
        }
    }
    registry.register("webhook_backlog", "Changes that a webhook has yet to take", changes);
    registry.register("webhook_backlog_age_seconds", "Age of the oldest of those changes", ages);
}
