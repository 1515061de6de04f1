//! The first that applies wins.

use serde_json::json;

use super::fleet::{Fleet, ONE_HOST, route};

/// Builds an answer to one URL at each step, from the last step to the first.
#[test]
fn each_step_beats_all_that_follow() {
    let fleet = Fleet::new(ONE_HOST);
    let answers = |expected| fleet.resolves(&[("https://old.example/blog/x?id=1", expected)]);
    let add = |from: &str, to: &str, kind: &str| {
        fleet.add_redirect(json!({"from": from, "to": to, "match": kind, "keepQuery": false}))
    };
    answers("404");
    fleet.publish("blog", "x").delete();
    answers("410");
    add("/", "https://out.example/", "prefix");
    answers("301 https://out.example/blog/x");
    add("/blog", "https://out.example/longer", "prefix");
    answers("301 https://out.example/longer/x");
    add("/blog/:slug", "https://out.example/pattern", "pattern");
    answers("301 https://out.example/pattern");
    add("/blog/X", "https://out.example/case", "exact");
    answers("301 https://out.example/case");
    fleet.publish("blog", "x").rename("moved");
    answers("301 /blog/moved?id=1");
    add("/blog/x", "https://out.example/exact", "exact");
    answers("301 https://out.example/exact");
    let current = fleet.publish("blog", "x");
    answers("200 x");
    let with_query = add("/blog/x?id=1", "https://out.example/query", "exact");
    answers("301 https://out.example/query");
    let for_host = add("https://old.example/blog", "https://out.example/host", "prefix");
    answers("301 https://out.example/host/x");

    fleet.remove(&for_host);
    answers("301 https://out.example/query");
    fleet.remove(&with_query);
    answers("200 x");
    current.rename("elsewhere");
    answers("301 /blog/elsewhere?id=1");
    current.set_status("draft");
    answers("301 https://out.example/exact");
}

#[test]
fn the_rules_of_a_host_have_the_same_order() {
    let fleet = Fleet::new(ONE_HOST);
    for (from, kind) in
        [("/a", "prefix"), ("/a/*", "pattern"), ("/a/B", "exact"), ("/a/b", "exact"), ("/a/b?id=1", "exact")]
    {
        let to = format!("https://out.example/{kind}{}", from.replace(['*', '?'], "-"));
        fleet.add_redirect(json!({
            "host": "old.example", "from": from, "match": kind, "to": to, "keepQuery": false, "keepTail": false,
        }));
        fleet.resolves(&[("https://old.example/a/b?id=1", &format!("301 {to}")), ("/a/b?id=1", "404")]);
    }
}

#[test]
fn patterns_and_regexes_apply_by_position() {
    let fleet = Fleet::new(ONE_HOST);
    let first = fleet.add_redirect(json!({"from": "^/a/", "to": "/regex", "match": "regex"}));
    let second = fleet.add_redirect(json!({"from": "/a/b/*", "to": "/pattern", "match": "pattern"}));
    assert_eq!((&first["position"], &second["position"]), (&json!(1), &json!(2)));
    fleet.resolves(&[("/a/b/c", "301 /regex")]);

    let moved = json!({"from": "/a/b/*", "to": "/pattern", "match": "pattern", "position": 0});
    fleet.put(&route(&second), moved).ok();
    fleet.resolves(&[("/a/b/c", "301 /pattern"), ("/a/c", "301 /regex")]);
    let replaced = fleet.add_redirect(json!({"from": "/a/b/*", "to": "/again", "match": "pattern"}));
    assert_eq!(replaced["position"], 0);
    fleet.resolves(&[("/a/b/c", "301 /again")]);
}

#[test]
fn a_temporary_step_makes_the_whole_chain_temporary() {
    let fleet = Fleet::new(ONE_HOST);
    for (from, to, status) in [("/a", "/c", 301), ("/b", "/c", 308), ("/c", "/d", 303), ("/d", "/e", 308)] {
        fleet.add_redirect(json!({"from": from, "to": to, "status": status}));
    }
    fleet.resolves(&[("/a", "302 /e"), ("/b", "307 /e"), ("/d", "308 /e")]);
}
