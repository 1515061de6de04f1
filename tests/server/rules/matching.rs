//! What a rule's `from` matches, and what reaches its target.

use serde_json::json;

use super::fleet::{Fleet, ONE_HOST, site};
use crate::support::{each, wait_until, warnings};

#[test]
fn a_literal_that_looks_like_a_pattern_is_warned_of() {
    let fleet = Fleet::new(ONE_HOST);
    for from in ["/gallery/*", "^/blog/(.*)$"] {
        assert_eq!(warnings(&fleet.redirect(from, "https://out.example/")), ["looks_like_pattern"]);
    }
    assert!(warnings(&fleet.redirect("/css/:hover", "https://out.example/")).is_empty());
    fleet.resolves(&[
        ("/gallery/a", "404"),
        ("/blog/a", "404"),
        ("/css/a", "404"),
        ("/css/:hover", "301 https://out.example/"),
    ]);
    fleet.add_redirect(json!({"from": "/gallery/*", "to": "/photos/:splat", "match": "pattern"}));
    fleet.add_redirect(json!({"from": "^/blog/(.*)$", "to": "/journal/$1", "match": "regex"}));
    fleet.resolves(&[("/gallery/a", "301 /photos/a"), ("/blog/a", "301 /journal/a")]);
}

#[test]
fn exact_rules_and_former_paths_match_in_any_case() {
    let fleet = Fleet::new(ONE_HOST);
    fleet.resolves(&[("/springsale", "404")]);
    fleet.redirect("/SpringSale", "/sale");
    fleet.publish("pages", "OldName").rename("new");
    fleet.redirect("/Lower", "/lower");
    fleet.redirect("/Twin", "/one");
    fleet.redirect("/TWIN", "/two");
    fleet.resolves(&[
        ("/springsale", "301 /sale"),
        ("/oldname", "301 /new"),
        ("/Lower", "301 /lower"),
        ("/lower", "404"),
        ("/LOWER", "404"),
        ("/TWIN", "301 /two"),
        ("/twin", "404"),
    ]);
}

#[test]
fn a_url_that_is_not_utf8_matches_by_its_bytes_and_is_counted() {
    let fleet = Fleet::new(ONE_HOST);
    fleet.redirect("/Jam%F3n", "/ham");
    fleet.add_redirect(json!({"from": "/old", "to": "/new", "prefix": true}));
    fleet.resolves(&[
        ("/Jam%F3n", "301 /ham"),
        ("/Jam%f3n", "301 /ham"),
        ("/Jam%F4n", "404"),
        ("/old/Jam%F3n", "301 /new/Jam%F3n"),
    ]);
    wait_until("the miss is listed", || each(&fleet.get("/v1/misses").ok()["items"], "url") == ["/Jam%F4n"]);
}

#[test]
fn a_tail_or_a_capture_arrives_as_it_was_sent() {
    let fleet = Fleet::new(ONE_HOST);
    fleet.add_redirect(json!({"from": "/go", "to": "https://out.example/", "prefix": true}));
    fleet.add_redirect(json!({"from": "/one/:name", "to": "/two/:name", "match": "pattern"}));
    fleet.add_redirect(json!({"from": "^/ö(.*)$", "to": "/$1", "match": "regex"}));
    fleet.resolves(&[
        ("/go/a%2Fb", "301 https://out.example/a%2Fb"),
        ("/go/a/b", "301 https://out.example/a/b"),
        ("/go/%c3%b6", "301 https://out.example/%c3%b6"),
        ("/one/a%2Fb", "301 /two/a%2Fb"),
        ("/one/a/b", "404"),
        ("/%C3%B6/a%2Fb", "301 /a%2Fb"),
        ("/ö//other.example", "301 /other.example"),
        ("/ö\\other.example", "301 /%5Cother.example"),
    ]);
}

#[test]
fn a_key_in_the_target_wins_over_the_visitors() {
    let fleet = Fleet::new(ONE_HOST);
    fleet.publish("pages", "about");
    fleet.redirect("/p", "/about?utm_source=web");
    fleet.resolves(&[
        ("/p?utm_source=mail", "301 /about?utm_source=web"),
        ("/p?a=1&utm_source=mail", "301 /about?utm_source=web&a=1"),
        ("/p?a=2", "301 /about?utm_source=web&a=2"),
    ]);
}

