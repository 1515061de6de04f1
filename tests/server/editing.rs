//! Updates, patches, versions, copies, deletion and `If-Match`.

use serde_json::json;

use crate::support::{concurrently, each, list, serve, text, warnings};

#[test]
fn ordinary_writes_leave_the_path_row_unwritten() {
    let server = serve();
    let post = server.titled("posts", "First");
    let row = || server.site.sql("select xmin, ctid, path from byline_document_paths");
    let before = row();
    let answers = [
        post.retitle("en", "Second", "draft"),
        post.retitle("de", "Zweiter", "published"),
        server.patch(&post.route, json!([{"op": "replace", "path": "/title", "value": "Third"}])).ok(),
        post.set_status("published"),
        post.set_status("draft"),
        post.post("restore", json!({"version": 1})).ok(),
        post.update(json!({"path": "first", "data": {}})).ok(),
        post.update(json!({"path": "", "data": {}})).ok(),
        post.rename("first"),
    ];
    assert!(answers.iter().all(|answer| answer["path"] == "first" && warnings(answer).is_empty()));
    assert_eq!(row(), before);
    assert!(!each(&post.get("history")["items"], "action").contains(&"path_changed"));
}

#[test]
fn an_explicit_path_applies_at_once_even_with_a_draft() {
    let server = serve();
    let post = server.publish("posts", "old");
    assert_eq!(post.update(json!({"path": "new", "data": {"title": "Draft"}})).ok()["path"], "new");
    server.resolves(&[("/posts/new", "200 old"), ("/posts/old", "301 /posts/new")]);
}

#[test]
fn writing_the_path_makes_no_version_and_keeps_the_status() {
    let server = serve();
    for (post, path) in [(server.publish("posts", "a"), "c"), (server.draft("posts", "b"), "d")] {
        let renamed = post.rename(path);
        assert_eq!((text(&renamed["path"]), &renamed["status"]), (path, &post["status"]));
        assert_eq!(list(&post.get("versions")["items"]).len(), 1);
        post.put_path(json!({})).invalid("path");
        post.put_path(json!({"path": "x", "regenerate": true})).invalid("regenerate");
        assert_eq!(post.put_path(json!({"regenerate": true})).ok()["path"], post["path"]);
    }
}

#[test]
fn an_update_replaces_the_values_of_its_locale() {
    let server = serve();
    let post = server.create("posts", json!({"data": {"title": "A", "body": "B", "views": 1}}));
    let saved = post.update(json!({"data": {"title": "C"}})).ok();
    assert_eq!((&saved["data"], &saved["version"]), (&json!({"title": "C"}), &json!(2)));
    post.update(json!({"locale": "de", "data": {"views": 2}})).invalid("views");
}

#[test]
fn a_patch_makes_a_draft_and_cannot_reach_the_path() {
    let server = serve();
    let post = server.create("posts", json!({"status": "published", "data": {"title": "A", "extra": [1]}}));
    let operations = json!([
        {"op": "test", "path": "/title", "value": "A"},
        {"op": "add", "path": "/extra/-", "value": 2},
        {"op": "copy", "from": "/title", "path": "/body"},
    ]);
    let as_patch = server.with_header("content-type", "application/json-patch+json");
    let patched = as_patch.patch(&post.route, operations).ok();
    assert_eq!(patched["data"], json!({"title": "A", "body": "A", "extra": [1, 2]}));
    assert_eq!((text(&patched["status"]), &patched["version"]), ("draft", &json!(2)));

    let german = format!("{}?locale=de", post.route);
    server.patch(&german, json!([{"op": "add", "path": "/title", "value": "Ä"}])).ok();
    assert_eq!([&post.read("de")["data"]["title"], &post.read("en")["data"]["title"]], ["Ä", "A"]);

    let before = server.site.stored();
    let harmless = json!({"op": "remove", "path": "/body"});
    for bad in [
        json!({"op": "add", "path": "/path", "value": "x"}),
        json!({"op": "replace", "path": "", "value": {"path": "x"}}),
        json!({"op": "replace", "path": "", "value": 1}),
        json!({"op": "replace", "path": "/title", "value": 1}),
        json!({"op": "test", "path": "/title", "value": "other"}),
        json!({"op": "remove", "path": "/views"}),
        json!({"op": "rename", "path": "/title"}),
    ] {
        server.patch(&post.route, json!([harmless, bad])).fails("ERR_VALIDATION");
    }
    assert_eq!(server.site.stored(), before);
}

#[test]
fn a_restore_is_a_new_draft_with_the_old_data_of_every_locale() {
    let server = serve();
    let post = server.publish("posts", "one");
    post.retitle("de", "eins", "draft");
    post.retitle("en", "two", "draft");
    post.retitle("de", "zwei", "published");
    post.rename("renamed");
    let restored = post.post("restore", json!({"version": 2})).ok();
    assert_eq!(
        [&restored["data"]["title"], &restored["status"], &restored["path"]],
        ["one", "draft", "renamed"]
    );
    assert_eq!(post.read("de")["data"]["title"], "eins");
    server.resolves(&[("/posts/renamed", "200 two")]);

    let mut versions = list(&post.get("versions")["items"]).to_vec();
    versions.sort_by_key(|item| item["version"].as_u64());
    assert!(versions.iter().zip(1..).all(|(item, n)| item["version"] == n && item["createdAt"].is_string()));
    assert_eq!(each(&json!(versions), "status"), ["published", "draft", "draft", "published", "draft"]);
    let missing = post.post("restore", json!({"version": 9}));
    assert!(matches!(missing.status, 400 | 404) && missing.text.contains("version"), "{missing:?}");
}

