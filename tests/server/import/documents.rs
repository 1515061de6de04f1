//! Importing documents.

use std::fs::File;
use std::io::Write;
use std::process::Stdio;

use nix::sys::signal::Signal;
use serde_json::json;

use super::{counts, errors, id, load, ndjson, serve_usual};
use crate::support::{Process, each, list, text};

#[test]
fn rows_come_in_any_order_and_a_second_run_changes_nothing() {
    let server = serve_usual();
    let file = ndjson(&[
        json!({"collection": "posts", "data": {"title": "Derived Ü", "topic": id(3)}}),
        json!({"collection": "posts", "title": "!!!", "status": "draft"}),
        json!({"id": id(2), "locale": "de", "data": {"title": "Köpfe"}}),
        json!({"id": id(2), "path": "about/team", "data": {"title": "Team"}}),
        json!({"id": id(1), "locale": "de", "path": "ueber", "data": {"title": "Über"}}),
        json!({"id": id(1), "title": "About"}),
        json!({"collection": "news", "id": id(3), "title": "Topic"}),
        json!({"collection": "notes", "title": "Same"}),
        json!({"collection": "notes", "title": "SAME"}),
    ]);
    let command = "import --collection pages --status published";
    assert_eq!(counts(&load(&server.site, command, &file)), [7, 2, 0, 0]);
    server.resolves(&[
        ("/posts/derived-u", "200 Derived Ü"),
        ("/about/team", "200 Team"),
        ("/de/ueber/koepfe", "200 Köpfe"),
        ("/notes/same-2", "200 SAME"),
    ]);
    assert_eq!(server.paths("posts", "").len(), 1);
    let changes = server.changes(&mut String::new(), 100);
    assert_eq!(each(&changes.into(), "action").iter().filter(|action| **action == "created").count(), 7);

    let before = server.site.stored();
    assert_eq!(counts(&load(&server.site, command, &file)), [0, 0, 9, 0]);
    assert_eq!(server.site.stored(), before);
}

#[test]
fn every_bad_row_is_listed_and_nothing_is_stored() {
    let server = serve_usual();
    let before = server.site.stored();
    let rows = ndjson(&[
        json!({"path": "fine"  , "title": "Fine"}),
        json!({"path": "..", "title": "A"}),
        json!({"path": "admin", "title": "B"}),
        json!({"title": "C", "views": "many"}),
        json!({"title": "D", "colour": "red"}),
        json!({"title": "E", "collection": "nothing"}),
        json!({"title": "F", "locale": "de"}),
        json!({"title": "G", "locale": "de", "id": id(1)}),
        json!({"title": "H", "collection": "pages", "path": "missing/child"}),
        json!({"title": "I", "topic": id(2)}),
        json!({"title": "J\0"}),
    ]);
    let report = load(&server.site, "import --collection posts", format!("{rows}\n{{broken\n"));
    let expected: Vec<_> = (2..=11).chain([13]).map(|line| (line, "ERR_VALIDATION")).collect();
    assert_eq!(errors(&report), expected, "{report}");
    for empty in ["", "\n\n", "[]", "path,title\n"] {
        assert_eq!(errors(&load(&server.site, "import --collection posts", empty)).len(), 1, "{empty:?}");
    }
    assert_eq!(server.site.stored(), before);
}

#[test]
fn a_dry_run_reports_what_the_real_one_does() {
    let server = serve_usual();
    server.publish("notes", "old");
    let file = "path,title\nold,old\nold,Other\n/new/,New\n";
    let before = server.site.stored();
    let rehearsal = load(&server.site, "import --collection notes --status published --dry-run", file);
    assert_eq!(server.site.stored(), before);
    assert_eq!(counts(&rehearsal), [2, 0, 1, 0]);
    assert_eq!(each(&rehearsal["warnings"], "code"), ["path_suffixed", "path_normalized"]);
    assert_eq!(load(&server.site, "import --collection notes --status published", file), rehearsal);
}

