//! A real primary with a real standby.

use serde_json::json;
use uuid::Uuid;

use super::rig::{Cluster, Relay, cache, follows, lookup, serve_through_relay, wait_for_metric};
use crate::support::{CONFIG, Client, Server, Site, encode, summary, wait_until};

const LOOKUPS: [&str; 2] = ["/v1/resolve?url=/posts/", "/v1/collections/posts/by-path/"];

/// Dropped in this order, so that the server goes first.
struct Deployment {
    server: Server,
    to_primary: Relay,
    to_standby: Relay,
    standby: Cluster,
    primary: Cluster,
}

impl Deployment {
    fn new() -> Self {
        let primary = Cluster::new();
        let standby = primary.standby();
        let to_standby = Relay::to(&standby.url);
        let site = Site::on(CONFIG, &primary.url);
        let (server, to_primary) = serve_through_relay(&site, &["--replica-url", &to_standby.url]);
        wait_for_metric(&server, "replica_in_use", 1);
        Self { server, to_primary, to_standby, standby, primary }
    }

    /// Whether the primary and the standby were asked, for a new path after `start`.
    fn asked_for(&self, client: &Client, start: &str) -> [bool; 2] {
        let path = Uuid::new_v4().to_string();
        let reply = client.get(&format!("{start}{path}"));
        assert!(matches!(reply.status, 200 | 404), "{reply:?}");
        // A missed URL is also stored on the primary, but with its prefix and so not after a length.
        let parameter = format!("\0{}{path}", char::from(path.len() as u8));
        [&self.to_primary, &self.to_standby].map(|relay| relay.has_carried(&parameter))
    }

    fn wait_until_the_standby_serves(&self) {
        for start in LOOKUPS {
            wait_until("only the standby is asked", || {
                self.asked_for(&self.server.anonymous, start) == [false, true]
            });
        }
    }

    fn assert_bypassed(&self) {
        wait_for_metric(&self.server, "replica_in_use", 0);
        for start in LOOKUPS {
            assert_eq!(self.asked_for(&self.server.anonymous, start), [true, false]);
        }
    }
}

#[test]
fn the_standby_serves_published_lookups_and_the_primary_serves_drafts() {
    let deployment = Deployment::new();
    let server = &deployment.server;
    deployment.wait_until_the_standby_serves();
    assert_eq!(deployment.asked_for(server, "/v1/resolve?status=any&url=/posts/"), [true, false]);

    let page = server.publish("posts", "page");
    for version in 2..30 {
        page.retitle("en", &version.to_string(), "published");
        server.resolves(&[("/posts/page", &format!("200 {version}"))]);
    }
}

#[test]
fn a_standby_that_lags_is_bypassed_and_hides_no_write() {
    let deployment = Deployment::new();
    let (server, standby) = (&deployment.server, &deployment.standby);
    let other = server.site.serve_with(&["--replica-url", &standby.url]);
    let page = server.publish("posts", "old");
    for server in [server, &other] {
        cache(server, &["/posts/old", "/posts/new"]);
        wait_for_metric(server, "replica_in_use", 1);
    }
    standby.sql("select pg_wal_replay_pause()");
    standby.wait_for("pg_get_wal_replay_pause_state() = 'paused'");

    page.rename("new");
    let renamed = [("/posts/old", "301 /posts/new"), ("/posts/new", "200 old")];
    server.resolves(&renamed);
    server.anonymous.by_path("posts", "new", "").ok();
    follows(&other, &renamed);
    deployment.assert_bypassed();
    other.resolves(&renamed);
    assert_eq!(standby.sql("select count(*) from byline_document_paths where path = 'new'"), "0");

    standby.sql("select pg_wal_replay_resume()");
    deployment.wait_until_the_standby_serves();
}

#[test]
fn a_standby_that_fails_is_bypassed_and_fails_no_lookup() {
    let mut deployment = Deployment::new();
    deployment.server.publish("posts", "page");
    let uncached = |server: &Server, query| {
        assert_eq!(summary(&server.anonymous.resolve(&format!("/posts/page?{query}"))), "200 page");
        server.anonymous.get("/readyz").ok();
    };

    deployment.wait_until_the_standby_serves();
    deployment.to_standby.stall();
    uncached(&deployment.server, "stalled");
    deployment.assert_bypassed();
    deployment.to_standby.restore();

    deployment.wait_until_the_standby_serves();
    deployment.standby.crash();
    uncached(&deployment.server, "crashed");
    deployment.assert_bypassed();
    uncached(&deployment.server.site.serve_with(&["--replica-url", &deployment.standby.url]), "at-start");
    deployment.standby.start();
    deployment.wait_until_the_standby_serves();
}

#[test]
fn a_standby_that_is_promoted_beside_its_primary_is_bypassed() {
    let deployment = Deployment::new();
    deployment.standby.promote();
    // Its log is now ahead of the primary's, with another history.
    deployment.standby.sql("create table filler as select generate_series(1, 10000)");
    deployment.assert_bypassed();
    deployment.server.publish("posts", "page");
    deployment.server.resolves(&[("/posts/page", "200 page")]);
}

#[test]
fn a_failover_that_loses_writes_drops_them_from_the_cache_and_refuses_their_cursor() {
    let Deployment { server, to_primary, mut standby, mut primary, to_standby: _to_standby } =
        Deployment::new();
    server.publish("posts", "kept");
    standby.wait_for("exists (select from byline_document_paths)");
    standby.crash();
    // Transactions that log no change are lost too, and outdate no cursor.
    (0..20).for_each(|_| drop(primary.sql("select pg_current_xact_id()")));
    let mut surviving = String::new();
    server.changes(&mut surviving, 1000);
    let lost = server.publish("posts", "lost");
    (0..30).for_each(|number| drop(lost.retitle("en", &number.to_string(), "draft")));
    cache(&server, &["/posts/kept", "/posts/lost"]);
    let mut cursor = String::new();
    server.changes(&mut cursor, 1000);

    primary.crash();
    wait_for_metric(&server, "cache_trusted", 0);
    standby.start();
    standby.promote();
    to_primary.point_at(&standby.url);
    wait_until("the lost page goes", || lookup(&server, "/posts/lost").json["status"] == 404);
    let changes = || server.get(&format!("/v1/changes?after={}", encode(&cursor)));
    wait_until("the feed works", || changes().status != 503);
    changes().invalid("lost recent writes");
    wait_until("writes work", || server.try_create("posts", json!({"data": {}})).status == 201);
    // The new primary has now given out the lost transaction ids and positions again.
    (0..60).for_each(|number| drop(server.publish("posts", &number.to_string())));
    changes().invalid("lost recent writes");
    assert_eq!(server.changes(&mut surviving, 1000).len(), 61);
}