#[test]
fn a_duplicate_is_a_draft_at_a_free_path() {
    let server = serve();
    let story = server.publish("news", "story");
    story.retitle("de", "Geschichte", "published");
    let copies = concurrently(4, |_| server.doc(story.post("duplicate", json!({})).expect(201)));
    for copy in &copies {
        assert_eq!([&copy["status"], &copy["data"]["title"]], ["draft", "story"]);
        assert_eq!(copy.read("de")["data"]["title"], "Geschichte");
    }
    assert_eq!(server.paths("news", "status=any").len(), 5);
    server.resolves(&[("/news/story", "200 story"), ("/de/news/geschichte", "200 Geschichte")]);
}

#[test]
fn deleting_frees_the_path_and_undeleting_can_take_another() {
    let server = serve();
    let first = server.publish("posts", "spot");
    first.delete();
    server.get(&format!("{}?status=any", first.route)).fails("ERR_NOT_FOUND");
    first.update(json!({"data": {}})).fails("ERR_NOT_FOUND");
    first.put_path(json!({"path": "x"})).fails("ERR_NOT_FOUND");
    assert_eq!(server.paths("posts", "deleted=true"), ["spot"]);
    assert_eq!(server.site.sql("select count(*) from byline_document_paths"), "0");

    let second = server.draft("posts", "spot");
    assert_eq!(first.undelete().fails("ERR_PATH_CONFLICT")["details"]["holder"], second.id);
    let back = first.post("undelete", json!({"path": "elsewhere"})).ok();
    assert_eq!([&back["path"], &back["status"]], ["elsewhere", "published"]);
    server.resolves(&[("/posts/spot", "301 /posts/elsewhere")]);
    assert!(server.paths("posts", "deleted=true").is_empty());

    second.delete();
    let back = server.send("POST", &format!("{}/undelete", second.route), "").ok();
    assert_eq!([&back["path"], &back["status"]], ["spot", "draft"]);
}

#[test]
fn if_match_guards_every_write() {
    let server = serve();
    let post = server.publish("posts", "guarded");
    let tag = || server.get(&format!("{}?status=any", post.route)).header("etag").to_owned();
    let stale = server.with_header("if-match", &tag());
    post.rename("a-write-without-a-version");
    for (method, part, body) in [
        ("PUT", "", json!({"data": {"title": "New"}})),
        ("PATCH", "", json!([{"op": "add", "path": "/views", "value": 1}])),
        ("PUT", "/path", json!({"path": "moved"})),
        ("PUT", "/status", json!({"status": "published"})),
        ("POST", "/restore", json!({"version": 1})),
        ("POST", "/duplicate", json!({})),
        ("DELETE", "", json!({})),
    ] {
        let (route, body) = (format!("{}{part}", post.route), body.to_string());
        let before = server.site.stored();
        stale.send(method, &route, &body).fails("ERR_STALE");
        assert_eq!(server.site.stored(), before);
        let fresh = server.with_header("if-match", &tag()).send(method, &route, &body);
        assert!(fresh.status < 300, "{fresh:?}");
    }
    let undelete = format!("{}/undelete", post.route);
    stale.post(&undelete, json!({})).fails("ERR_STALE");
    server.with_header("if-match", "*").post(&undelete, json!({})).ok();
}

#[test]
fn one_of_the_writers_with_the_same_etag_wins() {
    let server = serve();
    let post = server.publish("posts", "contested");
    let guarded = server.with_header("if-match", server.get(&post.route).header("etag"));
    let mut statuses = concurrently(6, |n| guarded.put(&post.route, json!({"data": {"views": n}})).status);
    statuses.sort_unstable();
    assert_eq!(statuses, [200, 412, 412, 412, 412, 412]);
}

#[test]
fn concurrent_saves_and_patches_lose_nothing() {
    let server = serve();
    let post = server.create("posts", json!({"data": {"extra": []}}));
    let locales = ["de", "de-AT", "fr", "th"];
    concurrently(12, |n| match locales.get(n) {
        Some(locale) => post.retitle(locale, locale, "draft"),
        None => server.patch(&post.route, json!([{"op": "add", "path": "/extra/-", "value": n}])).ok(),
    });
    for locale in locales {
        let latest = post.read(locale);
        assert_eq!((text(&latest["data"]["title"]), list(&latest["data"]["extra"]).len()), (locale, 8));
        assert_eq!(latest["version"], 13);
    }
}

#[test]
fn a_patch_cannot_grow_a_document_past_the_limit() {
    let server = serve();
    let post = server.create("posts", json!({"data": {"extra": {"a": vec![1.2345678901234e100; 80_000]}}}));
    let copy = json!([{"op": "copy", "from": "/extra/a", "path": "/extra/b"}]);
    server.patch(&post.route, copy).fails("ERR_TOO_LARGE");
}