#[test]
fn a_row_with_a_known_id_updates_and_keeps_the_path() {
    let server = serve_usual();
    let post = server.publish("posts", "sticky");
    let file = ndjson(&[
        json!({"id": post.id, "title": "New"}),
        json!({"id": post.id, "locale": "de", "path": "neu", "title": "Neu"}),
    ]);
    let report = load(&server.site, "import --collection posts --status published", &file);
    assert_eq!(counts(&report), [0, 2, 0, 0]);
    assert_eq!(each(&report["warnings"], "code"), ["path_ignored"]);
    server.resolves(&[("/posts/sticky", "200 New"), ("/de/posts/sticky", "200 Neu")]);
    assert_eq!(errors(&load(&server.site, "import --collection news", &file))[0], (1, "ERR_ID_CONFLICT"));
}

#[test]
fn aliases_become_redirects_that_follow_the_document() {
    let server = serve_usual();
    let aliases = ["/2019/hello.html", "https://example.org/hi/", "/posts/hello", "/?p=1"];
    let file = ndjson(&[json!({"id": id(1), "path": "hello", "title": "Hello", "aliases": aliases})]);
    let command = "import --collection posts --status published";
    assert_eq!(counts(&load(&server.site, command, &file)), [1, 0, 0, 0]);
    assert_eq!(list(&server.get("/v1/redirects").ok()["items"]).len(), 3);
    let before = server.site.stored();
    assert_eq!(counts(&load(&server.site, command, &file)), [0, 0, 1, 0]);
    assert_eq!(server.site.stored(), before);
    server.doc(server.by_path("posts", "hello", "").ok()).rename("moved");
    server.resolves(&[("/2019/hello.html", "301 /posts/moved"), ("/hi", "301 /posts/moved"), ("/", "404")]);
    server.resolves(&[("/?p=1", "301 /posts/moved")]);
}

#[test]
fn a_file_is_imported_over_http_or_from_standard_input() {
    let server = crate::support::serve();
    server.resolves(&[("/posts/k%C3%B6ln", "404")]);
    let upload = server.with_header("content-type", "application/octet-stream");
    let import =
        |query: &str, file: &[u8]| upload.send("POST", &format!("/v1/import?collection=posts&{query}"), file);
    let file = b"Path;Title\r\nk\xf6ln;K\xf6ln\r\n";
    assert_eq!(counts(&import("status=published&dryRun=true", file).ok()), [1, 0, 0, 0]);
    assert_eq!(counts(&import("status=published", file).ok()), [1, 0, 0, 0]);
    server.resolves(&[("/posts/k%C3%B6ln", "200 Köln")]);
    let other = "path,title\nköln,Other\n".as_bytes();
    assert_eq!(errors(&import("", other).fails("ERR_PATH_CONFLICT")), [(2, "ERR_PATH_CONFLICT")]);
    assert_eq!(counts(&import("on-conflict=skip", other).ok()), [0, 0, 0, 1]);
    import("colour=red", other).invalid("colour");

    let mut command = server.site.command(&["import", "-", "--collection", "news", "--json"]);
    command.stdin(File::open(server.site.write("piped", other)).unwrap());
    assert_eq!(counts(&Process::spawn(&mut command).finish().exits(0).json()), [1, 0, 0, 0]);
    assert_eq!(text(&server.by_path("news", "köln", "status=any").ok()["status"]), "draft");
}

#[test]
fn a_killed_import_leaves_nothing_and_reads_go_on_meanwhile() {
    let server = serve_usual();
    server.publish("posts", "earlier");
    server.site.sql(
        "create function stall() returns trigger language plpgsql
             as $$ begin perform pg_advisory_xact_lock(1, 1); return new; end $$;
         create trigger stall before insert on byline_document_paths
             for each row when (new.path = 'row-1500') execute function stall()",
    );
    let before = server.site.stored();
    let mut gate = server.site.session();
    gate.run("select pg_advisory_lock(1, 1)");
    let file: String = (0..3000).map(|n| format!("{}\n", json!({"title": format!("Row {n}")}))).collect();
    let mut command = server.site.command(&["import", "-", "--collection", "posts", "--status", "published"]);
    let mut import = Process::spawn(command.stdin(Stdio::piped()));
    import.child.stdin.take().unwrap().write_all(file.as_bytes()).unwrap();
    server.site.wait_for_blocked_session();
    server.resolves(&[("/posts/earlier", "200 earlier"), ("/posts/row-0", "404")]);

    import.signal(Signal::SIGKILL);
    assert_eq!(import.finish().code, None);
    drop(gate);
    assert_eq!(server.site.stored(), before);
    assert_eq!(counts(&load(&server.site, "import --collection posts", file)), [3000, 0, 0, 0]);
}
