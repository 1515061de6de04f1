//! A dry run answers what the write itself does, under every policy, and stores nothing.
//!
//! `DOCPATH_MODEL_SEEDS=10` tries that many seeds instead of one.

use std::collections::BTreeSet;

use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

use crate::support::{Reply, Server, Site, serve, text};

const STEPS_PER_COLLECTION: usize = 24;
const LOCALES: [&str; 4] = ["en", "de", "de-AT", "fr"];
/// Few, so that paths are often fought over. None is as long as a random suffix.
const SEGMENTS: [&str; 4] = ["a", "b", "c", "A"];
const SUFFIX_LENGTH: usize = 6;

/// A collection for each conflict policy, `regenerate` policy and nesting. The other settings take turns.
fn collections(seed: usize) -> Vec<(String, String)> {
    let collection = |number: usize| {
        let (on_conflict, regenerate) = (number % 3, number / 3 % 3);
        let turn = number + number / 3 + seed;
        let table = format!(
            "use_as_title = 'title'\nuse_as_path = 'title'\nhome = 'a'
            fields = [{{ name = 'title', type = 'text', localized = true }}]
            on_conflict = '{}'\nregenerate = '{}'\nuntranslated = '{}'
            nested = {}\nlocalized_paths = {}\ndrafts = {}\nredirects = {}\nalways_unique = {}\n",
            ["reject", "counter", "random"][on_conflict],
            ["never", "while_draft", "always"][regenerate],
            ["fallback", "redirect", "not_found"][turn % 3],
            number >= 9,
            turn % 4 != 2,
            turn % 5 != 1,
            turn % 7 != 2,
            turn % 8 == 3,
        );
        (format!("c{number}"), table)
    };
    (0..18).map(collection).collect()
}

#[test]
fn no_write_differs_from_its_dry_run() {
    for seed in 0..std::env::var("DOCPATH_MODEL_SEEDS").map_or(1, |count| count.parse().unwrap()) {
        let collections = collections(seed);
        let mut config = format!("[locales]\navailable = {LOCALES:?}\nfallbacks = {{ de-AT = ['de'] }}\n");
        config.extend(collections.iter().map(|(name, table)| format!("[collections.{name}]\n{table}")));
        let (server, mut rng) = (Site::new(&config).serve(), StdRng::seed_from_u64(seed as u64));
        let mut statuses = BTreeSet::new();
        for (name, table) in &collections {
            println!("seed {seed}, {name}: {table}");
            server.redirect(&format!("/de/{name}/b"), "https://shop.example/");
            let (mut documents, nested) = (Vec::new(), table.contains("nested = true"));
            for _ in 0..STEPS_PER_COLLECTION {
                let (method, route, body) = random_write(&documents, nested, &mut rng);
                let reply =
                    compare(&server, method, &format!("/v1/collections/{name}/documents{route}"), &body);
                statuses.insert(reply.status);
                if reply.status == 201 {
                    documents.push(text(&reply.json["id"]).to_owned());
                }
            }
        }
        assert!(statuses.is_superset(&[200, 201, 204, 400, 404, 409].into()), "{statuses:?}");
    }
}

