//! What a server shows of its cache and its database.

use std::time::{Duration, Instant};

use crate::support::{Reply, Server, encode, summary, wait_until};

/// The promised five seconds, and some for a busy machine to schedule the test itself.
const REFUSED_WITHIN: Duration = Duration::from_secs(5 + 2);

/// A busy machine needs no slack here: a server that falls behind must read the database.
const FOLLOWS_WITHIN: Duration = Duration::from_secs(1);

/// A sample of `/metrics`, named without `docpath_`.
#[track_caller]
pub fn metric(server: &Server, name: &str) -> f64 {
    let (text, start) = (server.get("/metrics").text, format!("docpath_{name} "));
    let value = text.lines().find_map(|line| line.strip_prefix(&start));
    value.unwrap_or_else(|| panic!("{name} is not in {text}")).parse().unwrap()
}

#[track_caller]
pub fn wait_for_metric(server: &Server, name: &str, value: u8) {
    wait_until(&format!("{name} is {value}"), || metric(server, name) == f64::from(value));
}

/// The public's `resolve`, with its headers.
#[track_caller]
pub fn lookup(server: &Server, url: &str) -> Reply {
    server.anonymous.get(&format!("/v1/resolve?url={}", encode(url)))
}

/// Returns once the cache holds these URLs, and every change so far has reached it.
#[track_caller]
pub fn cache(server: &Server, urls: &[&str]) {
    // A server meets its own writes again in the log, and then drops their answers once more.
    let start = Instant::now();
    wait_until("the log is read", || start.elapsed().as_secs_f64() > metric(server, "cache_age_seconds"));
    wait_until("the answers come from the cache", || {
        let hits = metric(server, "cache_hits_total");
        urls.iter().for_each(|url| drop(lookup(server, url).ok()));
        metric(server, "cache_hits_total") - hits == urls.len() as f64
    });
}

/// Checks that a write which was just acknowledged elsewhere gives these verdicts within a second.
#[track_caller]
pub fn follows(server: &Server, cases: &[(&str, &str)]) {
    let acknowledged = Instant::now();
    for (url, expected) in cases {
        wait_until("the server follows", || {
            let asked_after = acknowledged.elapsed();
            let found = summary(&lookup(server, url).ok());
            assert!(
                found == *expected || asked_after < FOLLOWS_WITHIN,
                "{url} is {found} after {asked_after:?}"
            );
            found == *expected
        });
    }
}

/// Checks that a request is told, in time, to try again.
#[track_caller]
pub fn unavailable(request: impl FnOnce() -> Reply) {
    let start = Instant::now();
    let reply = request();
    assert!(start.elapsed() < REFUSED_WITHIN, "{reply:?} after {:?}", start.elapsed());
    assert!(reply.header("retry-after").parse::<u32>().is_ok(), "{reply:?} has no Retry-After");
    assert!(reply.header("cache-control").contains("no-store"), "{reply:?} may be cached");
    reply.fails("ERR_UNAVAILABLE");
}
