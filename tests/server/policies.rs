//! What a collection can opt into: styles, patterns, suffixes and regeneration.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::support::{Server, Site, concurrently, text, warnings};

fn serve() -> Server {
    Site::new(include_str!("policies.toml")).serve()
}

#[track_caller]
fn assert_random_suffix(path: &Value, stem: &str) {
    let suffix = text(path).strip_prefix(stem).unwrap_or_default();
    assert!(suffix.len() == 6 && suffix.bytes().all(|b| matches!(b, b'a'..=b'z' | b'0'..=b'9')), "{path}");
}

#[test]
fn concurrent_creates_under_counter_all_succeed_without_gaps() {
    let server = serve();
    let created = concurrently(32, |_| server.titled("counted", "Same").json);
    let paths: BTreeSet<_> = created.iter().map(|doc| text(&doc["path"]).to_owned()).collect();
    assert_eq!(paths, (2..=32).map(|n| format!("same-{n}")).chain(["same".to_owned()]).collect());
    for doc in &created {
        assert_eq!(warnings(doc) == ["path_suffixed"], doc["path"] != "same", "{doc}");
    }
}

#[test]
fn concurrent_renames_under_counter_all_succeed() {
    let server = serve();
    let docs: Vec<_> = (0..12).map(|n| server.draft("counted", &format!("doc-{n}"))).collect();
    let paths = concurrently(12, |n| text(&docs[n].rename("same")["path"]).to_owned());
    assert_eq!(BTreeSet::from_iter(paths).len(), 12);
}

#[test]
fn a_high_counter_takes_few_attempts() {
    let server = serve();
    let rows: String = (2..10_000).map(|n| format!("same-{n},{n}\n")).collect();
    server.send("POST", "/v1/import?collection=counted", format!("path,title\nsame,1\n{rows}")).ok();
    // A sequence keeps its count when an attempt is rolled back.
    server.site.sql(
        "create sequence attempts;
         create function attempt() returns trigger language plpgsql
             as $$ begin perform nextval('attempts'); return new; end $$;
         create trigger attempt before insert on byline_document_paths for each row execute function attempt()",
    );
    assert_eq!(server.titled("counted", "Same")["path"], "same-10000");
    let attempts: u32 = server.site.sql("select last_value from attempts").parse().unwrap();
    assert!(attempts <= 5, "{attempts} attempts");
}

#[test]
fn sending_the_wanted_path_again_keeps_the_suffix_while_it_is_taken() {
    let server = serve();
    for collection in ["random", "counted"] {
        let holder = server.titled(collection, "Hello");
        let suffixed = concurrently(4, |_| server.titled(collection, "Hello"));
        let again = json!({"path": "hello", "data": {"title": "Changed"}});
        for doc in &suffixed {
            assert_eq!(warnings(&doc.json), ["path_suffixed"]);
            assert_eq!(doc.update(again.clone()).ok()["path"], doc["path"]);
            assert_eq!(doc.rename("hello")["path"], doc["path"]);
        }
        holder.delete();
        assert_eq!(suffixed[0].update(again).ok()["path"], "hello");
    }
    assert_random_suffix(&server.titled("random", "Hello")["path"], "hello-");
}

#[test]
fn always_unique_suffixes_even_a_free_path() {
    let server = serve();
    for doc in [server.titled("unique", "Hello"), server.draft("unique", "hello")] {
        assert_random_suffix(&doc["path"], "hello-");
        assert_eq!(doc.rename("hello")["path"], doc["path"]);
        assert_eq!(doc.rename(text(&doc["path"]))["path"], doc["path"]);
    }
}

#[test]
fn a_suffix_goes_before_an_extension_and_is_given_room() {
    let server = serve();
    let paths = [(); 2].map(|()| server.titled("files", "My Photo.jpg")["path"].clone());
    assert_eq!(paths, ["my-photo.jpg", "my-photo-2.jpg"]);
    let full = format!("dir/{}", "ก".repeat(251));
    server.draft("counted", &full);
    assert_eq!(server.draft("counted", &full)["path"], format!("dir/{}-2", "ก".repeat(249)));
}

#[test]
fn the_strict_style_binds_explicit_paths() {
    let server = serve();
    for path in ["a", "1a", "a-b-c", "a/b", &"x".repeat(64)] {
        server.draft("strict", path);
    }
    for path in ["-x", "x-", "x--y", "X", "x y", "a/B", "new", "admin", &"x".repeat(65)] {
        server.try_create("strict", json!({"path": path, "data": {}})).invalid("path");
    }
    assert_random_suffix(&server.titled("strict", "สวัสดี")["path"], "item-");
}

#[test]
fn slug_settings_apply_to_creates_suggestions_and_the_command_alike() {
    let server = serve();
    for (collection, title, slug) in [
        ("counted", "C++ & Köln สวัสดี", "cpp-koln-สวัสดี"),
        ("short", "C++ ♥ you very much", "cpp-love-you"),
        ("strict", "Crème brûlée!", "creme-brulee"),
    ] {
        assert_eq!(server.titled(collection, title)["path"], slug);
        let suggested =
            server.anonymous.post("/v1/slug/suggest", json!({"input": title, "collection": collection}));
        assert_eq!(suggested.ok(), json!({"slug": slug}));
        assert_eq!(
            server.site.run(&["slug", title, "--collection", collection]).exits(0).stdout,
            format!("{slug}\n")
        );
    }
    let suggest = |body| server.anonymous.post("/v1/slug/suggest", body);
    assert_eq!(suggest(json!({"input": "Köln", "locale": "de"})).ok()["slug"], "koeln");
    suggest(json!({"input": "x", "locale": "xx"})).invalid("locale");
    suggest(json!({"input": "x", "collection": "xx"})).invalid("collection");
    server.try_create("short", json!({"data": {"title": "Feed"}})).invalid("reserved");
    server.titled("counted", "Feed");
}

