//! The change log: a document's history, and the feed.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use serde_json::{Value, json};

use crate::support::{concurrently, each, list, serve, text};

#[test]
fn the_history_tells_what_happened_and_who_did_it() {
    let server = serve();
    let token = server.site.run(&["token", "create", "newsroom", "--role", "editor"]).exits(0).stdout;
    let post = server.with_token(token.trim()).draft("posts", "old");
    post.retitle("de", "Alt", "draft");
    post.set_status("published");
    post.rename("new");
    post.set_status("draft");
    post.delete();
    post.undelete().ok();
    let history = post.get("history")["items"].clone();
    let actions = ["created", "updated", "published", "path_changed", "unpublished", "deleted", "undeleted"];
    assert_eq!(each(&history, "action"), actions);
    assert_eq!(each(&history, "actor"), ["newsroom"; 7]);
    assert_eq!(each(&history, "documentId"), [&post.id; 7]);
    assert_eq!(history[1]["locale"], "de");
    let rename = &history[3];
    assert_eq!(
        [&rename["collection"], &rename["locale"], &rename["from"], &rename["to"]],
        ["posts", "en", "old", "new"]
    );
    assert!(rename["at"].is_string());
    for url in ["/posts/old", "/posts/new", "/de/posts/old", "/de-AT/posts/new"] {
        assert!(list(&rename["urls"]).contains(&json!(url)), "{url} is not in {rename}");
    }
    assert_eq!(server.changes(&mut String::new(), 3), list(&history));
}

#[test]
fn the_feed_has_redirects_and_no_failed_write() {
    let server = serve();
    let mut cursor = String::new();
    assert!(server.changes(&mut cursor, 10).is_empty());
    server.publish("posts", "once");
    server.try_create("posts", json!({"path": "once", "data": {}})).fails("ERR_PATH_CONFLICT");
    let redirect = server.redirect("/from", "/to");
    server.delete(&format!("/v1/redirects/{}", text(&redirect["id"]))).expect(204);
    let changes = Value::from(server.changes(&mut cursor, 10));
    assert_eq!(each(&changes, "action"), ["created", "redirect_changed", "redirect_changed"]);
    assert_eq!(changes[1]["urls"], json!(["/from"]));
    assert!(server.changes(&mut cursor, 10).is_empty());
    server.get("/v1/changes?after=nonsense").invalid("after");
}

#[test]
fn now_passes_over_every_change_so_far() {
    let server = serve();
    for path in ["first", "second"] {
        let now = server.get("/v1/changes?after=now").ok();
        assert_eq!(now["items"], json!([]));
        server.publish("posts", path);
        assert_eq!(each(&server.changes(&mut text(&now["next"]).to_owned(), 10).into(), "to"), [path]);
    }
}

#[test]
fn the_feed_neither_skips_nor_repeats_under_concurrent_writers() {
    let server = serve();
    let writing = AtomicUsize::new(6);
    let mut ids = concurrently(7, |writer| {
        if writer > 0 {
            let replies: Vec<_> = (0..40).map(|_| server.try_create("posts", json!({"data": {}}))).collect();
            writing.fetch_sub(1, Ordering::SeqCst);
            return replies.into_iter().map(|reply| reply.expect(201)["id"].to_string()).collect();
        }
        let (mut cursor, mut seen) = (String::new(), Vec::new());
        loop {
            let last_round = writing.load(Ordering::SeqCst) == 0;
            seen.extend(server.changes(&mut cursor, 7).iter().map(|change| change["documentId"].to_string()));
            if last_round {
                return seen;
            }
        }
    });
    let seen = ids.remove(0);
    assert_eq!(seen.len(), 240);
    assert_eq!(BTreeSet::from_iter(seen), BTreeSet::from_iter(ids.concat()));
}

#[test]
fn a_long_transaction_neither_stalls_the_feed_nor_is_lost() {
    let server = serve();
    // The write of "slow" stops in its commit, after it has logged its change.
    server.site.sql(
        "create function stall() returns trigger language plpgsql
             as $$ begin perform pg_advisory_xact_lock(1, 1); return null; end $$;
         create constraint trigger stall after insert on byline_document_paths initially deferred
             for each row when (new.path = 'slow') execute function stall()",
    );
    let mut gate = server.site.session();
    gate.run("select pg_advisory_lock(1, 1)");
    let mut cursor = String::new();
    thread::scope(|scope| {
        scope.spawn(|| server.publish("posts", "slow"));
        server.site.wait_for_blocked_session();
        server.publish("posts", "quick");
        assert_eq!(each(&server.changes(&mut cursor, 1).into(), "to"), ["quick"]);
        drop(gate);
    });
    assert_eq!(each(&server.changes(&mut cursor, 1).into(), "to"), ["slow"]);
}
