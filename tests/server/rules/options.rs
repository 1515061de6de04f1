//! What each optional key of a rule does.

use serde_json::{Value, json};

use super::fleet::{Fleet, MANY_HOSTS, ONE_HOST, answer, listed, route, site};
use crate::support::{Server, text, wait_until};

#[test]
fn the_tail_and_the_query_can_be_dropped() {
    let fleet = Fleet::new(ONE_HOST);
    fleet.add_redirect(json!({"from": "/shop", "to": "/closed", "prefix": true, "keepTail": false}));
    fleet.add_redirect(json!({"from": "/promo", "to": "/offer?own=1", "keepQuery": false}));
    fleet.resolves(&[("/shop/a/b?x=1", "301 /closed?x=1"), ("/promo?x=1", "301 /offer?own=1")]);
}

#[test]
fn a_rule_may_answer_303_or_451_or_lead_to_an_address() {
    let fleet = Fleet::new(ONE_HOST);
    fleet.add_redirect(json!({"from": "/form", "to": "/thanks", "status": 303}));
    fleet.add_redirect(json!({"from": "/banned/*", "match": "pattern", "status": 451}));
    fleet.redirect("/to-banned", "/banned/a");
    fleet.add_redirect(json!({"from": "/mail", "to": "mailto:a@example.org?subject=hi", "prefix": true}));
    fleet.redirect("/call", "tel:+431");
    fleet.resolves(&[
        ("/form", "303 /thanks"),
        ("/banned/a", "451"),
        ("/to-banned", "451"),
        ("/mail", "301 mailto:a@example.org?subject=hi"),
        ("/mail/,b@other.example?bcc=c@other.example", "301 mailto:a@example.org?subject=hi"),
        ("/call?x=1", "301 tel:+431"),
    ]);
    fleet.post("/v1/redirects", json!({"from": "/a", "to": "ftp://example.org/a"})).invalid("to");
    fleet.post("/v1/redirects", json!({"from": "/a", "to": "/b", "status": 451})).invalid("to");
}

#[test]
fn a_rule_for_all_locales_leads_to_the_locale_that_was_asked() {
    let fleet = Fleet::new(MANY_HOSTS);
    fleet.publish("pages", "team").rename_in("fr", "equipe");
    fleet.resolves(&[("/fr/people", "404")]);
    fleet.add_redirect(json!({"from": "/people", "to": "/team", "allLocales": true}));
    fleet
        .add_redirect(json!({"from": "/old/*", "to": "/new/:splat", "match": "pattern", "allLocales": true}));
    fleet.add_redirect(json!({"from": "/files", "to": "/media", "prefix": true, "allLocales": true}));
    fleet.redirect("/fr/files/own", "/own");
    fleet.redirect("/english", "/team");
    fleet.resolves(&[
        ("/people", "301 /team"),
        ("/fr/people", "301 /fr/equipe"),
        ("https://example.de/people", "301 /team"),
        ("/de/people", "301 https://example.de/team"),
        ("/old/a", "301 /new/a"),
        ("/en/old/a", "301 /new/a"),
        ("/fr/old/a", "301 /fr/new/a"),
        ("https://example.de/old/a", "301 /new/a"),
        ("/fr/files/a", "301 /fr/media/a"),
        ("/fr/files/own", "301 /own"),
        ("/fr/english", "404"),
    ]);
}

#[test]
fn a_rule_for_all_locales_applies_under_the_prefix_of_the_default_one() {
    let server = site(&format!("{ONE_HOST}\nprefix_default = true")).serve();
    server.add_redirect(json!({"from": "/a", "to": "/b", "allLocales": true}));
    server
        .add_redirect(json!({"from": "/old/*", "to": "/new/:splat", "match": "pattern", "allLocales": true}));
    server.resolves(&[("/en/a", "301 /en/b"), ("/de/a", "301 /de/b"), ("/en/old/x", "301 /en/new/x")]);
}

#[test]
fn only_if_found_ends_at_a_public_document_and_follows_its_renames() {
    let fleet = Fleet::new(ONE_HOST);
    fleet.add_redirect(
        json!({"from": "/news/:year/:slug", "to": "/blog/:slug", "match": "pattern", "onlyIfFound": true}),
    );
    let post = fleet.draft("blog", "foo");
    fleet.resolves(&[("/news/2019/foo", "404")]);
    post.set_status("published");
    fleet.resolves(&[("/news/2019/foo", "301 /blog/foo"), ("/news/2019/bar", "404")]);
    post.rename("renamed");
    fleet.add_redirect(json!({"from": "/news/*", "to": "/archive", "match": "pattern"}));
    fleet.resolves(&[("/news/2019/foo", "301 /blog/renamed"), ("/news/2019/bar", "301 /archive")]);
    post.delete();
    fleet.resolves(&[("/news/2019/foo", "301 /archive")]);
    let gone = json!({"from": "/a", "status": 410, "onlyIfFound": true});
    fleet.post("/v1/redirects", gone).invalid("onlyIfFound");
}

