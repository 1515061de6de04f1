//! Manual redirects.

use serde_json::json;

use crate::support::{each, serve, text, warnings};

#[test]
fn a_redirect_is_added_replaced_listed_and_removed() {
    let server = serve();
    server.resolves(&[("/old", "404")]);
    server.redirect("/old", "https://one.example/");
    server.resolves(&[
        ("/old", "301 https://one.example/"),
        ("/old/", "301 https://one.example/"),
        ("/old/x", "404"),
    ]);
    let replaced = server.add_redirect(json!({"from": "/%6Fld/", "to": "/not-ours.pdf", "status": 307}));
    assert_eq!(warnings(&replaced), ["redirect_displaced", "target_not_found"]);
    server.resolves(&[("/old?a=1", "307 /not-ours.pdf?a=1")]);
    assert_eq!(each(&server.get("/v1/redirects").ok()["items"], "to"), ["/not-ours.pdf"]);

    let route = format!("/v1/redirects/{}", text(&replaced["id"]));
    server.delete(&route).expect(204);
    server.delete(&route).fails("ERR_NOT_FOUND");
    server.resolves(&[("/old", "404")]);
}

#[test]
fn each_status_is_passed_on() {
    let server = serve();
    for status in [301, 302, 307, 308] {
        server.add_redirect(json!({"from": format!("/{status}"), "to": "/to", "status": status}));
        server.resolves(&[(&format!("/{status}"), &format!("{status} /to"))]);
    }
    server.add_redirect(json!({"from": "/removed", "status": 410}));
    server.add_redirect(json!({"from": "/archive", "status": 410, "prefix": true}));
    server.resolves(&[("/removed", "410"), ("/archive/2001", "410")]);
    server.post("/v1/redirects", json!({"from": "/a", "to": "/b", "status": 200})).invalid("status");
    server.post("/v1/redirects", json!({"from": "/a", "to": "/b", "status": 410})).invalid("to");
    server.post("/v1/redirects", json!({"from": "/a", "status": 301})).invalid("to");
}

#[test]
fn a_redirect_to_a_document_follows_it_with_its_fragment() {
    let server = serve();
    let page = server.publish("pages", "team");
    server.redirect("/people", "/team#lead");
    server.redirect("/leute", "/de/team");
    page.rename("crew");
    page.rename_in("de", "mannschaft");
    server.publish("pages", "team");
    server.resolves(&[("/people?x=1", "301 /crew?x=1#lead"), ("/leute", "301 /de/mannschaft")]);
    page.set_status("draft");
    server.resolves(&[("/people", "404")]);
    page.delete();
    server.resolves(&[("/people", "410")]);
}

#[test]
fn a_redirect_to_a_draft_reveals_nothing() {
    let server = serve();
    let page = server.draft("pages", "secret");
    server.redirect("/teaser", "/secret");
    server.resolves(&[("/teaser", "404")]);
    page.rename("launched");
    page.set_status("published");
    server.resolves(&[("/teaser", "301 /launched")]);
}

#[test]
fn chains_are_followed_for_ten_steps_with_the_first_status() {
    let server = serve();
    for step in 1..11 {
        let status = if step == 1 { 302 } else { 308 };
        server.add_redirect(
            json!({"from": format!("/{step}"), "to": format!("/{}", step + 1), "status": status}),
        );
    }
    server.post("/v1/redirects", json!({"from": "/0", "to": "/1"})).invalid("from");
    server.resolves(&[("/1", "302 /11"), ("/2", "308 /11"), ("/0", "404")]);
}

#[test]
fn a_redirect_that_would_loop_is_refused() {
    let server = serve();
    server.redirect("/a", "/b");
    server.redirect("/b", "/c");
    server.add_redirect(json!({"from": "/p", "to": "/q", "prefix": true}));
    let before = server.site.stored();
    for (from, to, prefix) in [
        ("/c", "/a", false),
        ("/x", "/x", false),
        ("/x", "/x/?again#top", false),
        ("/x", "https://example.org/x", false),
        ("/q", "/p", true),
        ("/q/page", "/p/page", false),
    ] {
        server.post("/v1/redirects", json!({"from": from, "to": to, "prefix": prefix})).invalid("from");
    }
    assert_eq!(server.site.stored(), before);
}

