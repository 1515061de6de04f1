//! Hosts in rules.

use serde_json::json;

use super::fleet::{Fleet, MANY_HOSTS, ONE_HOST, listed};
use crate::support::warnings;

#[test]
fn a_rule_from_another_host_applies_only_there() {
    let fleet = Fleet::new(ONE_HOST);
    fleet.publish("pages", "about");
    fleet.resolves(&[("https://shop.example/contact", "404"), ("https://shop.example/about", "200 about")]);
    let rule = fleet.redirect("https://shop.example/contact", "https://shop.example/help");
    assert_eq!((&rule["host"], &rule["from"]), (&json!("shop.example"), &json!("/contact")));
    fleet.add_redirect(json!({"from": "/about", "to": "/imprint", "host": "Shop.example"}));
    fleet.resolves(&[
        ("https://shop.example/contact", "301 /help"),
        ("http://SHOP.example:8080/contact", "301 https://shop.example/help"),
        ("https://shop.example/about", "301 /imprint"),
        ("/contact", "404"),
        ("https://example.org/contact", "404"),
        ("https://example.org/about", "200 about"),
    ]);
}

#[test]
fn without_a_base_url_a_lone_host_is_dropped() {
    let fleet = Fleet::new("");
    let to_itself = json!({"from": "http://example.org/x", "to": "https://example.org/x"});
    fleet.post("/v1/redirects", to_itself).invalid("loop");
    let rule = fleet.redirect("http://example.org/a", "https://example.org/b");
    assert!(warnings(&rule).contains(&"host_dropped"), "{rule}");
    fleet.resolves(&[("https://example.org/x", "404"), ("/a", "301 /b"), ("http://localhost/a", "301 /b")]);
}

#[test]
fn another_scheme_hides_no_loop() {
    let fleet = Fleet::new(ONE_HOST);
    fleet.redirect("http://example.org/a", "http://example.org/b");
    let reverse = json!({"from": "http://example.org/b", "to": "http://example.org/a"});
    fleet.post("/v1/redirects", reverse).invalid("loop");
    fleet.resolves(&[("/a", "301 /b"), ("/b", "404")]);
}

#[test]
fn a_domain_moves_with_the_same_paths() {
    let fleet = Fleet::new("base_url = 'https://www.example.org'");
    let about = fleet.publish("pages", "about");
    fleet.redirect("https://old.example/about", "https://www.example.org/about");
    fleet.redirect("https://old.example/a.pdf", "https://www.example.org/a.pdf");
    fleet.add_redirect(
        json!({"host": "*.older.example", "from": "/", "to": "https://www.example.org/", "prefix": true}),
    );
    fleet.resolves(&[
        ("https://old.example/about", "301 https://www.example.org/about"),
        ("https://old.example/a.pdf", "301 https://www.example.org/a.pdf"),
        ("https://a.b.older.example/about?x=1", "301 https://www.example.org/about?x=1"),
        ("https://older.example/a.pdf", "404"),
        ("https://www.example.org/about", "200 about"),
    ]);
    about.rename("company");
    fleet.resolves(&[
        ("https://old.example/about", "301 https://www.example.org/company"),
        ("https://www.older.example/about", "301 https://www.example.org/company"),
    ]);
}

#[test]
fn a_loop_through_the_rules_of_a_host_is_refused() {
    let fleet = Fleet::new(ONE_HOST);
    fleet.redirect("/a", "/b");
    fleet.post("/v1/redirects", json!({"host": "old.example", "from": "/b", "to": "/a"})).invalid("loop");
    fleet.redirect("https://old.example/c", "https://example.org/d");
    fleet.post("/v1/redirects", json!({"from": "/d", "to": "https://old.example/c"})).invalid("loop");
    fleet.resolves(&[("https://old.example/a", "301 /b"), ("https://old.example/b", "404")]);
}

#[test]
fn a_target_on_the_unknown_host_that_asks_is_not_sent_to_itself() {
    let fleet = Fleet::new(ONE_HOST);
    fleet.redirect("https://shop.example/old", "/new");
    fleet.redirect("/cart", "https://shop.example/cart");
    fleet.redirect("/forum", "https://forum.example/forum");
    fleet.resolves(&[
        ("/cart", "301 https://shop.example/cart"),
        ("https://shop.example/cart", "404"),
        ("/forum", "301 https://forum.example/forum"),
        ("https://forum.example/forum", "404"),
    ]);
}

#[test]
fn a_rule_belongs_to_a_site_and_one_for_a_host_beats_it() {
    let fleet = Fleet::new(MANY_HOSTS);
    assert_eq!(fleet.redirect("https://brand.example/a", "/of-brand")["site"], "brand");
    fleet.add_redirect(json!({"site": "brand", "from": "/b", "to": "/also-of-brand"}));
    fleet.redirect("https://example.de/a", "/deutsch");
    fleet.redirect("https://www.example.org/a", "https://out.example/alias");
    fleet.redirect("/a", "/top-level");
    fleet.redirect("/c", "/d");
    fleet.resolves(&[
        ("https://brand.example/a", "301 /of-brand"),
        ("https://brand.example/b", "301 /also-of-brand"),
        ("https://brand.example/c", "404"),
        ("https://example.de/a", "301 /deutsch"),
        ("https://www.example.org/a", "301 https://out.example/alias"),
        ("https://www.example.org/c", "301 https://example.org/d"),
        ("/a", "301 /top-level"),
        ("/b", "404"),
    ]);
    assert_eq!((listed(&fleet, "site=brand").len(), listed(&fleet, "").len()), (2, 4));
    fleet.get("/v1/redirects?site=nowhere").invalid("site");
    fleet.post("/v1/redirects", json!({"site": "nowhere", "from": "/a", "to": "/b"})).invalid("site");
    fleet.post("/v1/redirects", json!({"host": "a b", "from": "/a", "to": "/b"})).invalid("host");
}
