//! Behind a connection pooler.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::rig::{Cluster, Pooler, cache, follows};
use crate::support::{CONFIG, Receiver, Site, concurrently};

const SESSIONS: usize = 3;

/// What a session has that a new one has not.
const LEFTOVERS: &str = "select name from pg_settings where source = 'session'
        and name not in ('application_name', 'client_encoding', 'DateStyle', 'TimeZone')
    union all select name from pg_prepared_statements
    union all select 'a lock' from pg_locks where locktype = 'advisory' and pid = pg_backend_pid()";

#[test]
fn servers_and_commands_work_and_leave_nothing_in_any_session() {
    let postgres = Cluster::new();
    let Some(pooler) = Pooler::before(&postgres, "transaction", SESSIONS) else { return };
    let receiver = Receiver::start();
    let site = Receiver::with_secret(Site::on(&receiver.added_to(CONFIG), &pooler.url));
    let servers = concurrently(2, |_| site.serve());
    let [one, other] = &servers[..] else { unreachable!() };

    let about = one.publish("pages", "about");
    one.create("pages", json!({"parent": about.id, "status": "published", "data": {"title": "Team"}}));
    cache(other, &["/about/team"]);
    about.rename("company");
    follows(other, &[("/about/team", "301 /company/team")]);
    one.try_create("pages", json!({"path": "company", "data": {}})).fails("ERR_PATH_CONFLICT");
    site.write("rows.csv", "title,status\nImported,published\n");
    site.run(&["import", "rows.csv", "--collection", "posts"]).exits(0);
    assert!(site.run(&["export"]).exits(0).stdout.contains("Imported"));
    concurrently(6, |number| {
        let server = &servers[number % 2];
        server.publish("notes", &number.to_string());
        assert_eq!(server.anonymous.paths("pages", "path_contains=team"), ["company/team"]);
        assert_eq!(server.anonymous.resolve(&format!("/nowhere/{number}"))["status"], 404);
        assert!(server.anonymous.get("/sitemap.xml").text.contains("/company/team"));
    });
    let feed = one.changes(&mut String::new(), 100);
    let sorted = |changes: Vec<Value>| {
        BTreeSet::from_iter(
            changes.iter().map(|change| format!("{} {}", change["documentId"], change["action"])),
        )
    };
    assert_eq!(sorted(receiver.wait_for(feed.len())), sorted(feed));

    let mut sessions = [(); SESSIONS].map(|()| pooler.session());
    for session in &mut sessions {
        assert_eq!(session.run(&format!("begin; {LEFTOVERS}")), "");
    }
}

#[test]
fn a_stale_file_is_put_in_force_only_once_no_server_runs() {
    let postgres = Cluster::new();
    let Some(pooler) = Pooler::before(&postgres, "transaction", SESSIONS) else { return };
    let site = Site::on(CONFIG, &pooler.url);
    let running = site.serve();
    running.publish("posts", "page");
    site.configure(&CONFIG.replace("[collections.posts]", "[collections.posts]\nurl_prefix = '/blog'"));
    site.run(&["apply"]).exits(0);

    site.configure(CONFIG);
    let stale = site.serve();
    stale.resolves(&[("/blog/page", "200 page")]);
    [running, stale].into_iter().for_each(|server| drop(server.stop()));
    site.serve().resolves(&[("/posts/page", "200 page")]);
}

#[test]
fn the_url_may_say_how_sessions_are_pooled() {
    let postgres = Cluster::new();
    let Some(pooler) = Pooler::before(&postgres, "session", 20) else { return };
    let locks = "select count(*) from pg_locks where locktype = 'advisory' and objsubid = 2";
    for (url, mode, held) in [(&postgres.url, "transaction", "0"), (&pooler.url, "session", "1")] {
        let server = Site::on(CONFIG, &format!("{url}&pool_mode={mode}")).serve();
        server.publish("posts", mode);
        server.anonymous.get("/readyz").ok();
        assert_eq!(postgres.sql(locks), held, "{mode}");
        server.stop();
    }
    let refusal = Site::on(CONFIG, &format!("{}&pool_mode=statement", pooler.url)).run(&["migrate"]);
    assert!(refusal.exits(1).stderr.contains("pool_mode must be session or transaction"));
}
