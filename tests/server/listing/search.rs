//! Finding a document by part of a title or a path, or by a URL.

use serde_json::json;

use super::paths;
use crate::support::{CONFIG, Server, Site, encode, serve};

#[track_caller]
fn found(server: &Server, collection: &str, q: &str) -> Vec<String> {
    paths(server, collection, &format!("status=any&q={}", encode(q)))
}

fn titled(server: &Server, path: &str, title: &str) -> crate::support::Doc {
    server.create("news", json!({"path": path, "status": "published", "data": {"title": title}}))
}

#[test]
fn part_of_a_title_or_a_path_is_found_in_any_locale_and_case() {
    let server = serve();
    let cors = titled(&server, "cors", "Cross-Origin Resource Sharing");
    cors.retitle("de", "Größere Straße", "draft");
    cors.rename_in("fr", "Partagé");
    titled(&server, "sale", "100% off_all \"now\"");
    titled(&server, "greek", "Οδός Αθηνάς");
    server.create("news", json!({"path": "body", "data": {"body": "Resource Sharing"}}));
    server.publish("posts", "resource sharing");
    for (q, expected) in [
        ("  resource SHARING ", &["cors"][..]),
        ("GRÖSSERE", &["cors"]),
        ("gro\u{308}ß", &["cors"]),
        ("TAGÉ", &["cors"]),
        ("tag%C3%A9", &["cors"]),
        ("ΟΔΌΣ Α", &["greek"]),
        ("%", &["sale"]),
        ("_", &["sale"]),
        ("\"NOW", &["sale"]),
        ("straße\ncross", &[]),
        ("title", &[]),
        (" ", &["body", "cors", "greek", "sale"]),
    ] {
        assert_eq!(found(&server, "news", q), expected, "{q}");
    }
}

#[test]
fn the_title_that_is_searched_is_that_of_the_version_shown() {
    let server = serve();
    let story = titled(&server, "story", "Earlier");
    story.retitle("en", "Later", "draft");
    let both = |q: &str| {
        ["published", "any"].map(|status| paths(&server, "news", &format!("status={status}&q={q}")).len())
    };
    assert_eq!([both("earlier"), both("later"), both("story")], [[1, 0], [0, 1], [1, 1]]);
    story.set_status("published");
    story.rename("moved");
    assert_eq!(
        [both("earlier"), both("later"), both("story"), both("moved")],
        [[0, 0], [1, 1], [0, 0], [1, 1]]
    );
    story.delete();
    assert_eq!(
        (both("later"), paths(&server, "news", "deleted=true&q=LATER")),
        ([0, 0], vec!["moved".to_owned()])
    );
    assert!(paths(&server, "news", "deleted=true&q=other").is_empty());
}

#[test]
fn a_pasted_url_finds_its_document() {
    let server = serve();
    let [about, _] = ["about", "about/köln"].map(|path| server.publish("pages", path));
    about.rename_in("de", "wir");
    about.rename("company");
    server.publish("pages", "home");
    server.draft("pages", "secret");
    server.redirect("/promo", "/company/k%C3%B6ln");
    server.add_redirect(json!({"from": "/firm", "to": "/company", "prefix": true}));
    for (url, expected) in [
        ("/firm", "company"),
        ("/firm/köln", "company/köln"),
        ("https://example.org/company/k%C3%B6ln?fbclid=1#top", "company/köln"),
        ("example.org/de/wir/köln/", "company/köln"),
        ("http://localhost:3000/about/K%C3%B6ln?utm_source=mail", "company/köln"),
        ("/promo", "company/köln"),
        ("/about", "company"),
        ("https://example.org", "home"),
        ("https://example.org/secret", "secret"),
    ] {
        assert_eq!(found(&server, "pages", url), [expected], "{url}");
        assert!(found(&server, "news", url).is_empty(), "{url}");
    }
    assert_eq!(found(&server, "pages", &format!("/about?id={}", "x".repeat(2000))), ["company"]);
    assert!(found(&server, "pages", "https://example.org/100%").is_empty());
}

#[test]
fn a_search_needs_a_token_and_has_a_limit() {
    let server = serve();
    for query in ["q=a", "state=published", "state=published&status=published"] {
        server.anonymous.documents("news", query).fails("ERR_UNAUTHENTICATED");
    }
    server.documents("news", &format!("q={}", "x".repeat(501))).invalid("500 characters");
    server.documents("news", "q=%00").invalid("NUL");
}

#[test]
fn another_title_field_is_searched_once_it_is_applied() {
    let site = Site::new(CONFIG);
    let server = site.serve();
    let data = |title, body| json!({"title": title, "body": body});
    let post =
        server.create("posts", json!({"path": "a", "status": "published", "data": data("One", "Öld")}));
    post.update(json!({"data": data("Two", "New")})).ok();
    site.configure(&CONFIG.replacen("use_as_title = \"title\"", "use_as_title = \"body\"", 1));
    site.run(&["apply"]).exits(0);
    let counts = ["q=one", "q=two&status=any", "q=%C3%B6ld", "q=new&status=any"]
        .map(|query| paths(&server, "posts", query).len());
    assert_eq!(counts, [0, 0, 1, 1]);
}

#[test]
fn what_the_first_release_stored_is_found() {
    let site = Site::new(include_str!("../../fixtures/0.1.0.toml"));
    site.sql(include_str!("../../fixtures/0.1.0.sql"));
    let server = site.serve();
    assert_eq!(found(&server, "posts", "GRÜSSE"), ["grusse-aus-wien"]);
    assert_eq!(found(&server, "posts", "KÖLN"), ["Köln", "a-weekend-in-cologne"]);
    assert_eq!(paths(&server, "posts", "q=hello,"), ["hello-world"]);
    assert_eq!(paths(&server, "posts", "deleted=true&q=food%20in"), ["street-food-in-bangkok"]);
    assert_eq!(
        paths(&server.anonymous, "posts", "sort=title"),
        ["a-weekend-in-cologne", "Köln", "hello-world"]
    );
}
