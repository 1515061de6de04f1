//! From a URL to a verdict: spellings, former paths and precedence.

use serde_json::json;

use crate::support::{CONFIG, Site, each, serve, wait_until, warnings};

#[test]
fn a_url_is_decoded_exactly_once() {
    let server = serve();
    for path in ["100%", "100%25", "a+b", "a b", "noël", "why?"] {
        server.publish("pages", path);
    }
    server.resolves(&[
        ("/100%25", "200 100%"),
        ("/100%2525", "200 100%25"),
        ("/a+b", "200 a+b"),
        ("/a%2Bb", "200 a+b"),
        ("/a%20b", "200 a b"),
        ("/no%C3%ABl", "200 noël"),
        ("/no%c3%abl", "200 noël"),
        ("/%6Eoël", "200 noël"),
        ("https://example.org/why%3F?x=1#top", "200 why?"),
        ("/why?", "404"),
        ("/100%", "404"),
        ("/%FF", "404"),
        ("/%00", "404"),
    ]);
}

#[test]
fn every_other_spelling_redirects_to_the_canonical_url() {
    let server = serve();
    for path in ["about", "about/team", "köln"] {
        server.publish("pages", path);
    }
    server.publish("posts", "hello");
    server.resolves(&[
        ("/about/", "301 /about"),
        ("/About/", "301 /about"),
        ("/about//team", "301 /about/team"),
        ("//about", "301 /about"),
        ("/en/about", "301 /about"),
        ("/ko%CC%88ln", "301 /k%C3%B6ln"),
        ("/K%C3%96LN", "301 /k%C3%B6ln"),
        ("/DE-at/Posts/Hello", "301 /de-AT/posts/hello"),
        ("/about/?a=1&b=%2F+c", "301 /about?a=1&b=%2F+c"),
        ("/about?a=1", "200 about"),
        ("/posts", "404"),
        ("/xx/about", "404"),
    ]);
}

#[test]
fn case_is_forgiven_only_where_one_path_fits() {
    let server = serve();
    server.publish("pages", "Polish");
    server.draft("pages", "pOLISH");
    server.resolves(&[("/POLISH", "301 /Polish"), ("/pOLISH", "301 /Polish")]);
    server.publish("pages", "polish");
    server.resolves(&[("/POLISH", "404"), ("/polish", "200 polish"), ("/Polish", "200 Polish")]);
}

#[test]
fn the_site_chooses_trailing_slashes_and_the_default_prefix() {
    let config = CONFIG.replace("[locales]", "trailing_slash = true\n[locales]\nprefix_default = true");
    let server = Site::new(&config).serve();
    assert_eq!(server.publish("pages", "about")["url"], "/en/about/");
    server.publish("pages", "home");
    server.resolves(&[
        ("/en/about/", "200 about"),
        ("/en/about", "301 /en/about/"),
        ("/about", "301 /en/about/"),
        ("/", "301 /en/"),
        ("/de/", "200 home"),
    ]);
}

#[test]
fn the_home_is_served_at_the_prefix_in_every_locale() {
    let server = serve();
    server.resolves(&[("/", "404")]);
    let home = server.publish("pages", "home");
    assert_eq!(
        (&home["url"], &home.retitle("de", "Start", "published")["url"]),
        (&json!("/"), &json!("/de"))
    );
    server.resolves(&[
        ("/", "200 home"),
        ("/de", "200 Start"),
        ("/fr", "200 home"),
        ("/de/", "301 /de"),
        ("/en", "301 /"),
        ("/home", "301 /"),
        ("/de/start", "301 /de"),
    ]);
    home.rename("welcome");
    server.resolves(&[("/", "200 home"), ("/de", "200 Start"), ("/welcome", "301 /"), ("/home", "301 /")]);
}

#[test]
fn former_paths_redirect_in_one_hop_and_never_loop() {
    let server = serve();
    let page = server.publish("pages", "a");
    for path in ["b", "c", "d"] {
        page.rename(path);
    }
    server.resolves(&[("/a", "301 /d"), ("/b/?x=1", "301 /d?x=1"), ("/de/c", "301 /de/d"), ("/d", "200 a")]);
    assert!(warnings(&page.rename("a")).is_empty());
    server.resolves(&[("/a", "200 a"), ("/b", "301 /a"), ("/d", "301 /a")]);
}