#[test]
fn a_pattern_slugifies_each_placeholder() {
    let server = serve();
    let dated = server.create("dated", json!({"data": {"title": "A/B Test", "published_on": "2030-01-31"}}));
    assert_eq!(dated["path"], "2030/on/a-b-test");
    server.try_create("dated", json!({"data": {"title": "No date"}})).invalid("published_on");
    server.draft("dated", "explicit");
}

#[test]
fn while_draft_follows_the_title_until_the_first_publication() {
    let server = serve();
    let doc = server.titled("autosaved", "M");
    assert_eq!(doc.retitle("en", "My title", "draft")["path"], "my-title");
    assert_eq!(doc.set_status("published")["path"], "my-title");
    assert_eq!(doc.retitle("en", "Later", "published")["path"], "my-title");
    doc.set_status("draft");
    assert_eq!(doc.retitle("en", "Withdrawn", "published")["path"], "my-title");
    server.resolves(&[("/autosaved/m", "404")]);

    let untitled = server.create("autosaved", json!({"data": {}}));
    let patch = json!([{"op": "add", "path": "/title", "value": "Named"}]);
    assert_eq!(server.patch(&untitled.route, patch).ok()["path"], "named");
    assert_eq!(untitled.retitle("en", "Final", "published")["path"], "final");
}

#[test]
fn always_moves_a_published_path_only_when_the_version_is_published() {
    let server = serve();
    let doc = server.create("following", json!({"status": "published", "data": {"title": "One"}}));
    doc.retitle("en", "Secret", "draft");
    doc.retitle("en", "Two", "draft");
    server.resolves(&[("/following/one", "200 One"), ("/following/two", "404")]);
    assert_eq!(doc.set_status("published")["path"], "two");
    assert_eq!(doc.retitle("en", "Three", "published")["path"], "three");
    doc.retitle("de", "Drei", "published");
    doc.retitle("de", "Vier", "published");
    doc.retitle("en", "Abandoned", "draft");
    assert_eq!(doc.retitle("en", "Three", "published")["path"], "three");
    server.resolves(&[
        ("/following/one", "301 /following/three"),
        ("/following/two", "301 /following/three"),
        ("/following/secret", "404"),
        ("/de/following/drei", "301 /de/following/vier"),
    ]);
}

#[test]
fn regeneration_spares_restores_equal_slugs_and_explicit_paths() {
    let server = serve();
    let holder = server.titled("following", "Same");
    let doc = server.titled("following", "Same");
    holder.delete();
    assert_eq!(doc.retitle("en", "SAME!", "draft")["path"], "same-2");
    assert_eq!(doc.retitle("en", "Other", "published")["path"], "other");
    assert_eq!(doc.post("restore", json!({"version": 1})).ok()["path"], "other");
    assert_eq!(doc.set_status("published")["path"], "other");

    doc.retitle("en", "Waiting", "draft");
    doc.rename("chosen");
    assert_eq!(doc.set_status("published")["path"], "chosen");
    assert_eq!(doc.retitle("en", "Again", "published")["path"], "chosen");
    assert_eq!(server.draft("following", "given").retitle("en", "New", "draft")["path"], "given");
}

#[test]
fn without_drafts_every_write_is_published() {
    let server = serve();
    let doc = server.titled("instant", "One");
    server.resolves(&[("/instant/one", "200 One")]);
    doc.update(json!({"data": {"title": "Two"}})).ok();
    server.resolves(&[("/instant/one", "200 Two")]);
    server.patch(&doc.route, json!([{"op": "replace", "path": "/title", "value": "Three"}])).ok();
    server.resolves(&[("/instant/one", "200 Three")]);
    doc.post("restore", json!({"version": 1})).ok();
    server.resolves(&[("/instant/one", "200 One")]);
}

#[test]
fn without_redirects_former_paths_are_forgotten() {
    let server = serve();
    let doc = server.publish("forgetful", "old");
    doc.rename("new");
    server.resolves(&[("/forgetful/old", "404"), ("/forgetful/new", "200 old")]);
    doc.delete();
    server.resolves(&[("/forgetful/new", "404")]);
}

#[test]
fn a_waiting_path_moves_its_subtree_when_published_or_conflicts_then() {
    let server = serve();
    let parent = server.create("tree", json!({"status": "published", "data": {"title": "Old"}}));
    server.publish("tree", "old/child");
    parent.retitle("en", "New", "draft");
    let squatter = server.draft("tree", "new");
    let publish = || server.put(&format!("{}/status", parent.route), json!({"status": "published"}));
    publish().fails("ERR_PATH_CONFLICT");
    server.resolves(&[("/tree/old", "200 Old"), ("/tree/old/child", "200 old/child")]);
    squatter.delete();
    publish().ok();
    server.resolves(&[("/tree/new", "200 New"), ("/tree/old/child", "301 /tree/new/child")]);
}

#[test]
fn concurrent_siblings_and_moves_in_a_tree_get_a_counter() {
    let server = serve();
    let [parent, stray, _] = ["top", "same", "same/leaf"].map(|path| server.publish("outline", path));
    concurrently(8, |_| server.create("outline", json!({"parent": parent.id, "data": {"title": "Same"}})));
    let moved = stray.put_path(json!({"parent": parent.id})).ok();
    assert_eq!((text(&moved["path"]), warnings(&moved)), ("top/same-9", vec!["path_suffixed"]));
    server.resolves(&[("/outline/same/leaf", "301 /outline/top/same-9/leaf")]);
}
