//! What one slow request, or many, may take from the others.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use serde_json::json;

use super::rig::{Cluster, Pooler, unavailable};
use crate::support::{CONFIG, Site, concurrently, wait_until};

fn abandon_a_move(site: &Site) {
    let server = site.serve();
    let page = server.publish("pages", "page");
    site.sql(
        "create function dawdle() returns trigger language plpgsql as $$ begin perform pg_sleep(100); return new; end $$;
         create trigger dawdle before insert on byline_document_paths
             for each row when (new.path = 'slow') execute function dawdle()",
    );
    unavailable(|| page.put_path(json!({"path": "slow"})));
    assert_eq!(page.rename("quick")["path"], "quick");
    let sleeping =
        "select count(*) from pg_stat_activity where datname = current_database() and wait_event = 'PgSleep'";
    assert_eq!(site.sql(sleeping), "0");
}

#[test]
fn an_abandoned_statement_is_cancelled_and_frees_its_tree() {
    abandon_a_move(&Site::new(CONFIG));
}

#[test]
fn so_is_one_behind_a_pooler() {
    let postgres = Cluster::new();
    let Some(pooler) = Pooler::before(&postgres, "transaction", 4) else { return };
    abandon_a_move(&Site::on(CONFIG, &pooler.url));
}

#[test]
fn anonymous_lists_take_a_quarter_of_the_pool_and_leave_saves_theirs() {
    let server = Site::new(CONFIG).serve_with(&["--pool-size", "8"]);
    server.publish("posts", "page");
    // A list waits for this table, and a create does not.
    let mut obstacle = server.site.session();
    obstacle.run("begin; lock docpath_versions");
    let waiting = "select count(*) from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'";
    let is_over = AtomicBool::new(false);
    let outcomes = concurrently(33, |client| {
        let mut seen = Vec::new();
        if client == 0 {
            let mut watcher = server.site.session();
            wait_until("lists wait", || watcher.run(waiting) != "0");
            for _ in 0..20 {
                let status = server.try_create("posts", json!({"data": {}})).status;
                seen.push((status, watcher.run(waiting).parse::<usize>().unwrap()));
            }
            is_over.store(true, SeqCst);
        }
        while !is_over.load(SeqCst) {
            server.anonymous.documents("posts", "path_contains=age");
        }
        seen
    });
    assert!(outcomes[0].iter().all(|&(status, lists)| status == 201 && lists <= 2), "{:?}", outcomes[0]);
}
