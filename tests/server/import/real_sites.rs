//! Real sites, from `data/` in the folder that `DOCPATH_SHARED` names. Without it these do nothing.

use std::path::Path;
use std::time::Instant;
use std::{env, fs};

use serde_json::Value;

use super::{counts, load, serve};
use crate::support::{Site, each, encode, summary, text};

fn data(name: &str) -> Option<String> {
    let folder = env::var_os("DOCPATH_SHARED").filter(|folder| !folder.is_empty())?;
    Some(fs::read_to_string(Path::new(&folder).join("data").join(name)).unwrap())
}

fn first_column(csv: &str) -> Vec<String> {
    csv::Reader::from_reader(csv.as_bytes()).records().map(|record| record.unwrap()[0].to_owned()).collect()
}

#[track_caller]
fn assert_no_broken_link(site: &Site, urls: &[String]) {
    site.write("urls", urls.join("\n"));
    // Two of MDN's redirects lead to its front page, which is not among its documents.
    let counts =
        site.run(&["check-urls", "urls", "--json", "--allow-dead-ends"]).exits(0).json()["counts"].clone();
    assert_eq!(
        counts["document"].as_u64().unwrap() + counts["redirect"].as_u64().unwrap(),
        urls.len() as u64
    );
}

#[test]
fn the_rust_blog_is_found_under_a_locale_that_falls_back() {
    let Some(posts) = data("rust-blog.ndjson") else { return };
    let server = serve("");
    let command = "import --collection posts --status published";
    assert_eq!(counts(&load(&server.site, command, &posts)), [750, 0, 0, 0]);
    for line in posts.lines() {
        let row: Value = serde_json::from_str(line).unwrap();
        let found = server.anonymous.by_path("posts", text(&row["path"]), "locale=de-AT").ok();
        assert_eq!(found["data"], row["data"]);
    }
    let before = server.site.stored();
    assert_eq!(counts(&load(&server.site, command, &posts)), [0, 0, 750, 0]);
    assert_eq!(server.site.stored(), before);
}

#[test]
fn the_rust_blogs_old_links_lead_to_its_posts() {
    let (Some(posts), Some(redirects)) = (data("rust-blog.ndjson"), data("rust-blog-redirects.csv")) else {
        return;
    };
    let server = serve("[collections.posts]\nurl_prefix = '/'\nfields = [{ name = 'title', type = 'text' }]");
    counts(&load(&server.site, "import --status published", posts));
    assert_eq!(counts(&load(&server.site, "import-redirects", &redirects)), [740, 0, 0, 0]);
    let old = first_column(&redirects);
    assert_no_broken_link(&server.site, &old);
    let verdicts = server.resolve_all(&old).into();
    assert_eq!(each(&server.resolve_all(&each(&verdicts, "location")).into(), "kind"), ["document"; 740]);
}

#[test]
fn mdn_keeps_every_link_when_most_of_it_moves() {
    let (Some(pages), Some(redirects)) = (data("mdn-pages.csv"), data("mdn-redirects.csv")) else { return };
    let server = serve(
        "[collections.docs]\nurl_prefix = '/en-US/docs'\nnested = true\nfields = [{ name = 'title', type = 'text' }]",
    );
    assert_eq!(counts(&load(&server.site, "import --status published", &pages)), [14_080, 0, 0, 0]);
    assert_eq!(counts(&load(&server.site, "import-redirects", &redirects)), [17_411, 0, 0, 0]);
    let page_urls: Vec<_> =
        first_column(&pages).iter().map(|path| format!("/en-US/docs/{}", encode(path))).collect();
    let urls = [page_urls.clone(), first_column(&redirects)].concat();
    assert_no_broken_link(&server.site, &urls);

    let (web, start) = (server.doc(server.by_path("docs", "Web", "").ok()), Instant::now());
    web.rename("Platform");
    println!("renaming Web took {:?}", start.elapsed());
    assert_no_broken_link(&server.site, &urls);
    let verdicts = server.resolve_all(&page_urls);
    let moved: Vec<_> = verdicts.iter().filter_map(|verdict| verdict["location"].as_str()).collect();
    assert_eq!(moved.len(), 11_872);
    for (url, verdict) in moved.iter().zip(server.resolve_all(&moved)) {
        assert!(url.starts_with("/en-US/docs/Platform") && verdict["kind"] == "document", "{url}");
    }
}

#[test]
fn each_public_wordpress_link_leads_to_its_item() {
    let Some(export) = data("wordpress-theme-test.xml") else { return };
    let server = serve("");
    assert_eq!(counts(&load(&server.site, "import", &export))[0], 79);
    let mut public = 0;
    for item in export.split("<item>").skip(1) {
        let value = |tag: &str| {
            let content = item.split_once(&format!("<{tag}>")).and_then(|(_, rest)| rest.split_once("</"));
            content.map_or("", |(content, _)| content.trim_start_matches("<![CDATA[").trim_end_matches("]]>"))
        };
        let is_public = value("wp:status") == "publish" && value("wp:post_password").is_empty();
        if is_public && ["post", "page"].contains(&value("wp:post_type")) {
            let first = server.anonymous.resolve(value("link"));
            let last = first["location"].as_str().map_or(first.clone(), |url| server.anonymous.resolve(url));
            let url = last["document"]["url"]
                .as_str()
                .unwrap_or_else(|| panic!("{}: {}", value("link"), summary(&last)));
            assert!(url.to_lowercase().ends_with(&value("wp:post_name").to_lowercase()), "{url}");
            public += 1;
        }
    }
    assert_eq!(public, server.paths("posts", "limit=100").len() + server.paths("pages", "limit=100").len());
    assert_eq!(counts(&load(&server.site, "import", &export))[..3], [0, 0, 79]);
}
