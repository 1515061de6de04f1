//! Proposing redirects, on the command line and over HTTP.

use serde_json::json;

use super::{counts, load, serve};
use crate::support::{CONFIG, Site, each, list};

const PAGES: &str = "path,title,status\n\
    guides,Guides,published\n\
    guides/pruning-roses,Pruning roses,published\n\
    guides/watering,When to water,published\n\
    guides/secret-compost,Secret compost,draft\n";

fn site(config: &str) -> Site {
    let site = Site::new(config);
    load(&site, "import --collection pages", PAGES);
    site
}

#[test]
fn suggestions_are_applied_only_by_importing_them() {
    let site = site(CONFIG);
    site.write("urls", "/guides\n/2019/Pruning_Roses.html#top\n/2019/Pruning_Roses.html/\n/old/watering/*\n/zzqx\n=1+1\n/secret-compost\n");
    let before = site.stored();
    let file = site.run(&["suggest-redirects", "urls"]).exits(0).stdout;
    assert_eq!(site.stored(), before);
    assert!(
        file.starts_with("from,to,confident,reason\n/2019/Pruning_Roses.html,/guides/pruning-roses,"),
        "{file}"
    );
    assert!(
        file.contains("\n/zzqx,,false,") && !file.contains("\n=") && !file.contains("/guides/secret"),
        "{file}"
    );

    assert_eq!(counts(&load(&site, "import-redirects", &file)), [2, 0, 0, 3]);
    serve(&site).resolves(&[
        ("/2019/Pruning_Roses.html", "301 /guides/pruning-roses"),
        ("/old/watering/*", "301 /guides/watering"),
        ("/old/watering/other", "404"),
        ("/zzqx", "404"),
    ]);
}

#[test]
fn a_url_is_offered_the_pages_of_its_own_site() {
    let brand = "[sites.brand]\nbase_url = \"https://brand.example\"\n\
        [collections.shop]\nsite = \"brand\"\nuse_as_title = \"title\"\nfields = [{ name = \"title\", type = \"text\" }]\n";
    let site = site(&format!("{CONFIG}\n{brand}"));
    load(&site, "import --collection shop --status published", "path,title\nwatering,Watering cans\n");
    site.write("urls", "https://brand.example/old/watering\nhttps://example.org/old/watering\n");
    load(&site, "import-redirects", site.run(&["suggest-redirects", "urls"]).exits(0).stdout);
    serve(&site).resolves(&[
        ("https://brand.example/old/watering", "301 /shop/watering"),
        ("/old/watering", "301 /guides/watering"),
    ]);
}

#[test]
fn the_route_offers_public_documents_with_their_reasons() {
    let server = serve(&site(CONFIG));
    let urls = ["/old/pruning-roses.html", "/secret-compost"];
    let suggest =
        |urls: &[&str]| server.post("/v1/redirects/suggest", json!({"urls": urls})).ok()["items"].clone();
    let items = suggest(&urls);
    assert_eq!(each(&items, "url"), urls);
    let best = &items[0]["candidates"][0];
    assert_eq!((&best["url"], &best["title"]), (&json!("/guides/pruning-roses"), &json!("Pruning roses")));
    assert_eq!(best["reason"], "same name");
    assert_eq!((&items[1]["confident"], list(&items[1]["candidates"])), (&json!(false), &[][..]));

    server.publish("posts", "secret-compost");
    assert_eq!(suggest(&urls[1..])[0]["candidates"][0]["url"], "/posts/secret-compost");
    server.anonymous.post("/v1/redirects/suggest", json!({"urls": urls})).fails("ERR_UNAUTHENTICATED");
}