#[test]
fn a_rule_starts_and_ends_without_a_write_in_caches_too() {
    let fleet = Fleet::new(ONE_HOST);
    fleet.redirect("/sale", "/usual");
    let moment = fleet.site.sql("select to_json(now() + interval '2 seconds') #>> '{}'");
    fleet.add_redirect(json!({"from": "/sale", "to": "/special", "status": 302, "endsAt": moment}));
    fleet.add_redirect(json!({"from": "/launch/*", "match": "pattern", "to": "/new", "startsAt": moment}));
    let mut session = fleet.site.session();
    wait_until("the moment has come on every server", || {
        let servers = [&*fleet, &fleet.others[0], &fleet.others[1]];
        let ask = |url| servers.map(|server| answer(&server.anonymous.resolve(url)));
        let (sale, launch) = (ask("/sale"), ask("/launch/a"));
        if session.run(&format!("select clock_timestamp() < '{moment}'")) == "t" {
            assert_eq!(sale[0], "302 /special");
            assert_eq!(launch, ["404"; 3]);
        }
        sale == ["301 /usual"; 3] && launch == ["301 /new"; 3]
    });
    let backwards = json!({"from": "/a", "to": "/b", "startsAt": moment, "endsAt": "2001-01-01T00:00:00Z"});
    fleet.post("/v1/redirects", backwards).invalid("endsAt");
}

#[track_caller]
fn wait_for_hits(server: &Server, rule: &Value, hits: u64) {
    let stored = || server.get(&route(rule)).ok()["hits"].as_u64().unwrap();
    wait_until("the hits are stored", || stored() >= hits);
    assert_eq!(stored(), hits);
}

#[test]
fn every_answer_of_every_server_is_a_hit_of_each_rule_on_its_way() {
    let fleet = Fleet::new(ONE_HOST);
    let (first, second, unused) =
        (fleet.redirect("/a", "/b"), fleet.redirect("/b", "/c"), fleet.redirect("/x", "/y"));
    assert_eq!((&first["hits"], &first["lastHitAt"]), (&json!(0), &Value::Null));
    for server in [&*fleet, &fleet.others[0], &fleet.others[1]] {
        for url in ["/a", "/a", "/a", "/a?x=1", "/b"] {
            assert_eq!(server.anonymous.resolve(url)["kind"], "redirect");
        }
    }
    fleet.anonymous.with_header("x-forwarded-uri", "/b").get("/v1/gate").expect(301);
    wait_for_hits(&fleet, &first, 12);
    wait_for_hits(&fleet, &second, 16);
    wait_for_hits(&fleet, &unused, 0);
    let edited = fleet.put(&route(&first), json!({"from": "/a", "to": "/d"})).ok();
    assert!(edited["hits"] == 12 && edited["lastHitAt"].is_string(), "{edited}");
}

#[test]
fn hits_wait_in_memory_while_a_write_holds_their_rule() {
    let server = site(ONE_HOST).serve();
    let (rule, mut writer) = (server.redirect("/a", "/b"), server.site.session());
    writer.run("begin");
    writer.run("select from docpath_redirects for update");
    server.anonymous.resolve("/a");
    assert_eq!(server.get(&route(&rule)).ok()["hits"], 0);
    writer.run("commit");
    wait_for_hits(&server, &rule, 1);
}

#[test]
fn a_rule_says_where_it_leads_today() {
    let server = site(ONE_HOST).serve();
    let page = server.publish("pages", "page");
    for (rule, leads_to) in [
        (json!({"from": "/1", "to": "/page"}), "document"),
        (json!({"from": "/2", "to": "/1"}), "document"),
        (json!({"from": "/3", "to": "https://out.example/"}), "external"),
        (json!({"from": "/4", "to": "/3"}), "external"),
        (json!({"from": "/5", "to": "mailto:a@example.org", "prefix": true}), "external"),
        (json!({"from": "/6", "status": 410}), "gone"),
        (json!({"from": "/7", "to": "/nowhere"}), "not_found"),
        (json!({"from": "/8", "to": "/page", "prefix": true}), "varies"),
        (json!({"from": "/9", "to": "/page", "prefix": true, "keepTail": false}), "document"),
        (json!({"from": "/10/*", "to": "/page/:splat", "match": "pattern"}), "varies"),
        (json!({"from": "/11/*", "to": "/page", "match": "pattern"}), "document"),
    ] {
        assert_eq!(server.add_redirect(rule.clone())["leadsTo"], leads_to, "{rule}");
    }
    let today = || {
        let rule = listed(&server, "sort=createdAt").remove(0);
        format!("{} {}", text(&rule["to"]), text(&rule["leadsTo"]))
    };
    page.rename("moved");
    assert_eq!(today(), "/moved document");
    page.set_status("draft");
    assert_eq!(today(), "/moved draft");
    page.delete();
    assert_eq!(today(), "/moved gone");
}
