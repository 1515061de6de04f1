//! Finding a document by its path: whatever a write accepts, a lookup finds.

use docpath_core::path::Path;
use docpath_lifecycle::error::StoreError;
use docpath_lifecycle::store::Store;
use docpath_postgres::{Postgres, Settings};
use docpath_routing::outline::Visibility;
use docpath_routing::resolve::PathQuery;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use serde_json::json;
use unicode_normalization::UnicodeNormalization;

use crate::support::{Server, encode, serve, text};

#[track_caller]
fn assert_found(server: &Server, id: &str, path: &str, url: &str) {
    let public = &server.anonymous;
    for spelling in [path.to_owned(), path.nfd().collect()] {
        let found = public.by_path("posts", &spelling, "locale=de-AT").ok();
        assert_eq!([&found["id"], &found["path"]], [id, path]);
        assert_eq!(public.paths("posts", &format!("path={}", encode(&spelling))), [path]);
    }
    for url in [url, &format!("/posts/{}", encode(path))] {
        assert_eq!(public.resolve(url)["document"]["id"], id, "{url}");
    }
}

#[test]
fn awkward_paths_are_found_again() {
    let server = serve();
    let thai = "ก".repeat(255);
    let awkward =
        ["100%", "100%25", "a+b c", "why?", "#1", "2021/04/My_Post", "köln", "a\\b", "...", "{a,\"b\"}"];
    for path in awkward.into_iter().chain([&*thai, "NULL", "'; --"]) {
        let post = server.publish("posts", path);
        assert_found(&server, &post.id, path, text(&post["url"]));
    }
}

#[test]
fn any_path_is_refused_or_found_again() {
    let server = serve();
    let pieces =
        "([a-cA-C%+?#&=./\\\\ _'\"<:;ßİöก\u{308}\u{e33}\u{a0}\u{200d}\u{212b}😀]|%2[Ff5e]|\\PC){1,10}";
    let paths = prop_oneof![8 => pieces, 1 => ".{1,12}", 1 => "[aกö]{250,260}"];
    let config =
        Config { cases: 120, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() };
    let outcome = TestRunner::new(config).run(&paths, |given| {
        let path: String = given.trim_matches(|c: char| c == '/' || c.is_whitespace()).nfc().collect();
        prop_assume!(!path.is_empty());
        let valid = path.chars().count() <= 255
            && !path.chars().any(char::is_control)
            && path.split('/').all(|segment| !["", ".", ".."].contains(&segment));
        let reply = server.try_create("posts", json!({"path": given, "status": "published", "data": {}}));
        if valid {
            let post = server.doc(reply.expect(201));
            assert_found(&server, &post.id, &path, text(&post["url"]));
            post.delete();
        } else {
            reply.invalid("path");
        }
        Ok(())
    });
    outcome.unwrap();
}

#[test]
fn a_lookup_matches_current_paths_exactly() {
    let server = serve();
    server.publish("posts", "old").rename("New");
    server.by_path("posts", "New", "").ok();
    for path in ["old", "new", "Ne", "N_w", "%", &"x".repeat(300)] {
        server.by_path("posts", path, "").fails("ERR_NOT_FOUND");
    }
    server.by_path("news", "New", "").fails("ERR_NOT_FOUND");
    server.by_path("nothing", "New", "").fails("ERR_NOT_FOUND");
    server.by_path("posts", "New", "locale=xx").invalid("locale");
    server.by_path("posts", "New", "status=all").invalid("status");
    server.by_path("posts", "New", "colour=red").invalid("colour");
}

#[test]
fn a_published_read_sees_the_published_version_under_a_draft() {
    let server = serve();
    let post = server.publish("posts", "story");
    post.retitle("en", "Unfinished", "draft");
    let public = &server.anonymous;
    for read in [
        public.get(&post.route).ok(),
        public.by_path("posts", "story", "").ok(),
        public.documents("posts", "").ok()["items"][0].clone(),
        public.resolve("/posts/story")["document"].clone(),
    ] {
        assert_eq!([&read["data"]["title"], &read["status"]], ["story", "published"]);
        assert_eq!(read["version"], 1);
    }
    let latest = server.by_path("posts", "story", "status=any").ok();
    assert_eq!([&latest["data"]["title"], &latest["status"]], ["Unfinished", "draft"]);
    post.set_status("published");
    server.resolves(&[("/posts/story", "200 Unfinished")]);
}

#[test]
fn the_public_never_sees_a_draft() {
    let server = serve();
    let withdrawn = server.publish("posts", "withdrawn");
    server.anonymous.by_path("posts", "withdrawn", "").ok();
    withdrawn.set_status("draft");
    for (post, path) in [(server.draft("posts", "secret"), "secret"), (withdrawn, "withdrawn")] {
        // Read with a token first, so that a cache holds what it must not hand out.
        server.by_path("posts", path, "status=any").ok();
        let resolve = format!("/v1/resolve?url=/posts/{path}&status=any");
        assert_eq!(server.get(&resolve).ok()["document"]["id"], post.id);
        for client in [&server.anonymous, &*server] {
            client.get(&post.route).fails("ERR_NOT_FOUND");
            client.by_path("posts", path, "").fails("ERR_NOT_FOUND");
            assert!(client.paths("posts", "").is_empty());
        }
        let public = &server.anonymous;
        public.get(&format!("{}?status=any", post.route)).fails("ERR_UNAUTHENTICATED");
        public.by_path("posts", path, "status=any").fails("ERR_UNAUTHENTICATED");
        public.documents("posts", "status=any").fails("ERR_UNAUTHENTICATED");
        public.documents("posts", "deleted=true").fails("ERR_UNAUTHENTICATED");
        public.get(&resolve).fails("ERR_UNAUTHENTICATED");
        assert!(!public.get("/sitemap.xml").text.contains(path));
    }
    server.resolves(&[("/posts/secret", "404"), ("/posts/SECRET/", "404"), ("/posts/withdrawn", "404")]);
}

#[test]
fn a_document_is_reached_only_through_its_collection() {
    let server = serve();
    let elsewhere = server.publish("posts", "story").route.replace("/posts/", "/news/");
    server.get(&elsewhere).fails("ERR_NOT_FOUND");
    server.put(&elsewhere, json!({"data": {}})).fails("ERR_NOT_FOUND");
    server.delete(&elsewhere).fails("ERR_NOT_FOUND");
    server.get(&format!("{elsewhere}/versions")).fails("ERR_NOT_FOUND");
    server.get(&format!("{elsewhere}/history")).fails("ERR_NOT_FOUND");
}

/// The store is asked directly, as only there are both lookups certain to share a statement.
#[test]
fn a_lookup_that_the_database_refuses_fails_no_other_in_its_batch() {
    let server = serve();
    let post = server.publish("posts", "page");
    let collection = server.site.sql("select collection_id from byline_document_paths").parse().unwrap();
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    let (refused, found) = runtime.block_on(async {
        let store = Postgres::connect(&Settings::new(server.site.database_url())).await.unwrap();
        let ask = |path: &str| {
            let (chain, path) = (vec!["en".into()], Path::unchecked(path));
            let query = PathQuery { collection, chain, path, visibility: Visibility::Any };
            store.primary().holders(vec![vec![query]])
        };
        tokio::join!(ask("nul\0"), ask("page"))
    });
    assert!(matches!(refused, Err(StoreError::Rejected(_))), "{refused:?}");
    assert_eq!(found.unwrap()[0][0].outline.id.to_string(), post.id);
}
