//! Starting with a changed configuration.

use serde_json::Value;

use crate::support::{Server, Site, text};

const CONFIG: &str = r#"
[locales]
default = "en"
available = ["en", "de"]

[collections.pages]
url_prefix = "/"
use_as_path = "title"
fields = [{ name = "title", type = "text" }]
"#;

fn registered(site: &Site, config: &str) -> Value {
    site.configure(config);
    site.serve().get("/v1/collections").ok()["items"][0].clone()
}

#[test]
fn the_version_rises_only_with_the_fingerprint() {
    let site = Site::new(CONFIG);
    let first = registered(&site, CONFIG);
    assert_eq!((text(&first["name"]), first["version"].as_u64()), ("pages", Some(1)));
    let respelled =
        CONFIG.replace(r#"{ name = "title", type = "text" }]"#, "{type='text',name='title'}] # note");
    let same = registered(&site, &format!("{respelled}on_conflict = 'counter'"));
    assert_eq!((&same["fingerprint"], &same["version"]), (&first["fingerprint"], &first["version"]));
    let changed = registered(&site, &format!("{CONFIG}use_as_title = 'title'"));
    assert_ne!(changed["fingerprint"], first["fingerprint"]);
    assert_eq!((&changed["id"], changed["version"].as_u64()), (&first["id"], Some(2)));
    let back = registered(&site, CONFIG);
    assert_eq!((&back["fingerprint"], back["version"].as_u64()), (&first["fingerprint"], Some(3)));
}

#[test]
fn no_change_of_configuration_rewrites_a_path() {
    let site = Site::new(CONFIG);
    let id = site.serve().titled("pages", "สวัสดี world").id;
    let rows = || site.sql("select xmin, path from byline_document_paths");
    let before = rows();
    site.configure(&format!("{CONFIG}slugs = {{ style = 'strict', max_length = 8 }}\nregenerate = 'always'"));
    let server = site.serve();
    let page = server.doc(server.get(&format!("/v1/collections/pages/documents/{id}?status=any")).ok());
    assert_eq!(page.retitle("en", "สวัสดี world", "published")["path"], "สวัสดี-world");
    assert_eq!(rows(), before);
}

#[test]
fn a_change_that_stored_data_cannot_follow_stops_the_start() {
    let site = Site::new(CONFIG);
    let page = site.serve().draft("pages", "fr/shop");
    let before = site.stored();
    let fields = "fields = [{ name = 'title', type = 'text' }]";
    for changed in [
        CONFIG.replace(r#"default = "en""#, r#"default = "de""#),
        CONFIG.replace(r#""de"]"#, r#""de", "fr"]"#),
        format!("{CONFIG}nested = true"),
        format!("{CONFIG}use_as_title = 'title'\n[slugs]\nreserved = ['fr/shop']"),
        format!("{CONFIG}[collections.shop]\nurl_prefix = '/fr'\n{fields}"),
    ] {
        site.configure(&changed);
        let Err(refusal) = Server::start(&site, &[]) else { panic!("it started with {changed}") };
        let message = refusal.exits(1).stderr;
        assert!(message.contains(&page.id) && message.contains("fr/shop"), "{message}");
        assert_eq!(site.stored(), before);
    }
}

#[test]
fn a_collection_becomes_nested_if_every_path_has_its_parent() {
    let site = Site::new(CONFIG);
    let [parent, _] = {
        let server = site.serve();
        ["a", "a/b"].map(|path| server.publish("pages", path))
    };
    site.configure(&format!("{CONFIG}nested = true"));
    let server = site.serve();
    assert_eq!(server.by_path("pages", "a/b", "").ok()["parent"], parent.id);
    server.doc(parent.json).rename("z");
    server.resolves(&[("/a/b", "301 /z/b")]);
}