#[test]
fn a_prefix_redirect_takes_whole_segments_and_yields_to_documents() {
    let server = serve();
    server.add_redirect(json!({"from": "/blog", "to": "/posts", "prefix": true, "status": 308}));
    server.add_redirect(json!({"from": "/blog/2001", "to": "https://old.example/y", "prefix": true}));
    server.publish("posts", "old").rename("new");
    server.publish("pages", "blog");
    server.resolves(&[
        ("/blog", "200 blog"),
        ("/blog/old", "308 /posts/new"),
        ("/blog/a%20b%3F?q=1", "308 /posts/a%20b%3F?q=1"),
        ("/blog/2001/x", "301 https://old.example/y/x"),
        ("/blogger", "404"),
    ]);
}

#[test]
fn no_target_and_no_request_gives_a_dangerous_location() {
    let server = serve();
    for to in [
        "javascript:alert(1)",
        "//other.example",
        "/\\other.example",
        "data:text/html,x",
        "/a\r\nX: y",
        "a",
        "",
    ] {
        server.post("/v1/redirects", json!({"from": "/from", "to": to})).invalid("to");
    }
    for from in ["/a\0", "/100%"] {
        server.post("/v1/redirects", json!({"from": from, "to": "/to"})).invalid("from");
    }
    server.add_redirect(json!({"from": "/go", "to": "/", "prefix": true}));
    server.add_redirect(json!({"from": "/out", "to": "https://partner.example", "prefix": true}));
    server.publish("pages", "\\other.example");
    server.resolves(&[
        ("/go//other.example", "301 /other.example"),
        ("/go/%2Fother.example", "301 /%2Fother.example"),
        ("/go/\\other.example", "301 /%5Cother.example"),
        ("/out/@other.example", "301 https://partner.example/@other.example"),
        ("/go/x?a\r\nX: y", "301 /x?a%0D%0AX:%20y"),
    ]);
}

#[test]
fn publishing_at_a_url_hides_the_redirect_from_it() {
    let server = serve();
    for from in ["/created", "/published", "/renamed"] {
        server.redirect(from, "https://elsewhere.example/");
    }
    let draft = server.draft("pages", "published");
    server.resolves(&[("/published", "301 https://elsewhere.example/")]);
    let moved = server.publish("pages", "other");
    for answer in
        [server.publish("pages", "created").json, draft.set_status("published"), moved.rename("renamed")]
    {
        assert_eq!(warnings(&answer), ["redirect_displaced"]);
    }
    assert_eq!(each(&server.get("/v1/redirects").ok()["items"], "hiddenBy").len(), 3);
    moved.rename("onward");
    server.resolves(&[("/renamed", "301 /onward")]);
}

#[test]
fn only_an_editor_is_told_how_a_verdict_came_about() {
    let server = serve();
    server.publish("pages", "old").rename("new");
    server.add_redirect(json!({"from": "/go", "to": "/", "prefix": true}));
    let route = "/v1/resolve?url=/go/old&explain=true";
    assert_eq!(each(&server.get(route).ok()["steps"], "rule"), ["prefix", "former"]);
    server.anonymous.get(route).fails("ERR_UNAUTHENTICATED");
}

#[test]
fn a_prefix_redirect_follows_only_a_document_that_takes_its_subtree_along() {
    let server = serve();
    let [home, about, _] = ["home", "about", "about/team"].map(|path| server.publish("pages", path));
    server.add_redirect(json!({"from": "/site", "to": "/", "prefix": true}));
    server.add_redirect(json!({"from": "/us", "to": "/about", "prefix": true}));
    home.rename("welcome");
    about.rename("company");
    server.publish("pages", "company/jobs");
    server.resolves(&[("/site/company", "301 /company"), ("/us/jobs", "301 /company/jobs")]);
    home.delete();
    server.resolves(&[("/site/company", "301 /company"), ("/site", "410")]);
}
