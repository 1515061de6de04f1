//! A cached answer is never older than the server's own writes, or than a second.

use std::sync::atomic::{AtomicU64, Ordering::SeqCst};

use serde_json::json;

use super::rig::{Wire, cache, follows, lookup, metric, relayed, serve_through_relay, wait_for_metric};
use crate::support::{CONFIG, Server, Site, concurrently, serve, summary, text, wait_until};

fn two_servers() -> (Server, Server) {
    let site = Site::new(CONFIG);
    (site.serve(), site.serve())
}

#[test]
fn each_kind_of_write_shows_at_once_on_its_server_and_soon_on_another() {
    let (writer, other) = two_servers();
    let changes = |write: &dyn Fn(), cases: &[(&str, &str)]| {
        let urls: Vec<_> = cases.iter().map(|(url, _)| *url).collect();
        concurrently(2, |index| cache([&writer, &other][index], &urls));
        write();
        writer.resolves(cases);
        follows(&other, cases);
    };
    let page = writer.draft("pages", "a");
    writer.publish("pages", "a/child");
    writer.redirect("/manual", "/a");

    changes(
        &|| drop(writer.publish("posts", "new")),
        &[("/posts/new", "200 new"), ("/posts/NEW", "301 /posts/new")],
    );
    changes(
        &|| drop(page.set_status("published")),
        &[("/a", "200 a"), ("/de/a", "200 a"), ("/manual", "301 /a")],
    );
    changes(&|| drop(page.retitle("en", "A", "published")), &[("/a", "200 A"), ("/de-AT/a", "200 A")]);
    changes(
        &|| drop(page.rename("b")),
        &[("/a", "301 /b"), ("/b", "200 A"), ("/a/child", "301 /b/child"), ("/manual", "301 /b")],
    );
    changes(
        &|| drop(page.rename_in("de", "c")),
        &[("/de/b", "301 /de/c"), ("/de-AT/c/child", "200 a/child"), ("/de/a", "301 /de/c")],
    );
    changes(&|| drop(page.set_status("draft")), &[("/a", "404"), ("/b", "404"), ("/manual", "404")]);
    changes(&|| drop(writer.publish("pages", "manual")), &[("/manual", "200 manual")]);

    let post = writer.publish("posts", "one");
    post.rename("two");
    changes(&|| post.delete(), &[("/posts/one", "410"), ("/posts/two", "410")]);
    changes(&|| drop(post.undelete().ok()), &[("/posts/one", "301 /posts/two"), ("/posts/two", "200 one")]);
    changes(&|| drop(writer.redirect("/posts/one", "/posts/new")), &[("/posts/one", "301 /posts/new")]);

    let prefix = json!({"from": "/blog", "to": "/posts", "prefix": true});
    changes(&|| drop(writer.add_redirect(prefix.clone())), &[("/blog/new", "301 /posts/new")]);
    let rule = format!("/v1/redirects/{}", text(&writer.add_redirect(prefix)["id"]));
    changes(&|| drop(writer.delete(&rule).expect(204)), &[("/blog/new", "404")]);
}

#[test]
fn racing_readers_never_see_a_version_from_before_an_acknowledged_write() {
    const LAST: u64 = 100;
    let server = serve();
    let (page, acknowledged) = (server.publish("posts", "raced"), AtomicU64::new(1));
    concurrently(3, |role| {
        if role == 0 {
            for version in 2..=LAST {
                page.retitle("en", &version.to_string(), "published");
                acknowledged.store(version, SeqCst);
            }
        }
        wait_until("the last version shows", || {
            (0..50).any(|_| {
                let oldest = acknowledged.load(SeqCst);
                let seen = match role {
                    1 => server.anonymous.resolve("/posts/raced")["document"].take(),
                    _ => server.anonymous.by_path("posts", "raced", "").ok(),
                };
                assert!(seen["version"].as_u64() >= Some(oldest), "{seen} after version {oldest}");
                oldest == LAST
            })
        });
    });
}

#[test]
fn a_read_that_a_write_overtakes_is_not_kept() {
    let (server, relay) = relayed(&[]);
    let page = server.publish("posts", "raced");
    let reader = relay.hold_answer_to("raced", || Wire::to(&server).get("/v1/resolve?url=/posts/raced"));
    page.retitle("en", "newer", "published");
    cache(&server, &[]);
    relay.restore();
    reader.answer();
    server.resolves(&[("/posts/raced", "200 newer")]);
}

#[test]
fn a_write_whose_caller_hangs_up_is_finished_and_shown() {
    let server = serve();
    let page = server.publish("posts", "left");
    cache(&server, &["/posts/left"]);
    let mut rival = server.site.session();
    rival.run("begin; select from docpath_documents for update");
    let body = json!({"status": "published", "data": {"title": "finished"}}).to_string();
    let writer = Wire::to(&server).begin("PUT", &page.route, body.len()).send(body);
    server.site.wait_for_blocked_session();
    writer.0.shutdown(std::net::Shutdown::Write).unwrap();
    writer.answer();
    rival.run("rollback");
    wait_until("the write is committed", || page.read("en")["version"] == 2);
    follows(&server, &[("/posts/left", "200 finished")]);
}

