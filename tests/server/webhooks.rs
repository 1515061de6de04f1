//! Signed webhooks. `tests/engines/webhooks.test.js` checks the signatures, and a takeover after `kill -9`.

use serde_json::{Value, json};

use crate::support::{CONFIG, Receiver, Server, Site, each, list, wait_until};

fn metric(server: &Server, name: &str, receiver: &Receiver) -> Option<u32> {
    let start = format!("docpath_{name}{{url=\"{}\"}} ", receiver.url);
    server.get("/metrics").text.lines().find_map(|line| line.strip_prefix(&start)?.parse().ok())
}

#[test]
fn a_missing_or_malformed_secret_stops_the_start_with_its_line() {
    let receiver = Receiver::start();
    let site = Site::new(&receiver.added_to(CONFIG));
    let line = format!("line {}: the environment variable HOOK_SECRET", CONFIG.lines().count() + 4);
    let refuses = |site: &Site, secret: &str, problem: &str| {
        let Err(outcome) = Server::start(&site.clone().env("HOOK_SECRET", secret), &[]) else {
            panic!("it started with {secret:?}")
        };
        let message = outcome.exits(1).stderr;
        assert!(message.contains(&format!("{line} {problem}")) && !message.contains("c2hvcnQ"), "{message}");
    };
    refuses(&site, "", "is not set");
    for secret in ["whsec_c2hvcnQ=", "whsec_c2hvcnQ!", "c2hvcnQgc2hvcnQgc2hvcnQgc2hvcnQg"] {
        refuses(&site, secret, "must be whsec_");
    }
    assert_eq!(site.stored(), "");

    for command in ["check", "plan", "apply", "export"] {
        site.run(&[command]).exits(0);
    }
    refuses(&Site::on("", site.database_url()), "", "is not set");
}

#[test]
fn a_webhook_gets_the_feed_from_when_it_was_added_until_it_is_removed() {
    let (receiver, other) = (Receiver::start(), Receiver::start());
    let server = Receiver::site(CONFIG).serve();
    let apply = |config: &str| {
        server.site.configure(config);
        server.site.run(&["apply"]).exits(0);
    };
    let page = server.publish("posts", "before");
    let mut cursor = server.get("/v1/changes?after=now").ok()["next"].as_str().unwrap().to_owned();
    apply(&receiver.added_to(CONFIG));
    page.rename("after");
    server.redirect("/from", "/to");
    let feed = server.changes(&mut cursor, 100);
    assert_eq!(each(&feed.clone().into(), "action"), ["configured", "path_changed", "redirect_changed"]);
    assert_eq!(receiver.wait_for(3), feed);
    assert_eq!(receiver.requests()[0].body["type"], "docpath.changes");

    apply(&other.added_to(CONFIG));
    page.delete();
    assert_eq!(each(&other.wait_for(2).into(), "action"), ["configured", "deleted"]);
    assert_eq!(receiver.changes(), feed);
}

#[test]
fn a_batch_is_sent_again_under_its_id_and_a_redirect_is_not_followed() {
    let (receiver, elsewhere) = (Receiver::start(), Receiver::start());
    receiver.answer(&format!("307 Temporary Redirect\r\nlocation: {}", elsewhere.url));
    let server = Receiver::site(&receiver.added_to(CONFIG)).serve();
    server.publish("posts", "one");
    wait_until("it is tried again", || receiver.requests().len() >= 2);
    server.publish("posts", "two");
    wait_until("the backlog shows", || metric(&server, "webhook_backlog", &receiver) == Some(2));
    assert!(metric(&server, "webhook_backlog_age_seconds", &receiver) >= Some(1));

    receiver.answer("204 No Content");
    assert_eq!(each(&receiver.wait_for(2).into(), "to"), ["one", "two"]);
    let mut ids: Vec<_> = receiver.requests().into_iter().map(|request| request.id).collect();
    ids.dedup();
    assert_eq!(ids.len(), 2);
    assert!(elsewhere.requests().is_empty());
    wait_until("the backlog is gone", || metric(&server, "webhook_backlog", &receiver) == Some(0));
}

#[test]
fn what_commands_wrote_with_no_server_arrives_in_bounded_batches_with_the_urls_of_its_time() {
    let receiver = Receiver::start();
    let config = receiver.added_to(CONFIG);
    let site = Receiver::site(&config);
    let padding = "ü".repeat(240);
    let rows = (0..250).map(|n| json!({"path": format!("{n}{padding}"), "status": "published", "data": {}}));
    site.write("rows.ndjson", rows.map(|row| format!("{row}\n")).collect::<String>());
    site.run(&["import", "rows.ndjson", "--collection", "posts"]).exits(0);
    site.configure(&config.replace("[collections.posts]", "[collections.posts]\nurl_prefix = '/blog'"));

    let server = site.serve();
    let changes = receiver.wait_for(251);
    assert_eq!(changes, server.changes(&mut String::new(), 1000));
    let first = Value::from(format!("/posts/0{}", "%C3%BC".repeat(240)));
    assert!(list(&changes[0]["urls"]).contains(&first), "{}", changes[0]);
    assert!(receiver.requests().iter().all(|request| request.body.to_string().len() < 1_000_000));
}
