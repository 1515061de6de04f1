//! The steps of "Backup and restore" in `docs/operating.md`.

use std::fs;

use serde_json::Value;

use super::rig::{Cluster, cache, follows};
use crate::support::{CONFIG, EDITOR_TOKEN, Process, Server, Site, each};

#[track_caller]
fn run(site: &Site, program: &str, args: &[&str]) {
    let program = Cluster::program(program);
    Process::spawn(site.program(program.to_str().unwrap()).args(args)).finish().exits(0);
}

fn dump(site: &Site, url: &str) {
    run(site, "pg_dump", &["--format=custom", "--file=docpath.dump", url]);
}

fn restore(site: &Site, url: &str) {
    run(site, "pg_restore", &["--no-owner", "--single-transaction", "--dbname", url, "docpath.dump"]);
}

/// A server on a new cluster with the site's dump. That cluster has given out fewer transaction ids.
fn restored(site: &Site) -> (Server, Cluster) {
    let cluster = Cluster::new();
    restore(site, &cluster.url);
    (site.clone().env("DATABASE_URL", &cluster.url).serve(), cluster)
}

fn paths_after(server: &Server, cursor: &mut String) -> Vec<String> {
    each(&Value::from(server.changes(cursor, 2)), "to").into_iter().map(Into::into).collect()
}

#[test]
fn a_dump_restores_into_another_cluster_and_cursors_go_on() {
    let site = Site::new(CONFIG);
    let original = site.serve();
    let token = site.run(&["token", "create", "cms", "--role", "editor"]).exits(0).stdout;
    original.publish("posts", "one").rename("two");
    let mid_page = original.get("/v1/changes?limit=1").ok()["next"].as_str().unwrap().to_owned();
    let (mut behind, mut ahead) = (String::new(), String::new());
    assert_eq!(paths_after(&original, &mut behind), ["one", "two"]);
    original.publish("posts", "three");
    dump(&site, site.database_url());
    original.publish("posts", "not-in-the-dump");
    original.changes(&mut ahead, 100);

    let (server, _cluster) = restored(&site);
    server.resolves(&[
        ("/posts/one", "301 /posts/two"),
        ("/posts/three", "200 three"),
        ("/posts/not-in-the-dump", "404"),
    ]);
    let other = server.site.serve();
    cache(&other, &["/posts/four"]);
    server.with_token(token.trim()).publish("posts", "four");
    follows(&other, &[("/posts/four", "200 four")]);

    let mut cursors = [mid_page, behind, ahead];
    let given = cursors.each_mut().map(|cursor| paths_after(&server, cursor).join(" "));
    assert_eq!(given, ["two three four", "three four", "four"]);
    server.publish("posts", "five");
    assert_eq!(cursors.each_mut().map(|cursor| paths_after(&server, cursor).join(" ")), ["five"; 3]);
}

#[test]
fn a_cursor_skips_no_late_commit_across_a_restore() {
    let site = Site::new(CONFIG);
    let original = site.serve();
    let mut slow = site.session();
    slow.run("begin; insert into docpath_changes (action, actor, from_path, to_path, generation) values (8, 'test', '/a', '/late', 1)");
    original.publish("posts", "early");
    let mut cursor = String::new();
    assert_eq!(paths_after(&original, &mut cursor), ["early"]);
    slow.run("commit");
    dump(&site, site.database_url());

    let (server, _cluster) = restored(&site);
    assert_eq!(paths_after(&server, &mut cursor), ["/late", "early"]);
}

/// The URL of the private Postgres that is running for a data directory.
fn private_url(site: &Site, data_dir: &str) -> String {
    let pid_file = site.dir().join(data_dir).join("postgres/private/data/postmaster.pid");
    let facts = fs::read_to_string(pid_file).unwrap();
    format!("postgres:///postgres?host={}&user=docpath", facts.lines().nth(4).unwrap())
}

#[test]
fn the_private_postgres_is_backed_up_by_a_dump_or_a_copy() {
    let site = Site::bare().env("DOCPATH_TOKEN", EDITOR_TOKEN);
    let original = site.serve_with(&["--sample"]);
    let mut cursor = String::new();
    original.changes(&mut cursor, 100);
    original.publish("posts", "kept");
    dump(&site, &private_url(&site, ".docpath"));
    original.stop();
    let check = |server: &Server| {
        server.resolves(&[("/posts/kept", "200 kept"), ("/about-us", "301 /about")]);
        server.publish("posts", "later");
        assert_eq!(paths_after(server, &mut cursor.clone()), ["kept", "later"]);
    };

    check(&restored(&site).0);

    Process::spawn(site.program("cp").args(["-a", ".docpath", "copy"])).finish().exits(0);
    fs::remove_dir_all(site.dir().join(".docpath")).unwrap();
    fs::rename(site.dir().join("copy"), site.dir().join(".docpath")).unwrap();
    let copied = site.serve();
    check(&copied);
    copied.stop();

    fs::remove_dir_all(site.dir().join(".docpath")).unwrap();
    let empty = site.serve();
    let url = private_url(&site, ".docpath");
    run(
        &site,
        "pg_restore",
        &["--clean", "--no-owner", "--single-transaction", "--dbname", &url, "docpath.dump"],
    );
    empty.stop();
    let reloaded = site.serve();
    check(&reloaded);
    reloaded.stop();
}
