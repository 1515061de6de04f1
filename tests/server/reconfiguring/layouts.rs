//! What each kind of change does to the URLs from before it.

use serde_json::json;

use super::file::{File, counts};
use crate::support::{Server, text};

/// A home, a post, and a page in three languages with a child.
fn filled(file: &File) -> Server {
    let server = file.serve();
    server.publish("pages", "home");
    server.publish("posts", "hello");
    let about = server.publish("pages", "about");
    about.retitle("de", "Wir", "published");
    about.retitle("fr", "Nous", "published");
    server.publish("pages", "about/team");
    server
}

#[test]
fn every_earlier_prefix_redirects_in_one_hop_and_changing_back_makes_no_loop() {
    let file = File::usual();
    let server = filled(&file);
    server.publish("posts", "first").rename("second");
    file.prefix("posts", "/blog").apply(&server);
    file.prefix("posts", "/our/news").apply(&server);
    server.resolves(&[
        ("/our/news/hello", "200 hello"),
        ("/posts/hello", "301 /our/news/hello"),
        ("/blog/hello?page=2", "301 /our/news/hello?page=2"),
        ("/de/posts/hello", "301 /de/our/news/hello"),
        ("/posts/first", "301 /our/news/second"),
        ("/Posts/Hello", "301 /our/news/hello"),
        ("/posts/nothing", "404"),
    ]);
    file.apply(&server);
    server.resolves(&[
        ("/posts/hello", "200 hello"),
        ("/blog/hello", "301 /posts/hello"),
        ("/our/news/first", "301 /posts/second"),
    ]);
}

#[test]
fn an_earlier_url_follows_its_document_through_later_edits() {
    let file = File::usual();
    let server = file.serve();
    let post = server.publish("posts", "hello");
    file.prefix("posts", "/blog").apply(&server);
    server.resolves(&[("/posts/hello", "301 /blog/hello")]);
    post.rename("hi");
    server.resolves(&[("/posts/hello", "301 /blog/hi")]);
    post.set_status("draft");
    server.resolves(&[("/posts/hello", "404")]);
    post.delete();
    server.resolves(&[("/posts/hello", "410")]);
}

#[test]
fn a_trailing_slash_and_the_default_locales_prefix_come_and_go() {
    let file = File::usual();
    let server = filled(&file);
    file.with("trailing_slash = true").with("locales.prefix_default = true").apply(&server);
    server.resolves(&[("/", "301 /en/"), ("/about", "301 /en/about/"), ("/en/about/", "200 about")]);
    file.apply(&server);
    server.resolves(&[("/en/", "301 /"), ("/en/about/", "301 /about"), ("/about", "200 about")]);
}

#[test]
fn a_former_host_acts_as_an_alias() {
    let file = File::usual();
    let server = filled(&file);
    file.with("base_url = 'https://example.net'").prefix("posts", "/blog").apply(&server);
    server.resolves(&[
        ("https://example.com/", "301 https://example.net/"),
        ("https://example.com/posts/hello", "301 https://example.net/blog/hello"),
        ("https://example.com/nothing", "404"),
        ("https://example.net/posts/hello", "301 /blog/hello"),
    ]);
    file.apply(&server);
    server.resolves(&[
        ("https://example.com/posts/hello", "200 hello"),
        ("https://example.net/blog/hello", "301 https://example.com/posts/hello"),
    ]);
}

#[test]
fn a_first_base_url_keeps_the_urls_of_a_locale_that_was_removed_before() {
    let file = File::usual().without("base_url");
    let server = filled(&file);
    let smaller = file.with("locales.available = ['en', 'de', 'de-AT']");
    smaller.apply(&server);
    smaller.with("base_url = 'https://example.com'").apply(&server);
    server.resolves(&[("https://example.com/fr/nous", "301 /about")]);
}

#[test]
fn a_base_path_comes_and_goes() {
    let file = File::usual();
    let server = filled(&file);
    file.with("base_url = 'https://example.com/site'").apply(&server);
    server.resolves(&[
        ("https://example.com/about", "301 /site/about"),
        ("https://example.com/site/about", "200 about"),
    ]);
    file.apply(&server);
    server.resolves(&[
        ("https://example.com/site/about", "301 /about"),
        ("https://example.com/site/", "301 /"),
    ]);
}

#[test]
fn a_locale_moves_to_a_domain_of_its_own_and_back() {
    let file = File::usual();
    let server = filled(&file);
    file.with("locales.base_urls.de = 'https://example.de'").apply(&server);
    server.resolves(&[("/de/wir", "301 https://example.de/wir"), ("https://example.de/wir", "200 Wir")]);
    file.apply(&server);
    server.resolves(&[("/de/wir", "200 Wir"), ("https://example.de/wir", "301 https://example.com/de/wir")]);
}

