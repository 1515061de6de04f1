//! Importing and exporting rules over HTTP, and undoing an import.

use serde_json::{Value, json};

use super::fleet::{Fleet, MANY_HOSTS, ONE_HOST, listed, route, site};
use crate::support::{Client, Reply, list, text};

#[track_caller]
fn import(client: &Client, query: &str, file: &str) -> Reply {
    client.with_header("content-type", "text/plain").send(
        "POST",
        &format!("/v1/redirects/import?{query}"),
        file,
    )
}

fn counts(report: &Value) -> [u64; 3] {
    ["created", "updated", "unchanged"].map(|key| report[key].as_u64().unwrap())
}

#[test]
fn an_import_reads_patterns_and_a_dry_run_stores_nothing() {
    let fleet = Fleet::new(ONE_HOST);
    let file = "from,to\n/a,/b\n/gallery/*,/photos/:splat\n^/blog/(.*)$,/journal/$1\n";
    let before = fleet.site.stored();
    assert_eq!(counts(&import(&fleet, "dryRun=true", file).ok()), [3, 0, 0]);
    assert_eq!(fleet.site.stored(), before);
    fleet.resolves(&[("/a", "404"), ("/gallery/x", "404")]);

    assert_eq!(counts(&import(&fleet, "", file).ok()), [3, 0, 0]);
    fleet.resolves(&[("/a", "301 /b"), ("/gallery/x", "301 /photos/x"), ("/blog/x", "301 /journal/x")]);
    assert_eq!(counts(&import(&fleet, "", file).ok()), [0, 0, 3]);
    import(&fleet.anonymous, "", file).fails("ERR_UNAUTHENTICATED");
    fleet.anonymous.get("/v1/redirects/export").fails("ERR_UNAUTHENTICATED");
}

#[test]
fn a_file_with_a_loop_stores_nothing() {
    let server = site(ONE_HOST).serve();
    let before = server.site.stored();
    let reply = import(&server, "", "from,to\n/fine,/x\n/a,/b\n/b,/a\n");
    assert!(reply.status < 500 && reply.text.contains("loop"), "{reply:?}");
    assert_eq!(server.site.stored(), before);
}

#[test]
fn csv_round_trips_every_key() {
    let [source, copy] = [(); 2].map(|()| site(MANY_HOSTS).serve());
    for rule in [
        json!({"from": "/plain", "to": "/b?x=1#y", "note": "=1, \"quoted\"\nand a second line"}),
        json!({"from": "/literal/*", "to": "/b", "match": "exact", "status": 303}),
        json!({"from": "/Jam%F3n?id=1", "to": "mailto:a@example.org", "keepQuery": false}),
        json!({"from": "/p", "to": "/q", "prefix": true, "keepTail": false, "allLocales": true}),
        json!({"from": "/n/:slug", "to": "/blog/:slug", "match": "pattern", "onlyIfFound": true, "position": 9}),
        json!({"from": r"^/(\d+),$", "to": "/n/$1", "match": "regex", "position": -2, "enabled": false}),
        json!({"from": "/h", "status": 451, "host": "*.old.example"}),
        json!({"from": "/t", "to": "/u", "startsAt": "2001-01-01T00:00:00.25Z", "endsAt": "2999-01-01T00:00:00Z"}),
        json!({"from": "/plain", "to": "https://example.org/c", "site": "brand"}),
    ] {
        source.add_redirect(rule);
    }
    let file = source.get("/v1/redirects/export?format=csv");
    assert!(file.header("content-type").starts_with("text/csv"), "{file:?}");
    assert_eq!(counts(&import(&copy, "", &file.text).ok()), [9, 0, 0]);
    assert_eq!(counts(&import(&source, "", &file.text).ok()), [0, 0, 9]);
    let rules = |client: &Client| {
        let mut rules = [listed(client, ""), listed(client, "site=brand")].concat();
        for rule in &mut rules {
            (rule["id"], rule["createdAt"]) = (Value::Null, Value::Null);
        }
        rules.sort_by_key(Value::to_string);
        rules
    };
    assert_eq!(rules(&copy), rules(&source));
    assert_eq!(source.site.run(&["export-redirects"]).exits(0).stdout, file.text);
}

#[test]
fn an_export_names_and_counts_what_it_cannot_express() {
    let server = site(ONE_HOST).serve();
    server.redirect("/plain", "/b");
    server.add_redirect(json!({"from": "^/regex$", "to": "/b", "match": "regex"}));
    server
        .add_redirect(json!({"from": "/found/*", "to": "/:splat", "match": "pattern", "onlyIfFound": true}));
    server.add_redirect(json!({"from": "/timed", "to": "/b", "endsAt": "2999-01-01T00:00:00Z"}));
    for (format, unexpressed) in
        [("nginx", &["/timed", "/found/*"][..]), ("netlify", &["/timed", "^/regex$", "/found/*"])]
    {
        let file = server.get(&format!("/v1/redirects/export?format={format}"));
        let named =
            file.text.lines().filter_map(|line| line.strip_prefix("# Left out: ")?.split(": ").next());
        assert_eq!(named.collect::<Vec<_>>(), unexpressed, "{file:?}");
        assert_eq!(file.header("docpath-unexpressed"), unexpressed.len().to_string());
        assert!(file.text.contains("/plain"), "{file:?}");
    }
    server.get("/v1/redirects/export?format=apache").invalid("format");
}

#[test]
fn undoing_an_import_leaves_what_was_edited_since() {
    let fleet = Fleet::new(ONE_HOST);
    fleet.redirect("/replaced", "/before");
    let file = "from,to\n/replaced,/after\n/added,/x\n/pattern/*,/x\n/edited,/x\n";
    let report = import(&fleet, "", file).ok();
    assert_eq!(counts(&report), [3, 1, 0]);
    let edited = listed(&fleet, "q=edited").remove(0);
    fleet.put(&route(&edited), json!({"from": "/edited", "to": "/by-hand"})).ok();
    fleet.resolves(&[("/replaced", "301 /after"), ("/added", "301 /x"), ("/pattern/a", "301 /x")]);

    let undone = fleet.post(&format!("/v1/operations/{}/undo", text(&report["operation"])), json!({})).ok();
    assert_eq!(undone["skipped"], 1, "{undone}");
    assert!(list(&undone["warnings"]).iter().any(|it| text(&it["message"]).contains("/edited")), "{undone}");
    fleet.resolves(&[
        ("/replaced", "301 /before"),
        ("/added", "404"),
        ("/pattern/a", "404"),
        ("/edited", "301 /by-hand"),
    ]);
}
