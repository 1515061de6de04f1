//! `repath` gives a collection the paths of a new pattern, and `undo` takes that back.

use serde_json::{Value, json};

use super::file::File;
use crate::support::{Doc, Server, list, text};

fn by_topic() -> File {
    File::usual().with("collections.posts.path_pattern = '{topic}/{title}'")
}

fn post(server: &Server, title: &str, topic: &str) -> Doc {
    server.create("posts", json!({"status": "published", "data": {"title": title, "topic": topic}}))
}

/// Two posts with derived paths and one with a chosen path, under a pattern that none of them has.
fn serve() -> (Server, [Doc; 2]) {
    let server = File::usual().serve();
    let posts = [post(&server, "Soup", "food"), post(&server, "Rome", "travel")];
    let data = json!({"title": "Tea", "topic": "food"});
    server.create("posts", json!({"path": "chosen", "status": "published", "data": data}));
    by_topic().apply(&server);
    (server, posts)
}

/// Moved, unchanged and skipped, of a re-path that succeeded.
#[track_caller]
fn counts(report: &Value) -> [u64; 3] {
    assert!(list(&report["errors"]).is_empty(), "{report}");
    ["moved", "unchanged", "skipped"].map(|key| report[key].as_u64().unwrap())
}

#[track_caller]
fn repath(server: &Server, collection: &str, query: &str) -> Value {
    server.post(&format!("/v1/collections/{collection}/repath{query}"), json!({})).ok()
}

#[track_caller]
fn undo(server: &Server, report: &Value) -> Value {
    server.post(&format!("/v1/operations/{}/undo", text(&report["operation"])), json!({})).ok()
}

#[test]
fn derived_paths_move_with_redirects_and_chosen_ones_only_when_asked() {
    let (server, _) = serve();
    server.resolves(&[("/posts/soup", "200 Soup")]);
    let before = server.site.stored();
    assert_eq!(counts(&repath(&server, "posts", "?dryRun=true")), [2, 0, 1]);
    assert_eq!(server.site.stored(), before);

    assert_eq!(counts(&repath(&server, "posts", "")), [2, 0, 1]);
    server.resolves(&[("/posts/soup", "301 /posts/food/soup"), ("/posts/chosen", "200 Tea")]);
    assert_eq!(counts(&repath(&server, "posts", "?all=true")), [1, 2, 0]);
    server.resolves(&[("/de/posts/chosen", "301 /de/posts/food/tea")]);
    server.anonymous.post("/v1/collections/posts/repath", json!({})).fails("ERR_UNAUTHENTICATED");
}

#[test]
fn the_commands_do_the_same() {
    let site = serve().0.site.clone();
    let run = |flags: &[&str]| {
        site.run(&[&["repath", "--collection", "posts", "--json"], flags].concat()).exits(0).json()
    };
    let paths = || site.sql("select string_agg(path, ' ' order by path) from byline_document_paths");
    assert_eq!(counts(&run(&["--all", "--dry-run"])), [3, 0, 0]);
    assert_eq!(paths(), "chosen rome soup");
    let report = run(&["--all"]);
    assert_eq!(paths(), "food/soup food/tea travel/rome");
    site.run(&["undo", text(&report["operation"])]).exits(0);
    assert_eq!(paths(), "chosen rome soup");
    assert_eq!(counts(&run(&[])), [2, 0, 1]);
    site.run(&["repath", "--collection", "nothing"]).exits(1);
}

#[test]
fn one_conflict_stops_the_whole_repath() {
    let (server, _) = serve();
    server.publish("posts", "food/soup");
    let before = server.site.stored();
    let report = server.site.run(&["repath", "--collection", "posts", "--json"]).exits(1).json();
    assert_eq!(report["errors"][0]["code"], "ERR_PATH_CONFLICT", "{report}");
    assert_eq!(server.site.stored(), before);
}

