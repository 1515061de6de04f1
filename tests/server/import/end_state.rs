//! Files whose rows only make sense together, on a site that already has documents.

use serde_json::json;

use super::{counts, load, ndjson, serve, serve_usual};
use crate::support::{CONFIG, warnings};

#[test]
fn a_published_translation_does_not_publish_a_draft_over_its_original_row() {
    let server = serve_usual();
    let post = server.publish("posts", "live");
    post.retitle("en", "Secret", "draft");
    let file = ndjson(&[
        json!({"id": post.id, "title": "live"}),
        json!({"id": post.id, "locale": "de", "title": "Hallo"}),
    ]);
    let import = || counts(&load(&server.site, "import --collection posts --status published", &file));
    assert_eq!(import(), [0, 1, 1, 0]);
    server.resolves(&[("/posts/live", "200 live"), ("/de/posts/live", "200 Hallo")]);
    assert_eq!(import(), [0, 0, 2, 0]);
}

#[test]
fn a_row_is_not_unchanged_if_another_rewrites_its_equal() {
    let server = serve_usual();
    let note = server.titled("notes", "Old");
    let file = ndjson(&[json!({"title": "Old"}), json!({"id": note.id, "path": "new", "title": "New"})]);
    let import = || counts(&load(&server.site, "import --collection notes", &file));
    assert_eq!(import(), [1, 1, 0, 0]);
    assert_eq!(import(), [0, 0, 2, 0]);
}

#[test]
fn an_existing_tree_is_translated_in_one_step() {
    let server = serve_usual();
    let pages = ["p", "p/a", "p/b"].map(|path| server.publish("pages", path));
    let rows = pages.iter().zip(["q", "q/b", "q/x"]);
    let rows: Vec<_> =
        rows.map(|(page, path)| json!({"id": page.id, "locale": "de", "path": path, "data": {}})).collect();
    assert_eq!(counts(&load(&server.site, "import --collection pages", ndjson(&rows))), [0, 3, 0, 0]);
    server.resolves(&[("/de/q/b", "200 p/a"), ("/de/q/x", "200 p/b"), ("/de/q/a", "404")]);
}

#[test]
fn a_translation_whose_fallback_path_is_hidden_survives_an_export() {
    let (original, copy) = (serve_usual(), serve_usual());
    let hidden = original.publish("news", "berlin");
    hidden.retitle("de", "Berlin", "published");
    hidden.delete();
    original.publish("news", "other").rename_in("de", "berlin");
    assert_eq!(warnings(&hidden.undelete().ok()), ["path_dropped"]);
    counts(&load(&copy.site, "import", original.site.run(&["export"]).exits(0).stdout));
    copy.resolves(&[("/news/berlin", "200 berlin"), ("/de/news/berlin", "200 other")]);
}

#[test]
fn the_alias_of_a_draft_leaves_a_working_redirect_alone() {
    let server = serve_usual();
    server.publish("posts", "old").rename("new");
    let file = ndjson(&[json!({"path": "draft", "aliases": ["/posts/old"], "title": "Draft"})]);
    assert_eq!(warnings(&load(&server.site, "import --collection posts", file)), ["left_out"]);
    server.resolves(&[("/posts/old", "301 /posts/new")]);
}

#[test]
fn an_explicit_path_replaces_one_that_waits_for_publication() {
    let server = serve(&CONFIG.replace("on_conflict = \"counter\"", "regenerate = \"always\""));
    let [saved, imported] = ["one", "two"].map(|title| {
        let note = server.create("notes", json!({"status": "published", "data": {"title": title}}));
        note.retitle("en", &format!("new {title}"), "draft");
        note
    });
    saved.update(json!({"path": "one", "status": "published", "data": {"title": "new one"}})).ok();
    let file = ndjson(&[json!({"id": imported.id, "path": "two", "title": "new two"})]);
    counts(&load(&server.site, "import --collection notes --status published", file));
    server.resolves(&[("/notes/one", "200 new one"), ("/notes/two", "200 new two")]);
}
