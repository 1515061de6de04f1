//! Removing old versions and changes.

use serde_json::Value;

use crate::faults::rig::Cluster;
use crate::support::{CONFIG, Receiver, Server, Site, each, encode, list, wait_until};

const RETENTION: &str = "\n[retention]\nversion_days = 30\nchange_days = 7\n";

fn let_a_year_pass(site: &Site) {
    site.sql(
        "update docpath_versions set created_at = created_at - interval '1 year';
         update docpath_documents set updated_at = updated_at - interval '1 year';
         update docpath_changes set at = at - interval '1 year'",
    );
}

/// Logs a change that is a year old.
fn log_old_change(site: &Site, to: &str) {
    site.sql(&format!(
        "insert into docpath_changes (at, action, actor, from_path, to_path, generation)
         select now() - interval '1 year', 8, 'test', '/old', '{to}', generation from docpath_site"
    ));
}

/// A transaction that began before a change keeps it from being pruned, in whichever database it is.
/// So these tests have a Postgres of their own, where no other test's import can be open.
fn wait_for_earlier_transactions(site: &Site) {
    let ended = "select not exists (select from docpath_changes where xid >= pg_snapshot_xmin(pg_current_snapshot()))";
    wait_until("earlier transactions end", || site.sql(ended) == "t");
}

/// Starts a server, which prunes, and waits until the log has these `to` alone.
fn prune_until(site: &Site, kept: &str) -> Server {
    wait_for_earlier_transactions(site);
    let server = site.serve();
    let log = "select string_agg(to_path, ' ' order by position) from docpath_changes";
    wait_until("the log is pruned", || site.sql(log) == kept);
    server
}

#[test]
fn old_versions_go_but_not_the_published_one_nor_one_just_replaced_nor_any_redirect() {
    let server = Site::new(CONFIG).serve();
    let page = server.publish("posts", "old");
    page.retitle("en", "Live", "published");
    page.rename("new");
    ["Draft 1", "Draft 2"].iter().for_each(|title| drop(page.retitle("en", title, "draft")));
    server.redirect("/manual", "/posts/new");
    let late = server.publish("posts", "just-replaced");
    late.retitle("en", "An old draft", "draft");
    let_a_year_pass(&server.site);
    page.retitle("en", "Draft 3", "draft");
    late.set_status("published");

    server.site.configure(&format!("{CONFIG}{RETENTION}"));
    server.site.run(&["apply"]).exits(0);
    wait_until("versions go", || list(&page.get("versions")["items"]).len() < 5);
    assert_eq!(each(&page.get("versions")["items"], "title"), ["Live", "Draft 2", "Draft 3"]);
    assert_eq!(each(&late.get("versions")["items"], "title"), ["just-replaced", "An old draft"]);
    server.resolves(&[
        ("/posts/new", "200 Live"),
        ("/posts/old", "301 /posts/new"),
        ("/manual", "301 /posts/new"),
    ]);
}

#[test]
fn a_cursor_behind_the_retention_is_refused_and_one_that_kept_up_goes_on() {
    let postgres = Cluster::new();
    let site = Site::on(&format!("{CONFIG}{RETENTION}"), &postgres.url);
    let server = site.serve();
    let (mut behind, mut current) = (String::new(), String::new());
    // They are aged only later, as this server's own first pruning may still be to come.
    server.redirect("/1", "/a");
    server.changes(&mut behind, 10);
    [("/2", "/b"), ("/3", "/c")].iter().for_each(|(from, to)| drop(server.redirect(from, to)));
    let mid_page = server.get("/v1/changes?limit=1").ok()["next"].as_str().unwrap().to_owned();
    wait_for_earlier_transactions(&site);
    server.changes(&mut current, 10);
    server.stop();

    let_a_year_pass(&site);
    let server = prune_until(&site, "");
    let mut now = server.get("/v1/changes?after=now").ok()["next"].as_str().unwrap().to_owned();
    let page = server.publish("posts", "later");
    for cursor in [behind, mid_page] {
        server.get(&format!("/v1/changes?after={}", encode(&cursor))).invalid("older than the changes");
    }
    for cursor in [&mut current, &mut now, &mut String::new()] {
        assert_eq!(each(&Value::from(server.changes(cursor, 1)), "to"), ["later"]);
    }

    let_a_year_pass(&site);
    let server = prune_until(&site, "");
    assert!(list(&server.doc(page.json).get("history")["items"]).is_empty());
}

#[test]
fn a_change_is_kept_until_every_webhook_has_taken_it() {
    let receiver = Receiver::start();
    let config = format!("{CONFIG}{RETENTION}");
    let postgres = Cluster::new();
    let site = Receiver::with_secret(Site::on(&receiver.added_to(&config), &postgres.url));
    let server = site.serve();
    log_old_change(&site, "/delivered");
    receiver.wait_for(1);
    wait_for_earlier_transactions(&site);
    server.publish("posts", "recent");
    receiver.wait_for(2);
    server.stop();
    receiver.answer("503 Service Unavailable");
    log_old_change(&site, "/waiting");

    let _server = prune_until(&site, "recent /waiting");
    receiver.answer("200 OK");
    assert_eq!(each(&receiver.wait_for(3).into(), "to"), ["/delivered", "recent", "/waiting"]);
}
