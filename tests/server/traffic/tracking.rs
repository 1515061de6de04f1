//! A query that no rule names costs no lookup, and still reaches the target of a redirect.

use serde_json::json;

use crate::faults::rig::{cache, lookup, metric, relayed, wait_for_metric};
use crate::support::{each, serve, summary, text, wait_until};

#[test]
fn a_tracking_id_is_answered_from_the_cache_also_in_an_outage() {
    let (server, relay) = relayed(&[]);
    server.publish("posts", "old").rename("new");
    server.redirect("/index.php?id=1", "/posts/new?from=php#top");
    server.add_redirect(json!({"from": "/bare", "to": "/posts/new", "keepQuery": false}));
    let cases = [
        ("/posts/new?fbclid=1", "200 old"),
        ("/posts/old?a=1&b=%C3%B6", "301 /posts/new?a=1&b=%C3%B6"),
        ("/index.php?a=2&id=1&from=mail&b", "301 /posts/new?from=php&a=2&b#top"),
        ("/bare?fbclid=3", "301 /posts/new"),
    ];
    cache(&server, &["/posts/new", "/posts/old", "/index.php?id=1", "/bare"]);
    let gate = |url| server.anonymous.with_header("x-forwarded-uri", url).get("/v1/gate");
    gate("/posts/old").expect(301);

    relay.cut();
    wait_for_metric(&server, "cache_trusted", 0);
    let misses = metric(&server, "cache_misses_total");
    for (url, expected) in cases {
        assert_eq!(summary(&lookup(&server, url).ok()), expected);
    }
    assert_eq!(gate("/posts/old?gclid=4").header("location"), "/posts/new?gclid=4");
    assert_eq!(metric(&server, "cache_misses_total"), misses);
    lookup(&server, "/index.php?id=2").fails("ERR_UNAVAILABLE");

    relay.restore();
    wait_for_metric(&server, "cache_trusted", 1);
    server.resolves(&cases);
    server.redirect("/posts/new?fbclid=1", "/elsewhere");
    server.resolves(&[("/posts/new?fbclid=1", "301 /elsewhere"), ("/posts/new?fbclid=2", "200 old")]);
}

#[test]
fn each_visit_is_counted_whatever_its_query_unless_the_caller_says_not_to() {
    let server = serve();
    let rule = server.redirect("/old", "https://other.example/");
    for url in ["/missing?fbclid=1", "/missing?fbclid=2", "/missing", "/old?fbclid=1", "/old?fbclid=2"] {
        server.anonymous.resolve(url);
    }
    for url in ["/missing", "/logo", "/old"] {
        server.anonymous.get(&format!("/v1/resolve?url={url}&countMiss=false")).ok();
    }
    let route = format!("/v1/redirects/{}", text(&rule["id"]));
    wait_until("the hits are stored", || server.get(&route).ok()["hits"] == 3);
    let misses = || server.get("/v1/misses").ok()["items"].clone();
    wait_until("the misses are stored", || misses()[0]["count"] == 3);
    assert_eq!(each(&misses(), "url"), ["/missing"]);
}
