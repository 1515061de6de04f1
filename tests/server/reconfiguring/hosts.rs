//! Domains for locales, aliases, several sites and a base path.

use serde_json::json;

use super::file::File;
use crate::support::{Client, Server, each, text};

fn serve() -> Server {
    let server = File::usual()
        .with("aliases = ['www.example.com']")
        .with("locales.base_urls = { de = 'https://example.de', de-AT = 'https://example.de/at' }")
        .with("sites.brand.base_url = 'https://brand.example'")
        .with("sites.brand.aliases = ['old-brand.example']")
        .with("sites.brand.trailing_slash = true")
        .with("sites.brand.locales = { available = ['fr'] }")
        .collection("brand_pages", &["site = 'brand'", "url_prefix = '/'"])
        .serve();
    server.publish("pages", "about").retitle("de", "Wir", "published");
    server.publish("posts", "first").rename("hello");
    server
        .create("brand_pages", json!({"path": "about", "status": "published", "data": {"title": "Marque"}}));
    server
}

#[test]
fn the_host_picks_the_site_and_with_the_path_the_locale() {
    serve().resolves(&[
        ("https://example.com/about", "200 about"),
        ("HTTP://Example.DE/wir", "200 Wir"),
        ("https://example.de/at/wir", "200 Wir"),
        ("https://example.com/fr/about", "200 about"),
        ("https://brand.example/about/", "200 Marque"),
        ("https://brand.example/posts/hello", "404"),
        ("/about", "200 about"),
        ("http://localhost:3000/about", "200 about"),
    ]);
}

#[test]
fn a_location_is_a_path_only_on_the_host_that_was_asked() {
    serve().resolves(&[
        ("https://example.de/about", "301 /wir"),
        ("https://example.de/at/posts/first", "301 /at/posts/hello"),
        ("https://example.com/de/wir", "301 https://example.de/wir"),
        ("https://brand.example/about", "301 /about/"),
        ("http://localhost:3000/posts/first", "301 /posts/hello"),
        ("/de-AT/about", "301 https://example.de/at/wir"),
    ]);
}

#[test]
fn an_alias_redirects_to_the_final_url_in_one_hop() {
    let server = serve();
    server.redirect("/greeting", "/posts/first");
    server.resolves(&[
        ("https://www.example.com/about?a=1", "301 https://example.com/about?a=1"),
        ("https://www.example.com/posts/first", "301 https://example.com/posts/hello"),
        ("https://www.example.com/greeting", "301 https://example.com/posts/hello"),
        ("https://www.example.com/de/about", "301 https://example.de/wir"),
        ("https://www.example.com/nothing", "404"),
        ("https://old-brand.example/about", "301 https://brand.example/about/"),
    ]);
}

#[test]
fn a_target_on_an_unknown_host_is_not_taken_for_this_site() {
    let server = serve();
    server.redirect("/away", "https://other.example/posts/first");
    server.resolves(&[("/away", "301 https://other.example/posts/first")]);
}

#[test]
fn a_url_stays_a_path_beside_its_absolute_form() {
    let server = serve();
    let verdict = server.anonymous.resolve("https://example.de/at/wir");
    let document = &verdict["document"];
    assert_eq!([&document["url"], &document["absoluteUrl"]], ["/at/wir", "https://example.de/at/wir"]);
    assert_eq!(each(&verdict["alternates"], "url"), ["/about", "/wir"]);
    assert_eq!(
        each(&verdict["alternates"], "absoluteUrl"),
        ["https://example.com/about", "https://example.de/wir"]
    );
    assert_eq!(
        [&verdict["canonical"], &verdict["xDefault"]],
        ["https://example.de/wir", "https://example.com/about"]
    );
    assert_eq!(server.anonymous.resolve("/fr/posts/hello")["canonical"], "https://example.com/posts/hello");
}

#[test]
fn without_a_base_url_the_canonical_is_a_path() {
    let server = File::usual().without("base_url").serve();
    assert!(server.publish("posts", "hello")["absoluteUrl"].is_null());
    let verdict = server.anonymous.resolve("/fr/posts/hello");
    assert_eq!([&verdict["canonical"], &verdict["xDefault"]], ["/posts/hello"; 2]);
}

#[test]
fn a_redirect_belongs_to_a_site() {
    let server = serve();
    server.redirect("/us", "/about");
    server.add_redirect(json!({"site": "brand", "from": "/us", "to": "/about/"}));
    server.add_redirect(json!({"site": "brand", "from": "/nous", "to": "/about/"}));
    server.post("/v1/redirects", json!({"site": "other", "from": "/a", "to": "/b"})).invalid("site");
    server.resolves(&[("/us", "301 /about"), ("https://brand.example/us", "301 /about/"), ("/nous", "404")]);
    assert_eq!(each(&server.get("/v1/redirects").ok()["items"], "from"), ["/us"]);
    assert_eq!(each(&server.get("/v1/redirects?site=brand").ok()["items"], "from").len(), 2);
}

#[test]
fn a_missed_url_belongs_to_a_site() {
    let server = serve();
    server.resolves(&[("https://brand.example/lost", "404")]);
    let missed = |query: &str| server.get(&format!("/v1/misses{query}")).ok()["items"].take();
    crate::support::wait_until("the miss is stored", || missed("?site=brand") != json!([]));
    assert_eq!((text(&missed("?site=brand")[0]["url"]), missed("")), ("/lost", json!([])));
}

/// The sitemap's XML, and the URLs that it lists.
#[track_caller]
fn sitemap(client: &Client) -> (String, Vec<String>) {
    let reply = client.get("/sitemap.xml");
    assert_eq!(reply.status, 200, "{reply:?}");
    let listed = reply.text.split("<loc>").skip(1).map(|rest| rest.split('<').next().unwrap().to_owned());
    let mut listed = Vec::from_iter(listed);
    listed.sort();
    (reply.text, listed)
}

#[test]
fn each_host_has_its_sitemap_with_alternates_across_hosts() {
    let server = serve();
    let brand = server.anonymous.with_header("host", "brand.example");
    assert_eq!(sitemap(&brand).1, ["https://brand.example/about/"]);
    assert_eq!(
        sitemap(&server.anonymous).1,
        ["https://example.com/about", "https://example.com/posts/hello"]
    );
    let (xml, listed) = sitemap(&brand.with_header("x-forwarded-host", "example.de"));
    assert_eq!(listed, ["https://example.de/wir"]);
    for language in ["en", "x-default"] {
        assert!(xml.contains(&format!(r#"hreflang="{language}" href="https://example.com/about""#)), "{xml}");
    }
}

#[test]
fn a_url_with_the_base_path_gets_a_location_with_it() {
    let server = File::usual().with("base_url = 'https://example.com/site'").serve();
    let post = server.publish("posts", "first").rename("hello");
    assert_eq!(
        [&post["url"], &post["absoluteUrl"]],
        ["/posts/hello", "https://example.com/site/posts/hello"]
    );
    server.redirect("/greeting", "/posts/hello");
    server.publish("pages", "site");
    server.resolves(&[
        ("https://example.com/site/posts/hello", "200 first"),
        ("https://example.com/site/posts/first", "301 /site/posts/hello"),
        ("https://example.com/site/greeting", "301 /site/posts/hello"),
        ("/site/posts/first", "301 /site/posts/hello"),
        ("/posts/first", "301 /posts/hello"),
        ("/site", "200 site"),
    ]);
}
