//! What `export` prints, `import` reads back.

use serde_json::{Value, json};

use super::{counts, load, serve_usual};
use crate::support::{Server, encode};

/// Returns the URLs that the site has had.
fn build_site(server: &Server) -> Vec<String> {
    let [about, team] = ["about", "about/team"].map(|path| server.publish("pages", path));
    about.retitle("de", "Über", "published");
    team.rename_in("de-AT", "ueber/leut");
    team.rename("about/crew");
    about.rename_in("de", "wir");
    server.publish("pages", "home").retitle("de", "Start", "published");
    server.draft("pages", "about/draft");
    let topic = server.publish("news", "100% a+b");
    topic.rename("why?");
    topic.retitle("fr", "Pourquoi", "published");
    let data = json!({"title": "=1+1", "body": " a,\"b\"\r\nc", "views": -1.5, "extra": {"a": [null]}, "topic": topic.id});
    let post = server.create("posts", json!({"path": "@formula", "status": "published", "data": data}));
    post.retitle("th", "", "published");
    post.retitle("en", "Unpublished edit", "draft");
    server.redirect("/promo", "/posts/@formula");
    server.add_redirect(json!({"from": "/temporary", "to": "/about#top", "status": 302}));
    server.add_redirect(json!({"from": "/out", "to": "https://other.example", "prefix": true}));
    server.publish("posts", "deleted").delete();

    let paths = [
        "",
        "home",
        "start",
        "about",
        "ueber",
        "wir",
        "about/team",
        "about/crew",
        "about/draft",
        "ueber/team",
        "ueber/crew",
        "ueber/leut",
        "wir/crew",
        "wir/leut",
        "news/100% a+b",
        "news/why?",
        "news/pourquoi",
        "posts/@formula",
        "posts/deleted",
        "promo",
        "temporary",
        "out/x",
    ];
    let prefixes = ["", "/de", "/de-AT", "/fr", "/th"];
    paths.iter().flat_map(|path| prefixes.map(|prefix| format!("{prefix}/{}", encode(path)))).collect()
}

/// Without what a copy cannot share: the count and the times of versions.
fn verdicts(server: &Server, urls: &[String]) -> Vec<Value> {
    let mut verdicts = server.anonymous.resolve_all(urls);
    for document in verdicts.iter_mut().filter_map(|verdict| verdict.get_mut("document")?.as_object_mut()) {
        document.retain(|key, _| !["version", "createdAt", "updatedAt"].contains(&key.as_str()));
    }
    verdicts
}

fn round_trip(format: &str) -> String {
    let (original, copy) = (serve_usual(), serve_usual());
    let urls = build_site(&original);
    let export = |server: &Server| server.site.run(&["export", "--format", format]).exits(0).stdout;
    let documents = export(&original);
    assert!(!documents.contains("Unpublished edit"));
    assert_eq!(counts(&load(&copy.site, "import", &documents))[0], 6);
    assert_eq!(export(&copy), documents);
    counts(&load(&copy.site, "import-redirects", original.site.run(&["export-redirects"]).exits(0).stdout));
    for ((url, expected), found) in urls.iter().zip(verdicts(&original, &urls)).zip(verdicts(&copy, &urls)) {
        assert_eq!(found, expected, "for {url}");
    }
    assert_eq!(copy.by_path("pages", "about/draft", "status=any").ok()["status"], "draft");
    documents
}

#[test]
fn ndjson_round_trips_with_equal_verdicts() {
    assert!(round_trip("ndjson").lines().all(|line| line.starts_with('{')));
}

#[test]
fn csv_round_trips_and_holds_no_formula() {
    let csv = round_trip("csv");
    assert!(csv.contains("'=1+1") && csv.contains("'@formula"), "{csv}");
}

#[test]
fn former_urls_travel_with_their_document() {
    let (original, copy) = (serve_usual(), serve_usual());
    original.publish("posts", "old").rename("new");
    original.publish("news", "left-out");
    let documents = original.site.run(&["export", "--collection", "posts"]).exits(0).stdout;
    assert_eq!(counts(&load(&copy.site, "import", &documents)), [1, 0, 0, 0]);
    assert_eq!(counts(&load(&original.site, "import", &documents))[0], 0);
    for server in [original, copy] {
        server.resolves(&[("/posts/old", "301 /posts/new"), ("/de/posts/old", "301 /de/posts/new")]);
        assert_eq!(server.by_path("posts", "new", "status=any").ok()["version"], 1);
    }
}

#[test]
fn a_relation_to_a_deleted_document_is_exported_as_null() {
    let (original, copy) = (serve_usual(), serve_usual());
    let topic = original.publish("news", "topic");
    original.create("posts", json!({"path": "post", "data": {"title": "Post", "topic": topic.id}}));
    topic.delete();
    let documents = original.site.run(&["export"]).exits(0).stdout;
    assert_eq!(counts(&load(&copy.site, "import", &documents)), [1, 0, 0, 0]);
    assert_eq!(
        copy.by_path("posts", "post", "status=any").ok()["data"],
        json!({"title": "Post", "topic": null})
    );
}