#[test]
fn a_renamed_collection_keeps_its_documents() {
    let file = File::usual();
    let server = file.serve();
    let post = server.publish("posts", "hello");
    let renamed = file.without("collections.posts").collection("articles", &["renamed_from = 'posts'"]);
    assert_eq!(counts(&renamed.plan(&server.site)), [0, 4, 0, 0]);
    renamed.apply(&server);
    server.resolves(&[("/posts/hello", "301 /articles/hello"), ("/articles/hello", "200 hello")]);
    assert_eq!(server.by_path("articles", "hello", "").ok()["id"], post.id);
    server.get(&post.route).fails("ERR_NOT_FOUND");

    renamed.without("collections.articles.renamed_from").apply(&server);
    server.resolves(&[("/posts/hello", "301 /articles/hello")]);
}

#[test]
fn the_urls_of_a_removed_fallback_lead_to_the_locales_own() {
    let file = File::usual();
    let server = filled(&file);
    server.resolves(&[("/de-AT/wir", "200 Wir")]);
    file.without("locales.fallbacks").apply(&server);
    server.resolves(&[("/de-AT/wir", "301 /de-AT/about"), ("/de-AT/wir/team", "301 /de-AT/about/team")]);
}

#[test]
fn a_removed_locale_leads_to_the_nearest_that_remains_and_can_return() {
    let file = File::usual();
    let server = filled(&file);
    server.redirect("/servus", "/de-AT/wir");
    file.with("locales.available = ['en', 'de']").without("locales.fallbacks").apply(&server);
    server.resolves(&[
        ("/fr", "301 /"),
        ("/servus", "301 /de/wir"),
        ("/fr/nous", "301 /about"),
        ("/fr/posts/hello", "301 /posts/hello"),
        ("/de-AT/wir/team", "301 /de/wir/team"),
    ]);
    let about = server.doc(server.by_path("pages", "about", "").ok());
    about.retitle("en", "About us", "published");
    about.rename("company");
    server.publish("pages", "company/jobs");
    server.doc(server.by_path("pages", "company/team", "").ok()).rename("company/people");
    server.resolves(&[("/fr/nous/team", "301 /company/people")]);

    file.apply(&server);
    server.resolves(&[
        ("/fr/nous", "200 Nous"),
        ("/fr/nous/jobs", "200 company/jobs"),
        ("/fr/nous/team", "301 /fr/nous/people"),
    ]);
}

#[test]
fn urls_under_a_new_collection_redirect_until_a_document_takes_them() {
    let file = File::usual();
    let server = filled(&file);
    server.publish("pages", "shop");
    server.publish("pages", "shop/hats");
    server.doc(server.by_path("pages", "shop", "").ok()).rename("store");
    server.redirect("/shop/sale", "/about");
    file.collection("shop", &[]).apply(&server);
    server.resolves(&[("/shop/hats", "301 /store/hats"), ("/shop/sale", "301 /about")]);
    server.publish("shop", "hats");
    server.resolves(&[("/shop/hats", "200 hats"), ("/shop", "301 /store")]);
    file.collection("shop", &["url_prefix = '/market'"]).apply(&server);
    server.resolves(&[("/shop/hats", "301 /market/hats")]);
}

#[test]
fn a_removed_collection_is_gone_and_returns_with_its_documents() {
    let file = File::usual();
    let server = filled(&file);
    let smaller = file.without("collections.posts");
    assert_eq!(counts(&smaller.plan(&server.site))[1..], [0, 4, 0]);
    smaller.apply_allowing_gone(&server);
    server.resolves(&[("/posts/hello", "410"), ("/de/posts/hello", "410"), ("/about", "200 about")]);
    file.apply(&server);
    server.resolves(&[("/posts/hello", "200 hello")]);
}

#[test]
fn a_redirects_source_stays_and_its_target_moves() {
    let file = File::usual();
    let server = filled(&file);
    server.redirect("/posts/old", "/posts/hello");
    server.add_redirect(json!({"from": "/archive", "to": "/posts", "prefix": true}));
    file.prefix("posts", "/blog").apply(&server);
    server.resolves(&[
        ("/posts/old", "301 /blog/hello"),
        ("/blog/old", "404"),
        ("/archive/hello", "301 /blog/hello"),
    ]);
}

#[test]
fn a_collection_moves_to_another_site() {
    let file = File::usual();
    let server = filled(&file);
    file.with("sites.blog.base_url = 'https://blog.example'")
        .collection("posts", &["site = 'blog'", "url_prefix = '/'"])
        .apply(&server);
    server.resolves(&[
        ("/posts/hello", "301 https://blog.example/hello"),
        ("/de/posts/hello", "301 https://blog.example/hello"),
    ]);
}

#[test]
fn each_change_after_the_first_configuration_is_in_the_feed() {
    let file = File::usual();
    let (server, mut cursor) = (file.serve(), String::new());
    file.apply(&server);
    assert!(server.changes(&mut cursor, 10).is_empty());
    file.prefix("posts", "/blog").apply(&server);
    let changes = server.changes(&mut cursor, 10);
    let entries: Vec<_> =
        changes.iter().map(|change| (text(&change["action"]), &change["purgeAll"])).collect();
    assert_eq!(entries, [("configured", &json!(true))]);
}
