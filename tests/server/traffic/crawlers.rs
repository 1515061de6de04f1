//! A flood of misses is answered from memory, which never hides a URL that would answer.

use std::time::Instant;

use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use serde_json::json;

use crate::faults::rig::{lookup, metric, relayed, wait_for_metric};
use crate::support::{CONFIG, Client, Doc, Server, Site, concurrently, summary, wait_until};

/// Asks for new junk until the server answers that without the database.
fn flood(server: &Server) {
    wait_until("misses are answered from memory", || {
        let hits = metric(server, "cache_hits_total");
        concurrently(16, |_| {
            for junk in rand::random::<[u64; 4]>() {
                assert_eq!(summary(&server.anonymous.resolve(&format!("/junk-{junk}"))), "404");
            }
        });
        metric(server, "cache_hits_total") > hits
    });
}

/// Makes one random change that involves the unused path `name`, and returns the URLs that it may answer.
fn change(
    kind: usize,
    name: &str,
    editor: &Client,
    site: &Site,
    documents: &mut Vec<Doc>,
    rng: &mut StdRng,
) -> Vec<String> {
    let rule = |more: serde_json::Value| {
        let mut rule = json!({"from": format!("/{name}"), "to": "/posts/fixed"});
        rule.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
        editor.add_redirect(rule);
    };
    let run = |file: &str, text: String, command: &[&str]| {
        site.write(file, text);
        site.run(&[&[command[0], file], &command[1..]].concat()).exits(0);
    };
    let collection = *["posts", "news", "pages"].choose(rng).unwrap();
    match kind {
        0 => documents.push(editor.publish(collection, name)),
        1 => drop(documents.choose(rng).unwrap().rename(name)),
        2 => drop(editor.publish("pages", &format!("{name}-en")).rename_in("de", name)),
        3 => drop(editor.publish("news", &format!("{name}-en")).rename_in("de", name)),
        4 => drop(editor.publish(collection, name).rename(&format!("{name}-moved"))),
        5 => editor.publish(collection, name).delete(),
        6 => drop(editor.draft(collection, name).set_status("published")),
        7 => rule(json!({"allLocales": rng.random_bool(0.5)})),
        8 => rule(json!({"match": "prefix"})),
        9 => rule(json!({"from": format!("/{name}?id=1")})),
        10 => rule(json!({"host": "old.example"})),
        11 => rule(json!({"from": format!("/{name}/:rest"), "to": "/posts/:rest", "match": "pattern"})),
        12 => run("rules.csv", format!("/{name},/posts/fixed\n"), &["import-redirects"]),
        _ => {
            let row = json!({"path": name, "aliases": [format!("/{name}")], "data": {"title": name}});
            run(
                "posts.ndjson",
                row.to_string(),
                &["import", "--collection", "posts", "--status", "published"],
            );
        }
    }
    let starts = ["", "/de", "/posts", "/blog", "/news", "/de-AT/news", "https://old.example"];
    let others =
        [format!("/{name}/fixed"), format!("/{name}?id=1"), format!("/posts/{}", name.to_lowercase())];
    let others = others.into_iter().chain([format!("/{}", name.to_uppercase())]);
    starts.iter().map(|start| format!("{start}/{name}")).chain(others).collect()
}

/// Compares the verdicts once `flooded` has read the log, and returns how many are not 404.
#[track_caller]
fn compare(flooded: &Server, uncached: &Server, urls: &[String]) -> usize {
    let start = Instant::now();
    wait_until("the log is read", || start.elapsed().as_secs_f64() > metric(flooded, "cache_age_seconds"));
    flood(flooded);
    let verdicts = uncached.anonymous.resolve_all(urls);
    for (url, expected) in urls.iter().zip(&verdicts) {
        assert_eq!(flooded.anonymous.resolve(url), *expected, "for {url}");
    }
    verdicts.iter().filter(|verdict| verdict["status"] != 404).count()
}

#[test]
fn a_flooded_server_answers_as_one_without_a_cache_after_every_kind_of_change() {
    const KINDS: usize = 14;
    let site = Site::new(CONFIG);
    let (flooded, uncached) = (site.serve(), site.serve_with(&["--cache-mb", "0"]));
    let (mut rng, mut documents) = (StdRng::seed_from_u64(1), vec![uncached.publish("posts", "first")]);
    uncached.publish("posts", "fixed");
    uncached.publish("pages", "home").rename("start");
    flood(&flooded);

    let mut all = vec!["/".to_owned(), "/home".to_owned()];
    for step in 0..2 * KINDS {
        let (editor, name) = (if step < KINDS { &uncached } else { &flooded }, format!("Größe-{step}"));
        let urls = change(step % KINDS, &name, editor, &site, &mut documents, &mut rng);
        assert!(compare(&flooded, &uncached, &urls) > 0, "nothing answers after step {step}");
        all.extend(urls);
    }

    // A new layout drops every cached answer and the filter, which is then read from the tables.
    site.configure(&CONFIG.replace("[collections.posts]", "[collections.posts]\nurl_prefix = '/blog'"));
    site.run(&["apply"]).exits(0);
    wait_until("both follow", || {
        [&flooded, &uncached].iter().all(|one| one.anonymous.resolve("/blog/fixed")["status"] == 200)
    });
    assert!(compare(&flooded, &uncached, &all) > 2 * KINDS);
}

#[test]
fn misses_from_memory_are_counted_and_end_with_an_outage() {
    let (server, relay) = relayed(&[]);
    flood(&server);
    wait_until("the miss is counted", || {
        lookup(&server, "/wanted").ok();
        server.get("/v1/misses?q=wanted").ok()["items"][0]["url"] == "/wanted"
    });
    flood(&server);
    relay.cut();
    wait_for_metric(&server, "cache_trusted", 0);
    lookup(&server, "/unknown").fails("ERR_UNAVAILABLE");
}
