//! URLs keep answering through writes, and the change feed names those whose answer has changed.

use serde_json::{Value, json};

use crate::support::{CONFIG, Server, Site, list, serve, text, warnings};

#[test]
fn a_redirect_is_hidden_only_while_the_document_is_public() {
    let server = serve();
    server.redirect("/fr/posts/sale", "https://shop.example/");
    let sale = server.publish("posts", "sale");
    assert_eq!(warnings(&sale.json), ["redirect_displaced"]);
    server.resolves(&[("/fr/posts/sale", "200 sale")]);
    sale.set_status("draft");
    server.resolves(&[("/fr/posts/sale", "301 https://shop.example/")]);
    sale.set_status("published");
    sale.rename("offers");
    server.resolves(&[("/fr/posts/sale", "301 /fr/posts/offers")]);
    sale.delete();
    server.resolves(&[("/fr/posts/sale", "301 https://shop.example/"), ("/posts/sale", "410")]);
}

#[test]
fn a_redirect_that_is_added_later_is_not_hidden() {
    let server = serve();
    server.redirect("/posts/sale", "https://shop.example/");
    server.publish("posts", "sale").rename("offers");
    server.redirect("/posts/sale", "https://other.example/");
    server.resolves(&[("/posts/sale", "301 https://other.example/")]);
}

#[test]
fn one_temporary_step_makes_a_chain_temporary() {
    let server = serve();
    server.publish("pages", "about");
    for (from, to, status) in [("/offers", "/sale", 301), ("/form", "/sale", 308), ("/sale", "/about", 302)] {
        server.add_redirect(json!({"from": from, "to": to, "status": status}));
    }
    server.resolves(&[("/offers", "302 /about"), ("/form", "307 /about")]);
}

#[test]
fn the_redirect_that_makes_a_chain_too_long_is_refused() {
    let server = serve();
    let add = |from: usize, to: usize| {
        server.post("/v1/redirects", json!({"from": format!("/r{from}"), "to": format!("/r{to}")}))
    };
    (1..=10).for_each(|step| drop(add(step, step + 1).expect(201)));
    add(11, 12).fails("ERR_VALIDATION");
    add(0, 1).fails("ERR_VALIDATION");
    server.resolves(&[("/r1", "301 /r11")]);
}

#[test]
fn earlier_urls_follow_a_redirect_on_a_deleted_documents_last() {
    let server = serve();
    server.publish("pages", "about");
    let page = server.publish("pages", "old");
    page.rename("newer");
    page.delete();
    server.resolves(&[("/old", "410")]);
    let purged = purged_by(&server, || drop(server.redirect("/newer", "/about")));
    server.resolves(&[("/old", "301 /about"), ("/newer", "301 /about")]);
    assert!(purged.contains(&"/old".to_owned()), "{purged:?}");
}

#[test]
fn the_home_stays_with_its_document_until_another_is_published_there() {
    let server = serve();
    server.publish("pages", "home").rename("welcome");
    server.resolves(&[("/", "200 home"), ("/de", "200 home"), ("/welcome", "301 /")]);
    let next = server.create("pages", json!({"path": "home", "data": {"title": "next"}}));
    server.resolves(&[("/", "200 home")]);
    next.set_status("published");
    server.resolves(&[("/", "200 next"), ("/welcome", "200 home")]);
}

#[test]
fn a_home_that_names_no_document_is_logged_at_the_start() {
    let server = Site::new(&CONFIG.replace("home = \"home\"", "home = \"no-such-start\"")).serve();
    let log = server.stop().stderr;
    assert!(log.contains("no-such-start"), "{log}");
}

fn changes_by(server: &Server, write: impl FnOnce()) -> Vec<Value> {
    let mut cursor = String::new();
    server.changes(&mut cursor, 100);
    write();
    server.changes(&mut cursor, 100)
}

fn purged_by(server: &Server, write: impl FnOnce()) -> Vec<String> {
    let changes = changes_by(server, write);
    changes.iter().flat_map(|change| list(&change["urls"])).map(|url| text(url).to_owned()).collect()
}

#[test]
fn a_change_lists_the_older_urls_that_lead_elsewhere() {
    let server = serve();
    let post = server.publish("posts", "p1");
    server.redirect("/short", "/posts/p1");
    post.rename("p2");
    let purged = purged_by(&server, || drop(post.rename("p3")));
    for url in ["/posts/p1", "/posts/p2", "/posts/p3", "/de-AT/posts/p1", "/short"] {
        assert!(purged.contains(&url.to_owned()), "{url} is not in {purged:?}");
    }
}

#[test]
fn only_a_change_with_too_many_urls_purges_all() {
    let server = serve();
    let purges_all =
        |rule: Value| changes_by(&server, || drop(server.add_redirect(rule)))[0]["purgeAll"] == true;
    assert!(!purges_all(json!({"from": "/a", "to": "/b"})));
    assert!(purges_all(json!({"from": "/c/:slug", "to": "/d/:slug", "match": "pattern"})));
    assert!(purges_all(json!({"from": "/e", "to": "/f", "prefix": true})));
}
