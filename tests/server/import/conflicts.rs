//! Rows that want a path that is taken, or that is only free in the end.

use serde_json::json;

use super::{counts, errors, id, load, ndjson, serve_usual};
use crate::support::text;

#[test]
fn a_taken_path_follows_on_conflict() {
    let server = serve_usual();
    server.publish("posts", "spot");
    let import = |policy: &str, title: &str| {
        let command = format!("import --collection posts --status published{policy}");
        load(&server.site, &command, format!("path,title\nspot,{title}\n"))
    };
    assert_eq!(errors(&import("", "A")), [(2, "ERR_PATH_CONFLICT")]);
    assert_eq!(errors(&import(" --on-conflict fail", "A")), [(2, "ERR_PATH_CONFLICT")]);
    assert_eq!(counts(&import(" --on-conflict skip", "A")), [0, 0, 0, 1]);
    server.resolves(&[("/posts/spot", "200 spot")]);
    for (policy, title, first) in [("update", "B", [0, 1, 0, 0]), ("counter", "C", [1, 0, 0, 0])] {
        let policy = format!(" --on-conflict {policy}");
        assert_eq!(counts(&import(&policy, title)), first);
        assert_eq!(counts(&import(&policy, title)), [0, 0, 1, 0]);
    }
    server.resolves(&[("/posts/spot", "200 B"), ("/posts/spot-2", "200 C")]);
}

#[test]
fn a_duplicate_names_both_its_lines() {
    let server = serve_usual();
    for (first, second, code) in [
        (json!({"path": "same", "title": "A"}), json!({"title": "Same"}), "ERR_PATH_CONFLICT"),
        (json!({"id": id(1), "title": "A"}), json!({"id": id(1), "title": "B"}), "ERR_ID_CONFLICT"),
    ] {
        let file = format!("{}{first}\n{}{second}\n", "\n".repeat(70), "\n".repeat(20));
        let report = load(&server.site, "import --collection posts", file);
        assert_eq!(errors(&report), [(71, code), (92, code)]);
        assert!(text(&report["errors"][1]["message"]).contains("71"), "{report}");
    }
    assert!(server.paths("posts", "status=any").is_empty());
}

#[test]
fn documents_can_swap_and_inherit_paths() {
    let server = serve_usual();
    let [a, b, c] = ["a", "b", "c"].map(|path| server.publish("posts", path));
    let file = ndjson(&[
        json!({"path": "c", "title": "heir"}),
        json!({"id": a.id, "path": "b", "title": "a"}),
        json!({"id": b.id, "path": "a", "title": "b"}),
        json!({"id": c.id, "path": "d", "title": "c"}),
    ]);
    assert_eq!(
        counts(&load(&server.site, "import --collection posts --status published", file)),
        [1, 3, 0, 0]
    );
    server.resolves(&[
        ("/posts/a", "200 b"),
        ("/posts/b", "200 a"),
        ("/posts/c", "200 heir"),
        ("/posts/d", "200 c"),
    ]);
}

#[test]
fn subtrees_can_swap_but_not_contain_each_other() {
    let server = serve_usual();
    let [a, b, child, _] = ["a", "b", "a/x", "b/y"].map(|path| server.publish("pages", path));
    let command = "import --collection pages --status published";
    let row = |id: &str, path: &str, title: &str| json!({"id": id, "path": path, "title": title});
    let swap =
        ndjson(&[json!({"path": "b/x/new", "title": "new"}), row(&a.id, "b", "a"), row(&b.id, "a", "b")]);
    assert_eq!(counts(&load(&server.site, command, swap)), [1, 2, 0, 0]);
    server.resolves(&[("/b/x", "200 a/x"), ("/a/y", "200 b/y"), ("/a/x", "301 /b/x")]);
    assert_eq!(server.by_path("pages", "b/x/new", "").ok()["parent"], child.id);

    let before = server.site.stored();
    for cycle in [vec![row(&a.id, "a/b", "a"), row(&b.id, "b/a", "b")], vec![row(&a.id, "b/x/b", "a")]] {
        assert_eq!(errors(&load(&server.site, command, ndjson(&cycle)))[0].1, "ERR_VALIDATION");
    }
    assert_eq!(server.site.stored(), before);
}

#[test]
fn a_parent_and_its_child_can_change_places() {
    let server = serve_usual();
    let [parent, child] = ["a", "a/b"].map(|path| server.publish("pages", path));
    let file = ndjson(&[
        json!({"id": parent.id, "path": "a/b", "title": "a"}),
        json!({"id": child.id, "path": "a", "title": "a/b"}),
    ]);
    assert_eq!(
        counts(&load(&server.site, "import --collection pages --status published", file)),
        [0, 2, 0, 0]
    );
    assert_eq!(parent.read("en")["parent"], child.id);
    server.resolves(&[("/a", "200 a/b"), ("/a/b", "200 a")]);
}

fn translated_tree(german_of_a: &str, german_of_b: &str) -> String {
    let pages = [(1, "p", "q"), (2, "p/a", german_of_a), (3, "p/b", german_of_b)];
    let rows = pages.map(|(number, english, german)| {
        let row = |locale, path| json!({"id": id(number), "locale": locale, "path": path, "title": english});
        [row("en", english), row("de", german)]
    });
    ndjson(&rows.concat())
}

#[test]
fn a_translated_segment_may_be_what_a_sibling_would_have_inherited() {
    let server = serve_usual();
    counts(&load(
        &server.site,
        "import --collection pages --status published",
        translated_tree("q/b", "q/a"),
    ));
    server.resolves(&[("/de/q/b", "200 p/a"), ("/de/q/a", "200 p/b")]);
}

#[test]
fn a_path_held_only_during_an_import_was_never_public() {
    let server = serve_usual();
    server.redirect("/de/q/a", "https://other.example/");
    counts(&load(
        &server.site,
        "import --collection pages --status published",
        translated_tree("q/x", "q/y"),
    ));
    server.resolves(&[("/de/q/x", "200 p/a"), ("/de/q/b", "404"), ("/de/q/a", "301 https://other.example/")]);
}