#[test]
fn a_server_follows_imports_from_the_command_line() {
    let server = serve();
    let import = |command: &str, content: String| {
        server.site.write("rows", content);
        server.site.run(&[command, "rows"]).exits(0);
    };
    let id = server.publish("posts", "old").id;
    cache(&server, &["/posts/old", "/posts/new", "/alias", "/manual"]);
    let row = json!({"collection": "posts", "id": id, "path": "new", "status": "published",
        "aliases": ["/alias"], "data": {"title": "imported"}});
    import("import", row.to_string());
    follows(
        &server,
        &[("/posts/old", "301 /posts/new"), ("/posts/new", "200 imported"), ("/alias", "301 /posts/new")],
    );

    cache(&server, &["/manual"]);
    import("import-redirects", "from,to\n/manual,/posts/new\n".into());
    follows(&server, &[("/manual", "301 /posts/new")]);

    // More changes than a server reads one by one.
    cache(&server, &["/posts/p0", "/posts/p20500"]);
    let rows: String = (0..=20_500).map(|number| format!("posts,published,p{number}\n")).collect();
    import("import", format!("collection,status,title\n{rows}"));
    follows(&server, &[("/posts/p0", "200 p0"), ("/posts/p20500", "200 p20500")]);
}

#[test]
fn a_server_follows_a_transaction_that_commits_after_later_ones() {
    let (writer, other) = two_servers();
    let (late, early) = (writer.publish("posts", "late"), writer.publish("posts", "early"));
    cache(&other, &["/posts/late", "/posts/early"]);
    let mut slow = writer.site.session();
    slow.run(&format!(
        "begin;
         with withdrawn as (update docpath_documents set published_version = null where id = '{}' returning *)
         insert into docpath_changes (action, collection_id, document_id, actor, generation)
         select 5, collection_id, id, 'test', 1 from withdrawn",
        late.id
    ));
    early.retitle("en", "edited", "published");
    follows(&other, &[("/posts/early", "200 edited")]);
    cache(&other, &["/posts/late"]);
    slow.run("commit");
    follows(&other, &[("/posts/late", "404")]);
}

#[test]
fn a_server_catches_up_after_a_lost_connection() {
    let writer = serve();
    let (other, relay) = serve_through_relay(&writer.site, &[]);
    let page = writer.publish("posts", "old");
    cache(&other, &["/posts/old", "/posts/new"]);
    relay.cut();
    wait_for_metric(&other, "cache_trusted", 0);
    page.rename("new");
    relay.restore();
    wait_for_metric(&other, "cache_trusted", 1);
    for (url, verdict) in [("/posts/old", "301 /posts/new"), ("/posts/new", "200 old")] {
        // A connection that was cut may fail one more request.
        wait_until("the lookup works", || {
            let reply = lookup(&other, url);
            assert!(reply.status == 503 || summary(&reply.json) == verdict, "{reply:?}");
            reply.status == 200
        });
    }
}

#[test]
fn a_server_that_cannot_read_the_log_stops_trusting_its_cache() {
    let writer = serve();
    let (other, relay) = serve_through_relay(&writer.site, &["--serve-stale", "0"]);
    let page = writer.publish("posts", "page");
    cache(&other, &["/posts/page"]);
    // Only the log names the writer, so lookups still work.
    relay.hold_answer_to("DOCPATH_TOKEN", || drop(page.retitle("en", "edited", "published")));
    follows(&other, &[("/posts/page", "200 edited")]);
}

#[test]
fn an_edit_drops_only_its_own_answers() {
    let (writer, other) = two_servers();
    let urls: Vec<_> = (0..20)
        .map(|number| text(&writer.publish("posts", &format!("p{number}"))["url"]).to_owned())
        .collect();
    let bystanders: Vec<_> = urls.iter().map(String::as_str).chain(["/posts/missing"]).collect();
    // On a busy machine a server may fall behind and rightly bypass its cache, so one round must do.
    let kept = (0..10).any(|round| {
        let (path, servers) = (format!("edited-{round}"), [&writer, &other]);
        let page = writer.publish("posts", &path);
        servers.iter().for_each(|server| cache(server, &bystanders));
        page.retitle("en", "edited", "published");
        servers.iter().all(|server| {
            cache(server, &[]);
            let misses = metric(server, "cache_misses_total");
            bystanders.iter().for_each(|url| drop(server.anonymous.resolve(url)));
            metric(server, "cache_misses_total") == misses
        })
    });
    assert!(kept, "an edit dropped other documents' answers");
}

#[test]
fn drafts_never_enter_the_cache() {
    let server = serve();
    server.draft("posts", "secret");
    server.publish("posts", "public").retitle("en", "secret", "draft");
    let targets = ["secret", "public"].map(|path| {
        [
            format!("/v1/resolve?url=/posts/{path}&status=any"),
            format!("/v1/collections/posts/by-path/{path}?status=any"),
        ]
    });
    for target in targets.as_flattened() {
        let preview = server.get(target);
        assert!(preview.text.contains("secret") && preview.header("cache-control").contains("no-store"));
        server.anonymous.get(target).fails("ERR_UNAUTHENTICATED");
    }
    assert_eq!(metric(&server, "cache_bytes"), 0.0);
    server.resolves(&[("/posts/secret", "404"), ("/posts/public", "200 public")]);
    assert!(metric(&server, "cache_bytes") > 0.0);
}

#[test]
fn servers_that_start_together_migrate_once_and_share_the_site() {
    let site = Site::new("");
    let servers = concurrently(4, |_| site.serve_with(&["--sample"]));
    for server in &servers {
        follows(server, &[("/about", "200 About"), ("/about-us", "301 /about")]);
    }
    assert_eq!(site.sql("select count(*), max(version) from docpath_collections"), "2|1");
    assert_eq!(site.sql("select count(*) from docpath_changes where action = 1"), "6");
}