#[test]
fn two_documents_can_swap_their_paths_and_swap_back() {
    let server = File::usual().serve();
    post(&server, "a", "b");
    post(&server, "b", "a");
    File::usual().with("collections.posts.path_pattern = '{topic}'").apply(&server);
    let report = repath(&server, "posts", "");
    server.resolves(&[("/posts/a", "200 b"), ("/posts/b", "200 a")]);
    undo(&server, &report);
    server.resolves(&[("/posts/a", "200 a"), ("/posts/b", "200 b")]);
}

#[test]
fn a_second_repath_leaves_suffixes_alone() {
    let file = File::usual().with("collections.posts.on_conflict = 'counter'");
    let server = file.serve();
    for title in ["a", "b", "c"] {
        post(&server, title, "food");
    }
    file.with("collections.posts.path_pattern = '{topic}'").apply(&server);
    assert_eq!(counts(&repath(&server, "posts", "")), [3, 0, 0]);
    assert_eq!(server.paths("posts", ""), ["food", "food-2", "food-3"]);
    assert_eq!(counts(&repath(&server, "posts", "")), [0, 3, 0]);
}

#[test]
fn a_public_url_gives_no_draft_away() {
    let (server, [soup, _]) = serve();
    soup.update(json!({"status": "draft", "data": {"title": "Secret", "topic": "food"}})).ok();
    repath(&server, "posts", "");
    server.resolves(&[("/posts/food/soup", "200 Soup")]);
}

#[test]
fn a_tree_moves_in_every_locale_and_back() {
    let server = File::usual().serve();
    let page = |title, parent: Option<&str>| {
        server.create("pages", json!({"parent": parent, "status": "published", "data": {"title": title}}))
    };
    let about = page("About", None);
    page("Team", Some(&about.id));
    about.retitle("de", "Wir", "published");
    File::usual().with("collections.pages.path_pattern = 'our-{title}'").apply(&server);
    let report = repath(&server, "pages", "");
    assert_eq!(counts(&report), [2, 0, 0]);
    server.resolves(&[
        ("/about/team", "301 /our-about/our-team"),
        ("/de/wir/team", "301 /de/our-wir/our-team"),
        ("/our-about/team", "404"),
    ]);
    undo(&server, &report);
    server.resolves(&[("/de/wir/team", "200 Team"), ("/our-about/our-team", "301 /about/team")]);
}

#[test]
fn an_undo_leaves_what_was_edited_since_and_lists_it() {
    let (server, [_, rome]) = serve();
    let report = repath(&server, "posts", "");
    rome.rename("italy");
    let undone = undo(&server, &report);
    assert!(undone.to_string().contains(&rome.id), "{undone}");
    server.resolves(&[
        ("/posts/soup", "200 Soup"),
        ("/posts/food/soup", "301 /posts/soup"),
        ("/posts/rome", "301 /posts/italy"),
    ]);
    let before = server.site.stored();
    undo(&server, &report);
    assert_eq!(server.site.stored(), before);
    server.post(&format!("/v1/operations/{}/undo", rome.id), json!({})).fails("ERR_NOT_FOUND");
}

#[test]
fn an_undo_takes_no_path_from_a_newer_document() {
    let (server, _) = serve();
    let report = repath(&server, "posts", "");
    server.publish("posts", "soup");
    undo(&server, &report);
    server.resolves(&[
        ("/posts/soup", "200 soup"),
        ("/posts/food/soup", "200 Soup"),
        ("/posts/rome", "200 Rome"),
    ]);
}

#[test]
fn an_import_of_redirects_can_be_undone() {
    let (server, _) = serve();
    server.redirect("/replaced", "/posts/soup");
    server
        .site
        .write("rules.csv", "from,to\n/replaced,/posts/rome\n/added,/posts/rome\n/edited,/posts/rome\n");
    let report = server.site.run(&["import-redirects", "rules.csv", "--json"]).exits(0).json();
    server.redirect("/edited", "/posts/chosen");
    assert!(undo(&server, &report).to_string().contains("/edited"));
    server.resolves(&[("/replaced", "301 /posts/soup"), ("/added", "404"), ("/edited", "301 /posts/chosen")]);
}
