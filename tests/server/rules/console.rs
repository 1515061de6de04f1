//! What a screen of rules needs: finding them, their order, and trying one before it is stored.

use serde_json::{Value, json};

use super::fleet::{ONE_HOST, route, site};
use crate::support::{Server, each, encode, summary, text, warnings};

#[test]
fn a_rule_is_found_by_what_the_list_shows_in_any_case_or_by_a_whole_url() {
    let server = site(ONE_HOST).serve();
    let page = server.publish("pages", "first-name");
    server.redirect("/promo", "/first-name#top");
    server.redirect("/angebot", "/de/first-name");
    page.rename("Über-uns");
    page.rename_in("de", "firma");
    server.add_redirect(
        json!({"from": "/K%C3%B6ln", "to": "https://other.example/%C3%89t%C3%A9", "note": "ÄRGER (1+1)"}),
    );
    server.add_redirect(json!({"from": "/docs/:name", "to": "/manual/:name", "match": "pattern"}));
    server.add_redirect(json!({"from": "/promotion", "status": 410}));
    for (q, expected) in [
        ("über-UNS", &["/promo"][..]),
        ("/%C3%9Cber-uns#top", &["/promo", "/angebot"]),
        ("de/FIRMA", &["/angebot"]),
        ("first-na", &[]),
        (" KÖLN ", &["/K%C3%B6ln"]),
        ("k%c3%b6", &["/K%C3%B6ln"]),
        ("other.example/été", &["/K%C3%B6ln"]),
        ("ärger (1+", &["/K%C3%B6ln"]),
        (".*", &[]),
        ("https://example.org/promo/?utm_source=mail", &["/promo"]),
        ("https://example.org/docs/intro", &["/docs/:name"]),
        ("/PROMO", &["/promo", "/promotion"]),
    ] {
        let found = server.get(&format!("/v1/redirects?q={}", encode(q))).ok();
        assert_eq!(
            (each(&found["items"], "from"), &found["total"]),
            (expected.to_vec(), &json!(expected.len())),
            "{q}"
        );
    }
    assert_eq!(server.get(&format!("/v1/redirects?q={}", encode(&"ö".repeat(500)))).ok()["total"], 0);
}

#[test]
fn patterns_and_regexes_are_listed_in_the_order_in_which_they_are_tried() {
    let server = site(ONE_HOST).serve();
    server.redirect("/exact", "/x");
    for (from, kind, position) in [("/c/*", "pattern", 7), ("^/a", "regex", -1), ("/b/*", "pattern", 7)] {
        server.add_redirect(json!({"from": from, "to": "/x", "match": kind, "position": position}));
    }
    let first = server.get("/v1/redirects?sort=position&limit=2").ok();
    let last = server.get(&format!("/v1/redirects?sort=position&after={}", text(&first["next"]))).ok();
    assert_eq!(
        [each(&first["items"], "from"), each(&last["items"], "from")].concat(),
        ["^/a", "/c/*", "/b/*"]
    );
    assert_eq!(first["total"], 3);
}

/// Whether the rule takes the URL, and what that answers.
#[track_caller]
fn tried(server: &Server, rule: &Value, url: &str) -> (bool, String) {
    let tried = &server
        .post(&format!("/v1/redirects?dryRun=true&try={}", encode(url)), rule.clone())
        .expect(201)["tried"];
    (tried["matches"] == true, summary(&tried["verdict"]))
}

#[test]
fn a_dry_run_answers_as_the_write_would_and_stores_nothing() {
    let server = site(ONE_HOST).serve();
    server.publish("pages", "guide");
    server.publish("pages", "docs");
    let old = server.redirect("/old", "/guide");
    let stored = server.site.stored();

    let pattern = json!({"from": "/docs/*", "to": "/:splat", "match": "pattern"});
    assert_eq!(tried(&server, &pattern, "/docs/old?a=1"), (true, "301 /guide?a=1".into()));
    assert_eq!(tried(&server, &pattern, "/docs"), (false, "200 docs".into()));
    assert_eq!(tried(&server, &pattern, "/old"), (false, "301 /guide".into()));
    assert_eq!(
        tried(&server, &json!({"from": "/off", "to": "/guide", "enabled": false}), "/off"),
        (false, "404".into())
    );
    let moved = server
        .put(&format!("{}?dryRun=true&try=/old", route(&old)), json!({"from": "/new", "to": "/guide"}))
        .ok();
    assert_eq!(summary(&moved["tried"]["verdict"]), "404");
    server.post("/v1/redirects?dryRun=true", json!({"from": "/a", "to": "/a"})).invalid("from");
    server.post("/v1/redirects?try=/docs/a", pattern).invalid("dryRun");
    let reused = json!({"from": "/old", "to": "/nowhere"});
    let dry = server.post("/v1/redirects?dryRun=true", reused.clone()).expect(201);
    assert_eq!(warnings(&dry), ["redirect_displaced", "target_not_found"]);

    assert_eq!(server.site.stored(), stored);
    server.resolves(&[("/docs/old", "404"), ("/old", "301 /guide")]);
    assert_eq!(server.add_redirect(reused), dry);
}