#[test]
fn the_rule_with_most_pairs_wins_and_uses_them_up() {
    let fleet = Fleet::new(ONE_HOST);
    fleet.publish("pages", "home");
    fleet.resolves(&[("/?p=123", "200 home"), ("/index.php?id=42", "404")]);
    fleet.redirect("/?p=123", "/post");
    fleet.redirect("/index.php?id=42&view=print", "/printed");
    fleet.redirect("/index.php?id=42", "/answer");
    fleet.redirect("/index.php", "/start");
    fleet.add_redirect(json!({"from": "/item?id=:id", "to": "/items/:id", "match": "pattern"}));
    fleet.resolves(&[
        ("/?p=123", "301 /post"),
        ("/?p=124", "200 home"),
        ("/", "200 home"),
        ("/index.php?id=42", "301 /answer"),
        ("/index.php?x=1&%69d=42", "301 /answer?x=1"),
        ("/index.php?view=print&x=2&id=42", "301 /printed?x=2"),
        ("/index.php?view=print", "301 /start?view=print"),
        ("/index.php?id=420", "301 /start?id=420"),
        ("/item?ref=a&id=7", "301 /items/7?ref=a"),
        ("/item?id=8", "301 /items/8"),
        ("/item", "404"),
    ]);
}

#[test]
fn a_target_below_its_source_ends() {
    let fleet = Fleet::new(ONE_HOST);
    fleet.add_redirect(json!({"from": "/docs/*", "to": "/docs/b/:splat", "match": "pattern"}));
    fleet.add_redirect(json!({"from": "/api", "to": "/api/v2", "prefix": true}));
    fleet.resolves(&[
        ("/docs/x", "301 /docs/b/x"),
        ("/docs/b/x", "404"),
        ("/api/x", "301 /api/v2/x"),
        ("/api/v2/x", "404"),
    ]);
}

#[test]
fn white_space_is_trimmed_and_a_mistyped_target_is_warned_of() {
    let fleet = Fleet::new(ONE_HOST);
    fleet.publish("pages", "about");
    let trimmed = fleet.redirect("/trail ", " /about\n");
    assert_eq!((&trimmed["from"], warnings(&trimmed)), (&json!("/trail"), vec![]));
    assert_eq!(warnings(&fleet.redirect("/us", "/abuot")), ["target_not_found"]);
    fleet.resolves(&[("/trail", "301 /about"), ("/us", "301 /abuot")]);
}

#[test]
fn patterns_and_regexes_heed_case_unless_told_otherwise() {
    let fleet = Fleet::new(ONE_HOST);
    fleet.add_redirect(json!({"from": "/news/:year/:slug", "to": "/n/:slug", "match": "pattern"}));
    fleet.add_redirect(json!({"from": "/a/*", "to": "/section", "match": "pattern"}));
    fleet.add_redirect(json!({"from": r"(?i)^/(\d{4})/(\w+)\.html$", "to": "/n/$2?y=$1", "match": "regex"}));
    fleet.add_redirect(json!({"from": "^/folder$", "to": "/folder/", "match": "regex"}));
    fleet.resolves(&[
        ("/news/2019/foo", "301 /n/foo"),
        ("/News/2019/foo", "404"),
        ("/news/2019", "404"),
        ("/a", "301 /section"),
        ("/a/b/c", "301 /section"),
        ("/ab", "404"),
        ("/2019/Foo.HTML", "301 /n/Foo?y=2019"),
        ("/folder", "301 /folder/"),
        ("/folder/", "404"),
    ]);
}

#[test]
fn a_bad_pattern_is_refused_with_the_place_of_its_mistake() {
    let server = site(ONE_HOST).serve();
    let before = server.site.stored();
    for (kind, from, to, problem) in [
        ("pattern", "/a/*/*", "/b", "from has a mistake at character 6"),
        ("pattern", "/:a/:a", "/b", "from has a mistake at character 5"),
        ("pattern", "/:slug", "/b/:slugs", "to has a mistake at character 4"),
        ("pattern", "/:a", "https://:a.example/", "to has a mistake at character 9"),
        ("regex", "^/ö(a", "/b", "from has a mistake at character 4"),
        ("regex", "^/(?!a)", "/b", "from has a mistake at character 3"),
        ("regex", "^/(a)", "/$2", "to has a mistake at character 2"),
        ("regex", r"(\w{100}){100}", "/b", "limit"),
        ("regex", &"a".repeat(2049), "/b", "limit of 2048 bytes"),
        ("glob", "/a", "/b", "match"),
    ] {
        server.post("/v1/redirects", json!({"match": kind, "from": from, "to": to})).invalid(problem);
    }
    assert_eq!(server.site.stored(), before);
}

#[test]
fn the_number_of_patterns_has_a_limit() {
    let server = site(ONE_HOST).serve();
    server.site.sql(
        "insert into docpath_redirects (id, key, prefix, from_url, lookup_key, syntax, status, position, created_at)
         select gen_random_uuid(), '/' || n, false, '/' || n || '/*', '/' || n || '/*', 'pattern', 410, n, now()
         from generate_series(1, 20000) n",
    );
    let one_more = json!({"from": "/more/*", "to": "/b", "match": "pattern"});
    let problem = server.post("/v1/redirects", one_more).fails("ERR_TOO_LARGE");
    assert!(problem.to_string().contains("20000"), "{problem}");
}
