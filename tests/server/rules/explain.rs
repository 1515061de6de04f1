//! How a verdict came about.

use serde_json::{Value, json};

use super::fleet::{ONE_HOST, site};
use crate::support::{Server, each, encode, list};

fn explained(server: &Server, url: &str) -> Value {
    server.get(&format!("/v1/resolve?explain=true&url={}", encode(url))).ok()
}

#[test]
fn each_step_names_its_rule_or_document() {
    let server = site(ONE_HOST).serve();
    let rules = [
        server.redirect("/Start", "/exact"),
        server.redirect("/exact", "/prefix/old"),
        server.add_redirect(json!({"from": "/prefix", "to": "/pattern", "prefix": true})),
        server.add_redirect(json!({"from": "/pattern/*", "to": "/regex/:splat", "match": "pattern"})),
        server.add_redirect(json!({"from": "^/regex/(.*)", "to": "/$1", "match": "regex"})),
    ];
    let page = server.publish("pages", "old");
    page.rename("new");

    let steps = &explained(&server, "/start")["steps"];
    assert_eq!(each(steps, "rule"), ["case", "manual", "prefix", "pattern", "regex", "former"]);
    assert_eq!(each(steps, "url"), ["/start", "/exact", "/prefix/old", "/pattern/old", "/regex/old", "/old"]);
    for (step, rule) in list(steps).iter().zip(&rules) {
        assert_eq!((&step["redirectId"], &step["documentId"]), (&rule["id"], &Value::Null));
    }
    assert_eq!((&steps[5]["redirectId"], &steps[5]["documentId"]), (&Value::Null, &page["id"]));
    let current = &explained(&server, "/new")["steps"][0];
    assert_eq!((&current["rule"], &current["documentId"]), (&json!("current"), &page["id"]));
}

#[test]
fn a_404_has_its_true_cause() {
    let server = site(ONE_HOST).serve();
    let draft = server.draft("pages", "draft");
    server.redirect("/teaser", "/draft");
    let off =
        server.add_redirect(json!({"from": "/off/*", "to": "/a", "match": "pattern", "enabled": false}));
    let over =
        server.add_redirect(json!({"from": "/over?id=1", "to": "/a", "endsAt": "2001-01-01T00:00:00Z"}));
    let endless = server.add_redirect(json!({"from": "^/grow/(.*)", "to": "/grow/x$1", "match": "regex"}));

    for (url, cause, key, id) in [
        ("/draft", "draft", "documentId", &draft["id"]),
        ("/teaser", "draft", "documentId", &draft["id"]),
        ("/off/x", "disabled", "redirectId", &off["id"]),
        ("/over?id=1", "out_of_time", "redirectId", &over["id"]),
        ("/grow/x", "too_many_steps", "redirectId", &endless["id"]),
        ("/100%", "unreadable", "redirectId", &Value::Null),
        ("/nothing", "none", "redirectId", &Value::Null),
    ] {
        let verdict = explained(&server, url);
        let last = list(&verdict["steps"]).last().unwrap();
        assert_eq!(
            (&verdict["kind"], &last["rule"], &last[key]),
            (&json!("not_found"), &json!(cause), id),
            "{url}"
        );
    }
}

#[test]
fn a_withheld_locale_is_named_as_the_cause() {
    let server = site(ONE_HOST).serve();
    let page = server.publish("pages", "page");
    page.retitle("de", "Seite", "published");
    server.put(&format!("{}/status", page.route), json!({"status": "draft", "locale": "en"})).ok();
    let verdict = explained(&server, "/page");
    let step = &verdict["steps"][0];
    assert_eq!(verdict["kind"], "not_found");
    assert_eq!((&step["rule"], &step["documentId"]), (&json!("withheld"), &page["id"]));
}
