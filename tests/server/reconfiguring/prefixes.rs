//! Translated and shared prefixes, a page at a prefix, and slashes after files.

use serde_json::json;

use super::file::File;
use crate::support::concurrently;

fn sharing() -> File {
    File::usual().collection("notes", &["url_prefix = '/posts'"])
}

#[test]
fn a_prefix_is_translated_along_the_chain() {
    let file = File::usual();
    let server = file.serve();
    let hat = server.publish("posts", "hat");
    file.with("collections.posts.url_prefix = { en = '/products', de = '/produkte' }").apply(&server);
    let urls = ["en", "de", "de-AT", "fr"].map(|locale| hat.read(locale)["url"].take());
    assert_eq!(urls, ["/products/hat", "/de/produkte/hat", "/de-AT/produkte/hat", "/fr/products/hat"]);
    server.resolves(&[("/de-AT/produkte/hat", "200 hat"), ("/de/posts/hat", "301 /de/produkte/hat")]);
}

#[test]
fn a_file_has_no_slash_after_it() {
    let server = File::usual().with("trailing_slash = 'except_files'").serve();
    for path in ["story.html", "story", "v1.2"] {
        server.publish("posts", path);
    }
    server.resolves(&[
        ("/posts/story.html", "200 story.html"),
        ("/posts/story.html/", "301 /posts/story.html"),
        ("/posts/story", "301 /posts/story/"),
        ("/posts/v1.2", "301 /posts/v1.2/"),
    ]);
}

#[test]
fn paths_are_unique_across_collections_that_share_a_prefix() {
    let server = sharing().serve();
    let (post, note) = (server.publish("posts", "a"), server.publish("notes", "b"));
    server.resolves(&[("/posts/a", "200 a"), ("/posts/b", "200 b")]);
    let details = note.put_path(json!({"path": "a"})).fails("ERR_PATH_CONFLICT")["details"].take();
    assert_eq!([&details["holder"], &details["holderCollection"]], [post.id.as_str(), "posts"]);
    let by_hand = server.site.session().try_run("update byline_document_paths set path = 'a'");
    assert!(by_hand.unwrap_err().to_string().contains("unique"));

    post.rename("c");
    note.rename("a");
    server.resolves(&[("/posts/a", "200 b"), ("/posts/b", "301 /posts/a")]);
    note.rename("d");
    server.resolves(&[("/posts/a", "301 /posts/d")]);
    post.rename("a");
    post.rename("e");
    server.resolves(&[("/posts/a", "301 /posts/e")]);
}

#[test]
fn collections_start_and_stop_sharing_a_prefix() {
    let apart = File::usual().collection("notes", &[]);
    let server = apart.serve();
    server.publish("posts", "a");
    server.publish("notes", "b");
    sharing().apply(&server);
    server.resolves(&[("/notes/b", "301 /posts/b")]);
    server.try_create("notes", json!({"data": {"title": "a"}})).fails("ERR_PATH_CONFLICT");
    apart.apply(&server);
    server.publish("notes", "a");
    server.resolves(&[("/posts/b", "301 /notes/b"), ("/notes/a", "200 a")]);
}

#[test]
fn of_32_writers_in_two_collections_exactly_one_gets_a_path() {
    let first = sharing().serve();
    let servers = [first.site.serve(), first];
    for path in ["one", "two", "three"] {
        let replies = concurrently(32, |writer| {
            servers[writer / 16].try_create(["posts", "notes"][writer % 2], json!({"data": {"title": path}}))
        });
        let (won, lost): (Vec<_>, Vec<_>) = replies.into_iter().partition(|reply| reply.status == 201);
        assert_eq!(won.len(), 1, "{lost:?}");
        for reply in lost {
            assert_eq!(reply.fails("ERR_PATH_CONFLICT")["details"]["holder"], won[0].json["id"]);
        }
    }
    assert_eq!(servers[0].site.sql("select count(*) from byline_document_paths"), "3");
}

#[test]
fn a_page_may_be_at_the_prefix_of_a_collection_without_a_home() {
    let file = File::usual().collection("news", &[]);
    let server = file.serve();
    server.publish("pages", "news");
    server.publish("news", "today");
    server.resolves(&[("/news", "200 news"), ("/de/news", "200 news"), ("/news/today", "200 today")]);
    server.try_create("pages", json!({"path": "news/other", "data": {"title": "x"}})).invalid("news");
    let message =
        file.with("collections.news.home = 'today'").is_refused(&server.site, &["apply", "--allow-gone"]);
    assert!(message.contains("news"), "{message}");
}
