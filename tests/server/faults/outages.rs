//! What callers get while the database cannot be reached.

use serde_json::json;

use super::rig::{Relay, cache, lookup, metric, relayed, unavailable, wait_for_metric};
use crate::support::{concurrently, summary, wait_until};

fn answers_during(fault: fn(&Relay)) {
    let (server, relay) = relayed(&[]);
    let token = server.site.run(&["token", "create", "cms", "--role", "editor"]).exits(0).stdout;
    let (kept, public) = (server.publish("posts", "former"), &server.anonymous);
    kept.rename("kept");
    server.publish("posts", "uncached");
    server.publish("posts", "deleted").delete();
    server.redirect("/manual", "/posts/kept");
    cache(&server, &["/posts/kept", "/posts/former", "/manual", "/posts/missing", "/posts/deleted"]);
    public.by_path("posts", "kept", "").ok();
    public.by_path("posts", "missing", "").fails("ERR_NOT_FOUND");

    fault(&relay);
    wait_for_metric(&server, "cache_trusted", 0);
    let refused: &[&(dyn Fn() -> _ + Sync)] = &[
        &|| lookup(&server, "/posts/uncached"),
        &|| lookup(&server, "/posts/missing"),
        &|| lookup(&server, "/posts/deleted"),
        &|| public.by_path("posts", "uncached", ""),
        &|| public.by_path("posts", "missing", ""),
        &|| public.post("/v1/resolve", json!({"urls": ["/posts/kept", "/posts/missing"]})),
        &|| public.get(&kept.route),
        &|| public.documents("posts", ""),
        &|| public.get("/sitemap.xml"),
        &|| public.get("/readyz"),
        &|| server.by_path("posts", "kept", ""),
        &|| server.with_token(token.trim()).get("/v1/changes"),
        &|| server.get("/v1/misses"),
        &|| server.try_create("posts", json!({"data": {"title": "new"}})),
        &|| kept.put_path(json!({"path": "moved"})),
        &|| server.delete(&kept.route),
        &|| server.post("/v1/redirects", json!({"from": "/a", "to": "/b"})),
        &|| server.post("/v1/import?collection=posts", json!({"data": {"title": "imported"}})),
    ];
    concurrently(refused.len(), |index| unavailable(refused[index]));
    public.get("/healthz").ok();

    let cached =
        [("/posts/kept", "200 former"), ("/posts/former", "301 /posts/kept"), ("/manual", "301 /posts/kept")];
    let stale = cached.map(|(url, verdict)| {
        let reply = lookup(&server, url);
        assert_eq!(summary(&reply.json), verdict);
        reply
    });
    for reply in stale.into_iter().chain([public.by_path("posts", "kept", "")]) {
        assert!(reply.header("docpath-stale").parse::<u32>().is_ok(), "{reply:?} is not marked");
        assert!(reply.header("cache-control").contains("no-store"), "{reply:?} may be cached");
        reply.ok();
    }
    assert_eq!(metric(&server, "stale_answers_total"), 4.0);

    relay.restore();
    wait_until("the server is ready", || public.get("/readyz").status == 200);
    wait_until("lookups work", || lookup(&server, "/posts/uncached").status == 200);
    wait_until("answers are current", || lookup(&server, "/posts/kept").header("docpath-stale").is_empty());
}

#[test]
fn a_cut_gives_stale_pages_and_503_for_all_else() {
    answers_during(Relay::cut);
}

#[test]
fn a_stall_gives_stale_pages_and_503_for_all_else() {
    answers_during(Relay::stall);
}

#[test]
fn stale_answers_end_after_the_configured_time() {
    let (server, relay) = relayed(&["--serve-stale", "2"]);
    server.publish("posts", "kept");
    cache(&server, &["/posts/kept"]);
    relay.cut();
    wait_for_metric(&server, "cache_trusted", 0);
    wait_until("stale answers end", || {
        let age = metric(&server, "cache_age_seconds");
        let served = lookup(&server, "/posts/kept").status == 200;
        assert!(!served || age <= 2.0, "it was served after {age} s");
        !served
    });
    assert!(metric(&server, "cache_age_seconds") > 2.0, "they ended early");
    unavailable(|| lookup(&server, "/posts/kept"));
}

#[test]
fn an_outage_does_not_bring_back_a_page_that_was_withdrawn() {
    let (server, relay) = relayed(&[]);
    let page = server.publish("posts", "withdrawn");
    cache(&server, &["/posts/withdrawn"]);
    page.set_status("draft");
    relay.cut();
    unavailable(|| lookup(&server, "/posts/withdrawn"));
}
