//! Files that name their documents by key, and `--prune`.

use serde_json::{Value, json};

use super::{counts, errors, load, ndjson, serve, serve_usual};
use crate::support::{CONFIG, text};

fn page(key: &str, parent: Option<&str>, slug: &str) -> Value {
    let en = json!({"data": {"title": key}, "slug": slug});
    json!({"collection": "pages", "key": key, "parent": parent.map(|key| format!("key:{key}")), "locales": {"en": en}})
}

#[test]
fn a_file_of_synced_documents_repairs_any_drift() {
    let server = serve_usual();
    let drifted = [page("2", Some("ghost"), "team"), page("ghost", None, "about"), page("3", None, "old")];
    assert_eq!(counts(&load(&server.site, "import --status published", ndjson(&drifted))), [3, 0, 0, 0]);
    server.publish("pages", "keyless");
    server
        .create("posts", json!({"key": "9", "path": "stays", "status": "published", "data": {"title": "9"}}));

    let right = ndjson(&[page("2", Some("1"), "team"), page("1", None, "about"), page("3", None, "new")]);
    assert_eq!(errors(&load(&server.site, "import --status published", &right)), [(2, "ERR_PATH_CONFLICT")]);
    let report = load(&server.site, "import --status published --prune", &right);
    assert_eq!((counts(&report), &report["deleted"]), ([1, 2, 0, 0], &json!(1)));
    let kept = [
        ("/about", "200 1"),
        ("/about/team", "200 2"),
        ("/keyless", "200 keyless"),
        ("/posts/stays", "200 9"),
    ];
    server.resolves(&kept);
    server.resolves(&[("/old", "301 /new")]);
    let again = server.send("POST", "/v1/import?status=published&prune=true", &right).ok();
    assert_eq!((counts(&again), &again["deleted"]), ([0, 0, 3, 0], &json!(0)));
}

#[test]
fn a_file_has_rows_or_synced_documents_and_each_fault_has_its_line() {
    let server = serve_usual();
    let file = [page("1", None, "a"), json!({"collection": "posts", "title": "A"}), page("2", None, "a/b")];
    assert_eq!(
        errors(&load(&server.site, "import", ndjson(&file))),
        [(2, "ERR_VALIDATION"), (3, "ERR_VALIDATION")]
    );
    assert_eq!(counts(&load(&server.site, "import --skip-bad-rows", ndjson(&file))), [1, 0, 0, 2]);
    assert_eq!(
        errors(&load(&server.site, "import --skip-bad-rows --prune", ndjson(&file))),
        [(0, "ERR_VALIDATION")]
    );
}

#[test]
fn a_member_of_the_wrong_type_is_named() {
    let mut document = page("1", None, "a");
    document["sourceVersion"] = json!("3");
    let report = load(&serve_usual().site, "import", ndjson(&[document]));
    assert!(text(&report["errors"][0]["message"]).contains("sourceVersion: invalid type"), "{report}");
}

#[test]
fn rows_are_matched_pruned_and_exported_by_key() {
    let server = serve_usual();
    let import = |options: &str, rows: &str| {
        load(
            &server.site,
            &format!("import --status published{options}"),
            format!("collection,key,locale,title,topic\n{rows}"),
        )
    };
    let first = "posts,1,de,Eins,\nposts,1,en,One,key:n\nposts,2,en,Two,\nnews,n,en,News,\n";
    assert_eq!(counts(&import("", first)), [3, 1, 0, 0]);
    assert_eq!(counts(&import("", first)), [0, 0, 4, 0]);
    let report = import(" --prune", "posts,1,en,First,\nposts,3,en,Two,\n");
    assert_eq!((counts(&report), &report["deleted"]), ([1, 1, 0, 0], &json!(1)));
    server.resolves(&[
        ("/posts/one", "200 First"),
        ("/de/posts/one", "200 Eins"),
        ("/news/news", "200 News"),
    ]);

    for format in ["csv", "ndjson"] {
        let copy = serve_usual();
        load(&copy.site, "import", server.site.run(&["export", "--format", format]).exits(0).stdout);
        assert_eq!(copy.get("/v1/collections/posts/documents/key:3").ok()["path"], "two");
    }
}

#[test]
fn a_field_named_key_keeps_its_column() {
    let config = format!("{CONFIG}\n[collections.songs]\nfields = [{{ name = 'key', type = 'text' }}]");
    let server = serve(&config);
    load(&server.site, "import --collection songs", "path,key,document_key\nblue,E flat,42\n");
    for format in ["csv", "ndjson"] {
        let copy = serve(&config);
        load(&copy.site, "import", server.site.run(&["export", "--format", format]).exits(0).stdout);
        assert_eq!(
            copy.get("/v1/collections/songs/documents/key:42?status=any").ok()["data"]["key"],
            "E flat"
        );
    }
}

#[test]
fn rows_without_keys_prune_nothing() {
    let server = serve_usual();
    load(&server.site, "import", ndjson(&[page("1", None, "about")]));
    let (before, command) = (server.site.stored(), "import --prune --collection pages");
    assert_eq!(errors(&load(&server.site, command, "title,path\nAbout,about\n")), [(0, "ERR_VALIDATION")]);
    assert_eq!(server.site.stored(), before);
}

#[test]
fn a_key_names_the_document_that_takes_it_all_through_a_long_file() {
    let server = serve_usual();
    let mut adopting = page("7", None, "renamed");
    adopting["id"] = json!(server.publish("pages", "old").id);
    let posts =
        (0..5000).map(|key| json!({"collection": "posts", "key": key.to_string(), "locales": {"en": {}}}));
    let file: Vec<_> = [adopting].into_iter().chain(posts).chain([page("8", Some("7"), "child")]).collect();
    assert_eq!(counts(&load(&server.site, "import --status published", ndjson(&file))), [5001, 1, 0, 0]);
    server.resolves(&[("/renamed/child", "200 8")]);

    let report = load(&server.site, "import --prune", ndjson(&file[1..2]));
    assert_eq!(report["deleted"], 4999);
}

#[test]
fn a_displaced_redirect_is_reported_at_the_line_of_its_document() {
    let server = serve_usual();
    let synced = ndjson(&[page("1", None, "a"), page("2", None, "b")]);
    for (url, file) in [("/b", &*synced), ("/c", "collection,path\npages,c\n")] {
        server.redirect(url, "https://other.example/");
        let warning = load(&server.site, "import --status published", file)["warnings"][0].take();
        assert_eq!((&warning["code"], &warning["line"]), (&json!("redirect_displaced"), &json!(2)));
    }
}
