//! `/sitemap.xml`.

use quick_xml::events::Event;
use quick_xml::{Reader, escape};
use serde_json::json;

use crate::support::{Server, Site, serve};

/// Fetches a sitemap and checks that it is well-formed, with this root in the protocol's namespace.
#[track_caller]
fn fetch(server: &Server, url: &str, root: &str) -> String {
    let reply = server.anonymous.get(url);
    assert!(reply.status == 200 && reply.header("content-type").contains("/xml"), "{reply:?}");
    let mut reader = Reader::from_str(&reply.text);
    while reader.read_event().unwrap() != Event::Eof {}
    assert!(reply.text.contains(&format!(r#"<{root} xmlns="http://www.sitemaps.org/schemas/sitemap/0.9""#)));
    assert!(reply.text.trim_end().ends_with(&format!("</{root}>")));
    reply.text
}

/// The site's own part of each absolute URL between `start` and `end`, sorted.
#[track_caller]
fn urls(xml: &str, start: &str, end: char) -> Vec<String> {
    let texts =
        xml.split(start).skip(1).map(|rest| escape::unescape(rest.split(end).next().unwrap()).unwrap());
    let mut urls: Vec<_> =
        texts.map(|url| url.strip_prefix("https://example.org").unwrap().to_owned()).collect();
    urls.sort();
    urls
}

#[test]
fn a_sitemap_lists_exactly_the_canonical_urls_with_their_alternates() {
    let server = serve();
    assert!(!fetch(&server, "/sitemap.xml", "urlset").contains("<loc>"));
    server.publish("pages", "home");
    server.publish("posts", "old").rename("a&b <ö>");
    server.publish("pages", "about").retitle("de", "Über", "published");
    server.publish("posts", "deleted").delete();
    server.draft("posts", "draft");
    let hidden = server.publish("news", "gift");
    hidden.update(json!({"locale": "de", "status": "published", "data": {"body": "Text"}})).ok();
    server.publish("news", "poison").rename_in("de", "gift");

    let xml = fetch(&server, "/sitemap.xml", "urlset");
    let listed = urls(&xml, "<loc>", '<');
    let expected = [
        "/",
        "/about",
        "/de/news/gift",
        "/de/ueber",
        "/news/gift",
        "/news/poison",
        "/posts/a&b%20%3C%C3%B6%3E",
    ];
    assert_eq!(listed, expected);
    assert!(server.anonymous.resolve_all(&listed).iter().all(|verdict| verdict["kind"] == "document"));
    let entry = xml.split("<url>").find(|entry| entry.contains("/de/ueber</loc>")).unwrap();
    assert_eq!(urls(entry, r#"hreflang="en" href=""#, '"'), ["/about"]);
    assert_eq!(urls(entry, r#"hreflang="de" href=""#, '"'), ["/de/ueber"]);
}

#[test]
fn past_fifty_thousand_urls_a_sitemap_is_an_index_of_parts() {
    let site = Site::new(crate::support::CONFIG);
    let mut file = String::from("id,locale,title\n");
    for n in 0..25_001 {
        let id = format!("00000000-0000-4000-8000-{n:012}");
        file += &format!("{id},en,{n}\n{id},de,{n}\n");
    }
    site.write("posts.csv", file);
    site.run(&["import", "posts.csv", "--collection", "posts", "--status", "published"]).exits(0);
    let server = site.serve();
    let index = fetch(&server, "/sitemap.xml", "sitemapindex");
    let mut all = Vec::new();
    for part in urls(&index, "<loc>", '<') {
        let listed = urls(&fetch(&server, &part, "urlset"), "<loc>", '<');
        assert!((1..=50_000).contains(&listed.len()), "{part} has {} URLs", listed.len());
        all.extend(listed);
    }
    assert_eq!(all.len(), 50_002);
    all.sort();
    all.dedup();
    assert_eq!(all.len(), 50_002);

    // A plan that has followed edits knows what a new one does.
    let tag = |server: &Server| server.anonymous.get("/sitemap.xml").header("etag").to_owned();
    let route = |n: usize| format!("/v1/collections/posts/documents/00000000-0000-4000-8000-{n:012}");
    let before = tag(&server);
    server.publish("posts", "last");
    server.put(&format!("{}/path", route(449)), json!({"path": "moved"})).ok();
    server.delete(&route(900)).expect(204);
    assert_ne!(tag(&server), before);
    assert_eq!(tag(&server), tag(&site.serve()));
}
