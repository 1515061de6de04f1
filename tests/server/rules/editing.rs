//! Reading, replacing and listing rules.

use serde_json::{Value, json};

use super::fleet::{Fleet, ONE_HOST, listed, route, site};
use crate::support::{each, encode, text, wait_until, warnings};

#[test]
fn a_rule_is_read_with_every_key_and_can_be_sent_back() {
    let server = site(ONE_HOST).serve();
    let given = json!({
        "from": "/a/:b", "to": "/c/:b", "status": 307, "match": "pattern", "host": "*.old.example",
        "keepTail": false, "keepQuery": false, "allLocales": true, "onlyIfFound": true, "enabled": false,
        "position": 7, "note": "For the poster",
    });
    let route = route(&server.add_redirect(given.clone()));
    let read = server.get(&route).ok();
    for (key, value) in given.as_object().unwrap() {
        assert_eq!(&read[key], value, "{key}");
    }
    server.put(&route, read.clone()).ok();
    assert_eq!(server.get(&route).ok(), read);
    assert_eq!(listed(&server, ""), [read]);

    server.put(&route, json!({"from": "/a", "to": "/b"})).ok();
    let defaults = json!({
        "status": 301, "match": "exact", "prefix": false, "host": null, "keepTail": true, "keepQuery": true,
        "allLocales": false, "onlyIfFound": false, "enabled": true, "startsAt": null, "endsAt": null, "note": null,
    });
    let read = server.get(&route).ok();
    for (key, value) in defaults.as_object().unwrap() {
        assert_eq!(&read[key], value, "{key}");
    }
    server.anonymous.get(&route).fails("ERR_UNAUTHENTICATED");
    server.anonymous.put(&route, given.clone()).fails("ERR_UNAUTHENTICATED");
    server.delete(&route).expect(204);
    server.get(&route).fails("ERR_NOT_FOUND");
    server.put(&route, given).fails("ERR_NOT_FOUND");
}

#[test]
fn a_replaced_rule_answers_by_its_new_keys_alone() {
    let fleet = Fleet::new(ONE_HOST);
    let rule = fleet.redirect("/a", "/to");
    for (body, answers) in [
        (json!({"from": "/b", "to": "/to"}), ["404", "301 /to", "404"]),
        (json!({"from": "/b", "to": "/to", "enabled": false}), ["404", "404", "404"]),
        (json!({"from": "/b/*", "to": "/to", "match": "pattern"}), ["404", "301 /to", "301 /to"]),
        (json!({"from": "/b/*", "to": "/to", "match": "pattern", "enabled": false}), ["404", "404", "404"]),
        (json!({"from": "/b", "to": "/to", "prefix": true}), ["404", "301 /to", "301 /to/c"]),
        (json!({"from": "/a", "status": 410}), ["410", "404", "404"]),
    ] {
        assert_eq!(fleet.put(&route(&rule), body).ok()["id"], rule["id"]);
        fleet.resolves(&[("/a", answers[0]), ("/b", answers[1]), ("/b/c", answers[2])]);
    }
}

#[test]
fn an_edit_that_is_refused_changes_nothing() {
    let server = site(ONE_HOST).serve();
    server.redirect("/a", "/b");
    let off = route(&server.add_redirect(json!({"from": "/b", "to": "/a", "enabled": false})));
    let before = server.site.stored();
    server.put(&off, json!({"from": "/b", "to": "/a"})).invalid("loop");
    server.put(&off, json!({"from": "/b", "to": "/c", "note": "n".repeat(4097)})).invalid("note");
    server.put(&off, json!({"from": "/b", "to": "/c", "prefix": true, "match": "regex"})).invalid("prefix");
    assert_eq!(server.site.stored(), before);
}

#[test]
fn adding_replaces_only_the_enabled_untimed_rule_with_the_same_source() {
    let server = site(ONE_HOST).serve();
    server.redirect("/a", "https://out.example/first");
    for mut beside in [
        json!({"enabled": false}),
        json!({"endsAt": "2001-01-01T00:00:00Z"}),
        json!({"host": "old.example"}),
        json!({"prefix": true}),
        json!({"match": "pattern"}),
    ] {
        (beside["from"], beside["to"]) = (json!("/a"), json!("https://out.example/beside"));
        assert!(warnings(&server.add_redirect(beside)).is_empty());
    }
    assert_eq!(warnings(&server.redirect("/a/", "https://out.example/second")), ["redirect_displaced"]);
    assert_eq!(listed(&server, "").len(), 6);
    server.resolves(&[("/a", "301 https://out.example/second")]);

    let off = listed(&server, "").into_iter().find(|rule| rule["enabled"] == false).unwrap();
    let on = server.put(&route(&off), json!({"from": "/a", "to": "https://out.example/third"})).ok();
    assert_eq!((warnings(&on), listed(&server, "").len()), (vec!["redirect_displaced"], 5));
    server.resolves(&[("/a", "301 https://out.example/third")]);
}

#[test]
fn the_list_has_a_total_and_sorts_by_age_or_hits_across_pages() {
    let server = site(ONE_HOST).serve();
    for (from, hits) in [("/a", 2), ("/b", 0), ("/c", 3), ("/d", 1)] {
        server.add_redirect(json!({"from": from, "to": "/to", "note": format!("{hits} visits")}));
        (0..hits).for_each(|_| drop(server.anonymous.resolve(from)));
    }
    let hits = || listed(&server, "").iter().filter_map(|rule| rule["hits"].as_u64()).sum::<u64>();
    wait_until("the hits are stored", || hits() == 6);
    for (sort, expected) in
        [("createdAt", "/a/b/c/d"), ("-createdAt", "/d/c/b/a"), ("hits", "/b/d/a/c"), ("-hits", "/c/a/d/b")]
    {
        let first = server.get(&format!("/v1/redirects?sort={sort}&limit=3")).ok();
        let after = encode(text(&first["next"]));
        let last = server.get(&format!("/v1/redirects?sort={sort}&limit=3&after={after}")).ok();
        assert_eq!([each(&first["items"], "from"), each(&last["items"], "from")].concat().concat(), expected);
        assert_eq!((&first["total"], &last["total"], &last["next"]), (&json!(4), &json!(4), &Value::Null));
    }
    let found = server.get("/v1/redirects?q=3%20VISITS").ok();
    assert_eq!((each(&found["items"], "from"), &found["total"]), (vec!["/c"], &json!(1)));
    server.get("/v1/redirects?sort=colour").invalid("sort");
}
