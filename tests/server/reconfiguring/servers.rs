//! Servers that run while the configuration changes, or start with another file.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use serde_json::json;

use super::file::File;
use crate::support::{Server, Site, concurrently, summary};

fn without_french() -> File {
    File::usual().with("locales.available = ['en', 'de', 'de-AT']")
}

/// The same database, from a directory with a file of its own.
fn beside(server: &Server, file: &File) -> Site {
    Site::on(&file.text(), server.site.database_url())
}

#[test]
fn running_servers_drop_their_cached_answers_with_no_restart() {
    let file = File::usual();
    let first = file.serve();
    first.publish("posts", "hello");
    let servers = [first.site.serve(), first];
    servers
        .iter()
        .for_each(|server| server.resolves(&[("/posts/hello", "200 hello"), ("/blog/hello", "404")]));
    let blog = file.prefix("posts", "/blog").collection("notes", &[]);
    blog.run(&servers[0].site, &["apply"]).exits(0);
    for (server, note) in servers.iter().zip(["a", "b"]) {
        blog.wait_for(server);
        server.resolves(&[("/posts/hello", "301 /blog/hello"), ("/blog/hello", "200 hello")]);
        assert_eq!(server.publish("notes", note)["url"], format!("/notes/{note}"));
    }
}

#[test]
fn a_server_with_the_replaced_file_writes_by_the_new_one() {
    let old = without_french().serve();
    let about = old.publish("pages", "about");
    let new = beside(&old, &File::usual()).serve();
    new.doc(about.json.clone()).retitle("fr", "A propos", "published");

    old.create("pages", json!({"parent": about.id, "status": "published", "data": {"title": "kid"}}));
    old.try_create("pages", json!({"path": "fr", "data": {"title": "fr"}})).invalid("locale");
    let french = old.site.sql("select path from byline_document_paths where locale = 'fr' order by path");
    assert_eq!(french, "a-propos\na-propos/kid");
}

#[test]
fn a_write_that_waits_for_an_apply_is_planned_again() {
    let server = without_french().serve();
    server.publish("pages", "about");
    // Holds `apply` at its last step, by which time it keeps writers out.
    let mut session = server.site.session();
    session.run("begin; lock docpath_configurations in share mode");
    std::thread::scope(|scope| {
        let applying = scope.spawn(|| File::usual().run(&server.site, &["apply"]));
        server.site.wait_for_blocked_session();
        let writing =
            scope.spawn(|| server.try_create("pages", json!({"path": "fr", "data": {"title": "fr"}})));
        let waiting = "select count(*) > 1 from pg_stat_activity
            where datname = current_database() and wait_event_type = 'Lock'";
        crate::support::wait_until("the write waits too", || server.site.sql(waiting) == "t");
        session.run("rollback");
        applying.join().unwrap().exits(0);
        writing.join().unwrap().invalid("locale");
    });
}

#[test]
fn no_request_fails_while_prefixes_are_applied() {
    let file = File::usual();
    let (server, done) = (file.serve(), AtomicBool::new(false));
    server.publish("posts", "hello");
    concurrently(4, |role| {
        if role == 0 {
            let outcomes =
                ["/a", "/b", "/posts"].map(|to| file.prefix("posts", to).run(&server.site, &["apply"]));
            done.store(true, SeqCst);
            return outcomes.into_iter().for_each(|outcome| drop(outcome.exits(0)));
        }
        for round in (0..5000).take_while(|_| !done.load(SeqCst)) {
            let answer = summary(&server.anonymous.resolve("/posts/hello"));
            assert!(["200 hello", "301 /a/hello", "301 /b/hello"].contains(&answer.as_str()), "{answer}");
            server.publish(["posts", "pages"][role % 2], &format!("{role}-{round}"));
        }
    });
}

#[test]
fn a_stale_file_does_not_flip_a_running_site_back() {
    let (stale, blog) = (File::usual(), File::usual().prefix("posts", "/blog"));
    let server = stale.serve();
    server.publish("posts", "hello");
    blog.apply(&server);

    let site = beside(&server, &stale);
    let late = site.serve();
    assert!(blog.is_in_force(&late) && late.log().contains("docpath apply"), "{}", late.log());
    site.write("posts.csv", "collection,status,title\nposts,published,Other\n");
    assert!(site.run(&["import", "posts.csv"]).exits(0).stderr.contains("docpath apply"));
    site.serve().resolves(&[("/blog/other", "200 Other"), ("/posts/hello", "301 /blog/hello")]);

    stale.apply(&late);
    late.resolves(&[("/posts/hello", "200 hello")]);
}

#[test]
fn with_no_server_running_a_start_goes_back_to_an_earlier_file() {
    let file = File::usual();
    let server = file.serve();
    server.publish("posts", "hello");
    file.prefix("posts", "/blog").apply(&server);
    let site = server.site.clone();
    server.stop();
    site.configure(&file.text());
    site.serve().resolves(&[("/posts/hello", "200 hello"), ("/blog/hello", "301 /posts/hello")]);
}

#[test]
fn servers_that_start_together_apply_their_file_once() {
    let server = File::usual().serve();
    let site = beside(&server, &File::usual().prefix("posts", "/blog"));
    drop(concurrently(3, |_| site.serve()));
    assert_eq!(server.changes(&mut String::new(), 10).len(), 1);
}
