//! Order, state, counts and versions.

use serde_json::json;

use super::{all, paths};
use crate::support::{CONFIG, Site, encode, serve, text};

#[test]
fn every_order_pages_both_ways_and_the_public_one_tells_nothing_of_drafts() {
    let server = serve();
    let [b, _, _, _, e] =
        [("b", "zebra"), ("d", "Ärger"), ("a", "Same"), ("c", "same"), ("e", "Bee")].map(|(path, title)| {
            server.create("news", json!({"path": path, "status": "published", "data": {"title": title}}))
        });
    e.rename_in("de", "e");
    e.retitle("de", "Zzz", "published");
    b.retitle("en", "Aardvark", "draft");
    server.create("news", json!({"path": "f", "data": {}}));
    for (query, expected) in [
        ("sort=path", "abcde"),
        ("sort=title", "deacb"),
        ("sort=title&locale=de-AT", "dacbe"),
        ("sort=title&status=any", "fbdeac"),
        ("sort=updatedAt", "bdace"),
        ("sort=updatedAt&status=any", "dacebf"),
    ] {
        let client = if query.contains("any") { &*server } else { &server.anonymous };
        assert_eq!(paths(client, "news", &format!("{query}&limit=1")).concat(), expected, "{query}");
        let reversed = paths(client, "news", &format!("{}&limit=2", query.replace("sort=", "sort=-")));
        assert_eq!(reversed.concat(), String::from_iter(expected.chars().rev()), "{query}");
    }
    server.put(&format!("{}/status", e.route), json!({"status": "draft", "locale": "de"})).ok();
    assert_eq!(paths(&server.anonymous, "news", "sort=title&locale=de").concat(), "deacb");

    let next = server.documents("news", "sort=title&limit=1").ok()["next"].clone();
    for sort in ["path", "updatedAt"] {
        server.documents("news", &format!("sort={sort}&after={}", encode(text(&next)))).invalid("after");
    }
    server.documents("news", "sort=colour").invalid("sort");
    assert!(server.documents("news", "").ok().get("total").is_none());
}

#[test]
fn each_document_is_in_one_state() {
    let server = serve();
    let [root, changed, withdrawn] =
        ["a", "a/changed", "a/withdrawn"].map(|path| server.publish("pages", path));
    changed.retitle("en", "Newer", "draft");
    withdrawn.set_status("draft");
    server.draft("pages", "draft");
    assert_eq!(paths(&server, "pages", "state=published"), ["a"]);
    assert_eq!(paths(&server, "pages", "state=changed"), ["a/changed"]);
    assert_eq!(paths(&server, "pages", "state=draft&limit=1"), ["a/withdrawn", "draft"]);
    assert!(paths(&server, "pages", "state=draft&status=published").is_empty());
    let children = format!("parent={}&status=any&sort=-title&limit=1", root.id);
    assert_eq!(paths(&server, "pages", &children), ["a/changed", "a/withdrawn"]);
    server.documents("pages", "state=draft&deleted=true").invalid("state");
}

#[test]
fn the_total_leaves_out_what_a_locale_does_not_show() {
    let server =
        Site::new(&CONFIG.replace("[collections.news]", "[collections.news]\nuntranslated = 'not_found'"))
            .serve();
    let [a, b, c, d, _] = ["a", "b", "c", "d", "e"].map(|path| server.publish("news", path));
    a.retitle("de", "A", "published");
    b.rename_in("de", "b-de");
    c.retitle("de", "C", "draft");
    d.retitle("de", "D", "published");
    for (story, locale) in [(&d, "en"), (&b, "de")] {
        server.put(&format!("{}/status", story.route), json!({"status": "draft", "locale": locale})).ok();
    }
    assert_eq!(paths(&server.anonymous, "news", "limit=1"), ["a", "b", "c", "e"]);
    assert_eq!(paths(&server.anonymous, "news", "limit=1&locale=de-AT"), ["a", "d"]);
    assert_eq!(paths(&server, "news", "locale=de&status=any"), ["a", "b-de", "c", "d"]);
}

#[test]
fn a_page_of_large_documents_ends_early_and_the_next_goes_on() {
    let server = serve();
    for path in ["a", "b", "c"] {
        server.create(
            "posts",
            json!({"path": path, "status": "published", "data": {"body": "x".repeat(900_000)}}),
        );
    }
    assert_eq!(server.anonymous.paths("posts", "limit=1000"), ["a", "b"]);
    assert_eq!(all(&server.anonymous, "posts", "limit=1000").len(), 3);
}

#[test]
fn any_version_is_read_with_a_token() {
    let server = serve();
    let post = server.publish("posts", "first");
    post.retitle("de", "Zweite", "draft");
    post.retitle("en", "Third", "draft");
    let route = |query: &str| format!("{}?{query}", post.route);
    for (query, title, status) in [
        ("version=1&status=any&locale=de", json!("first"), "published"),
        ("version=1&locale=de&fallback=false", json!(null), "published"),
        ("version=2&locale=de", json!("Zweite"), "draft"),
        ("version=3", json!("Third"), "draft"),
    ] {
        let read = server.get(&route(query)).ok();
        assert_eq!((&read["data"]["title"], text(&read["status"])), (&title, status), "{query}");
        assert!(query.starts_with(&format!("version={}", read["version"])));
    }
    server.get(&route("version=4")).fails("ERR_NOT_FOUND");
    server.get(&route("version=1&status=published")).invalid("version");
    server.anonymous.get(&route("version=1")).fails("ERR_UNAUTHENTICATED");
}
