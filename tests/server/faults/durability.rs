//! Faults under concurrent writes: nothing acknowledged is lost, and nothing is half applied.

use std::thread;
use std::time::Instant;

use nix::sys::signal::Signal;
use serde_json::json;
use uuid::Uuid;

use super::rig::{Cluster, Ledger, Load, Relay, relayed, serve_through_relay, unavailable};
use crate::support::{CONFIG, Site, each, wait_until};

#[test]
fn a_killed_server_loses_no_write() {
    let site = Site::new(CONFIG);
    let mut server = site.serve();
    let mut ledger = Ledger::open(&server, site.database_url());
    let restarts = (0..3).map(|_| {
        let load = Load::start(&server);
        server.end(Signal::SIGKILL);
        ledger.record(load);
        let start = Instant::now();
        server = site.serve();
        server.publish("posts", &Uuid::new_v4().to_string());
        start.elapsed()
    });
    let slowest = restarts.max().unwrap();
    ledger.audit(site.database_url(), "kill -9 of the server, three times", slowest);
}

#[test]
fn a_crash_of_postgres_loses_no_write_even_if_it_commits_lazily_by_default() {
    let mut postgres = Cluster::new();
    postgres.set("synchronous_commit", "off");
    postgres.set("wal_writer_delay", "10s");
    let server = Site::on(CONFIG, &postgres.url).serve();
    let mut ledger = Ledger::open(&server, &postgres.url);
    let load = Load::start(&server);
    postgres.crash();
    load.wait_for_refusals();
    postgres.start();
    let recovery = load.recovery();
    assert!(postgres.log().contains("automatic recovery in progress"), "{}", postgres.log());
    ledger.record(load);
    ledger.audit(&postgres.url, "crash of Postgres", recovery);
}

fn survives(name: &str, fault: fn(&Relay), times: usize) {
    let (server, relay) = relayed(&[]);
    let mut ledger = Ledger::open(&server, server.site.database_url());
    let load = Load::start(&server);
    let recoveries = (0..times).map(|_| {
        fault(&relay);
        load.wait_for_refusals();
        relay.restore();
        load.recovery()
    });
    let slowest = recoveries.max().unwrap();
    ledger.record(load);
    ledger.audit(server.site.database_url(), name, slowest);
}

#[test]
fn a_cut_connection_loses_no_write() {
    survives("cut, three times", Relay::cut, 3);
}

#[test]
fn a_stalled_connection_loses_no_write() {
    survives("stall", Relay::stall, 1);
}

#[test]
fn the_promotion_of_a_synchronous_standby_loses_no_write_and_no_change() {
    let mut primary = Cluster::new();
    let standby = primary.standby();
    primary.set("synchronous_standby_names", "*");
    primary.wait_for("exists (select from pg_stat_replication where sync_state = 'sync')");
    let (server, relay) = serve_through_relay(&Site::on(CONFIG, &primary.url), &[]);
    let mut ledger = Ledger::open(&server, &primary.url);
    let mut cursor = String::new();
    let before = server.changes(&mut cursor, 1000).len();

    let load = Load::start(&server);
    primary.crash();
    relay.point_at(&standby.url);
    load.wait_for_refusals();
    standby.promote();
    let recovery = load.recovery();
    ledger.record(load);
    ledger.audit(&standby.url, "promotion of a synchronous standby", recovery);
    let given = before + server.changes(&mut cursor, 1000).len();
    assert_eq!(given.to_string(), standby.sql("select count(*) from docpath_changes"));
}

#[test]
fn no_write_is_acknowledged_before_a_synchronous_standby_has_it() {
    let primary = Cluster::new();
    let server = Site::on(CONFIG, &primary.url).serve();
    let mut standby = primary.standby();
    primary.set("synchronous_standby_names", "*");
    server.publish("posts", "replicated");
    standby.crash();
    let body = json!({"id": Uuid::new_v4(), "data": {"title": "waiting"}});
    // The second try meets the first, which is committed on the primary alone.
    for _ in 0..2 {
        unavailable(|| server.try_create("posts", body.clone()));
    }
    standby.start();
    wait_until("a retry succeeds", || server.try_create("posts", body.clone()).status == 200);
    standby.wait_for("count(*) = 2 from byline_document_paths");
}

#[test]
fn a_create_that_is_retried_after_a_lost_answer_makes_no_second_document() {
    // `notes` would give a second document a free path. `pages` takes a transaction to create.
    for (collection, last_statement) in [("notes", "only-once"), ("pages", "COMMIT\0")] {
        let (server, relay) = relayed(&[]);
        let body = json!({"id": Uuid::new_v4(), "status": "published", "data": {"title": "Only once"}});
        let create = || server.try_create(collection, body.clone());
        thread::scope(|scope| {
            relay.hold_answer_to(last_statement, || scope.spawn(|| unavailable(create)));
            relay.cut();
        });
        relay.restore();
        assert_eq!(server.site.sql("select path from byline_document_paths"), "only-once");
        wait_until("the server recovers", || create().status != 503);

        let document = server.doc(create().ok());
        assert_eq!((&document["id"], &document["version"]), (&body["id"], &json!(1)));
        assert_eq!(server.paths(collection, "status=any"), ["only-once"]);
        assert_eq!(each(&document.get("history")["items"], "action"), ["created"]);
    }
}