/// The method, what follows `documents` in the route, and the body.
fn random_write(documents: &[String], nested: bool, rng: &mut StdRng) -> (&'static str, String, Value) {
    let [segment, title] = [(); 2].map(|()| *SEGMENTS.choose(rng).unwrap());
    let locale = if rng.random_bool(0.3) { "en" } else { LOCALES.choose(rng).unwrap() };
    let status = if rng.random_bool(0.65) { "published" } else { "draft" };
    let parent = documents.choose(rng).filter(|_| nested && rng.random_bool(0.6));
    let path = if nested && rng.random_bool(0.3) { format!("{title}/{segment}") } else { segment.to_owned() };
    let (maybe_path, data) = (rng.random_bool(0.25).then_some(&path), json!({"title": title}));
    let Some(id) = documents.choose(rng).filter(|_| documents.len() >= 4 || rng.random_bool(0.6)) else {
        let body = json!({"data": data, "path": maybe_path, "parent": parent, "status": status});
        return ("POST", String::new(), body);
    };
    let (method, part, body) = match rng.random_range(0..18) {
        0..2 => ("PUT", "/path".into(), json!({"path": path, "locale": locale})),
        2 => ("PUT", "/path".into(), json!({"regenerate": true, "locale": locale})),
        3..5 if nested => ("PUT", "/path".into(), json!({"parent": parent})),
        5..7 => ("PUT", "/status".into(), json!({"status": status})),
        7 => ("PUT", "/status".into(), json!({"status": "draft", "locale": locale})),
        8 => ("PUT", "/status".into(), json!({"status": status, "locale": locale})),
        9 => ("DELETE", format!("/translations/{locale}"), json!({})),
        10 => ("POST", "/restore".into(), json!({"version": rng.random_range(1..3)})),
        11 => ("POST", "/duplicate".into(), json!({})),
        12 => ("DELETE", String::new(), json!({})),
        13 => ("POST", "/undelete".into(), json!({"path": maybe_path})),
        14 => {
            ("PATCH", format!("?locale={locale}"), json!([{"op": "add", "path": "/title", "value": title}]))
        }
        _ => (
            "PUT",
            String::new(),
            json!({"data": data, "path": maybe_path, "locale": locale, "status": status}),
        ),
    };
    (method, format!("/{id}{part}"), body)
}

/// Sends a write dry and then for real, and returns the real answer.
fn compare(server: &Server, method: &str, route: &str, body: &Value) -> Reply {
    println!("{method} {route} {body}");
    let dry = server.send(method, &dry(route), body.to_string());
    let real = server.send(method, route, body.to_string());
    assert!(real.status < 500, "{real:?}");
    if real.status == 204 {
        assert!(dry.ok()["moves"]["count"].is_number());
    } else {
        assert_eq!((dry.status, comparable(&dry)), (real.status, comparable(&real)));
    }
    real
}

fn dry(route: &str) -> String {
    format!("{route}{}dryRun=true", if route.contains('?') { '&' } else { '?' })
}

/// The body without what may differ: a new id, times and random suffixes.
fn comparable(reply: &Reply) -> String {
    let mut body = reply.json.clone();
    body.as_object_mut().unwrap().retain(|key, _| key != "createdAt" && key != "updatedAt");
    let mut body = body.to_string();
    if reply.status == 201 {
        body = body.replace(text(&reply.json["id"]), "ID");
    }
    let masked = body.split('-').map(|part| match part.find(|c: char| !c.is_ascii_alphanumeric()) {
        Some(SUFFIX_LENGTH) => &part[SUFFIX_LENGTH..],
        None if part.len() == SUFFIX_LENGTH => "",
        _ => part,
    });
    masked.collect::<Vec<_>>().join("-")
}

#[test]
fn no_kind_of_dry_run_stores_anything() {
    let server = serve();
    let [page, leaf, gone] = ["a", "a/b", "c"].map(|path| server.publish("pages", path));
    page.retitle("de", "Ä", "published");
    gone.delete();
    let (before, save) = (server.site.stored(), json!({"data": {"title": "New"}, "status": "published"}));
    let of_page = |part: &str| format!("{}{part}", page.route);
    for (method, route, body) in [
        ("POST", "/v1/collections/posts/documents".to_owned(), save.clone()),
        ("PUT", of_page(""), save),
        ("PATCH", of_page(""), json!([{"op": "add", "path": "/title", "value": "New"}])),
        ("PUT", of_page("/path"), json!({"path": "z"})),
        ("PUT", of_page("/status"), json!({"status": "draft"})),
        ("PUT", of_page("/status"), json!({"status": "draft", "locale": "de"})),
        ("DELETE", of_page("/translations/de"), json!({})),
        ("POST", of_page("/restore"), json!({"version": 1})),
        ("POST", of_page("/duplicate"), json!({})),
        ("DELETE", leaf.route, json!({})),
        ("POST", format!("{}/undelete", gone.route), json!({})),
    ] {
        let reply = server.send(method, &dry(&route), body.to_string());
        assert!(matches!(reply.status, 200 | 201), "{reply:?}");
        assert_eq!(server.site.stored(), before, "{reply:?}");
    }
    server.resolves(&[("/a/b", "200 a/b"), ("/posts/new", "404")]);
}