#[test]
fn a_former_path_follows_the_status_of_its_document() {
    let server = serve();
    let page = server.draft("pages", "never-public");
    page.rename("old");
    page.set_status("published");
    page.rename("new");
    page.set_status("draft");
    page.rename("secret");
    server.resolves(&[("/old", "404"), ("/new", "404")]);
    page.rename("final");
    page.set_status("published");
    server.resolves(&[
        ("/old", "301 /final"),
        ("/new", "301 /final"),
        ("/secret", "404"),
        ("/never-public", "404"),
    ]);
    page.delete();
    server.draft("pages", "only-a-draft").delete();
    server.resolves(&[("/old", "410"), ("/de/final", "410"), ("/secret", "404"), ("/only-a-draft", "404")]);
    page.undelete().ok();
    server.resolves(&[("/old", "301 /final"), ("/final", "200 never-public")]);
}

#[test]
fn only_publishing_takes_over_a_former_path() {
    let server = serve();
    server.publish("pages", "spot").rename("moved");
    let newcomer = server.create("pages", json!({"path": "spot", "data": {"title": "Newcomer"}}));
    server.resolves(&[("/spot", "301 /moved")]);
    let published = newcomer.set_status("published");
    assert!([warnings(&newcomer.json), warnings(&published)].concat().contains(&"redirect_displaced"));
    server.resolves(&[("/spot", "200 Newcomer")]);
    newcomer.rename("onward");
    server.resolves(&[("/spot", "301 /onward")]);
    assert_eq!(warnings(&server.publish("pages", "spot").json), ["redirect_displaced"]);
}

#[test]
fn the_first_rule_that_applies_wins() {
    let server = serve();
    let former = server.publish("posts", "x/spot");
    former.delete();
    server.resolves(&[("/posts/x/spot", "410")]);
    server.add_redirect(json!({"from": "/posts", "to": "https://short.example", "prefix": true}));
    server.add_redirect(json!({"from": "/posts/x", "to": "https://long.example", "prefix": true}));
    server.resolves(&[("/posts/x/spot", "301 https://long.example/spot")]);
    server.publish("posts", "x/SPOT");
    server.resolves(&[("/posts/x/spot", "301 /posts/x/SPOT")]);
    former.post("undelete", json!({"path": "former"})).ok();
    server.resolves(&[("/posts/x/spot", "301 /posts/former")]);
    server.redirect("/posts/x/spot", "https://exact.example/");
    server.resolves(&[("/posts/x/spot", "301 https://exact.example/")]);
    server.publish("posts", "x/spot");
    server.resolves(&[("/posts/x/spot", "200 x/spot")]);
}

#[test]
fn misses_are_counted_and_the_most_requested_come_first() {
    let server = serve();
    server.publish("pages", "here");
    for url in ["/rare", "/often", "/often?utm=1", "/often", "/here"] {
        server.anonymous.resolve(url);
    }
    let misses = || server.get("/v1/misses").ok()["items"].clone();
    wait_until("the misses are stored", || misses()[0]["count"] == 3 && misses()[1]["count"] == 1);
    assert_eq!(each(&misses(), "url"), ["/often", "/rare"]);
}

#[test]
fn junk_traffic_cannot_fill_the_database() {
    let server = serve();
    server.draft("pages", "unrelated");
    let junk: Vec<_> = (0..12_000).map(|n| format!("/junk-{n}")).collect();
    for batch in junk.chunks(250) {
        server.anonymous.resolve_all(batch);
        server.get("/v1/misses?limit=1").ok();
    }
    let table = server.site.sql("select tablename from pg_tables where tablename like '%misses'");
    let rows: usize = server.site.sql(&format!("select count(*) from {table}")).parse().unwrap();
    assert!(rows <= 10_000, "{rows} misses are stored");
}
