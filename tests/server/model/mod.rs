//! After every random write, each URL that ever existed gets the verdict that a plain model gives.
//!
//! `DOCPATH_MODEL_SEEDS=100` tries that many seeds instead of one.

mod site;
mod steps;

use std::collections::{BTreeMap, BTreeSet};
use std::{env, iter};

use rand::SeedableRng;
use rand::rngs::StdRng;
use serde_json::Value;

use crate::support::{CONFIG, Server, Site, list, serve, text};
use site::{LOCALES, Model, Verdict};

const STEPS: usize = 150;

type Verdicts = BTreeMap<String, Verdict>;

fn seeds() -> impl Iterator<Item = u64> {
    0..env::var("DOCPATH_MODEL_SEEDS").map_or(1, |count| count.parse().unwrap())
}

#[test]
fn a_tree_behaves_as_its_model() {
    seeds().for_each(|seed| run("pages", "", seed));
}

#[test]
fn a_flat_collection_behaves_as_its_model() {
    seeds().for_each(|seed| run("news", "/news", seed));
}

fn run(collection: &str, prefix: &'static str, seed: u64) {
    let server = serve();
    let mut rng = StdRng::seed_from_u64(seed);
    let mut model = Model { prefix, ..Model::default() };
    let (mut paths, mut verdicts, mut cursor) = (BTreeSet::new(), Verdicts::new(), String::new());
    println!("seed {seed}");
    for _ in 0..STEPS {
        let mut steps = iter::repeat_with(|| steps::random(&model, collection == "pages", &mut rng));
        let step = steps.find_map(|step| step).unwrap();
        println!("{} {} {}", step.method, step.route, step.body);
        let route = format!("/v1/collections/{collection}/documents{}", step.route);
        let reply = server.send(step.method, &route, step.body.to_string());
        match step.outcome {
            Ok(after) => {
                assert!(reply.status < 300, "{reply:?}");
                model = after;
            }
            Err(code) => drop(reply.fails(code)),
        }
        model.remember_public_paths();
        // Drafts' paths too, which must never show.
        paths.extend(model.live().flat_map(|page| model.rows(page)).map(|(_, path)| path));
        let spots = paths.iter().flat_map(|path| LOCALES.map(|locale| (locale, path)));
        let now =
            spots.map(|(locale, path)| (model.url(locale, path), model.verdict(locale, path))).collect();
        assert_verdicts(&server, &now);
        assert_purged(&verdicts, &now, &server.changes(&mut cursor, 1000));
        verdicts = now;
    }
    // An export has no way to say that a draft was once published, so its old URLs are not compared.
    for (locale, path) in paths.iter().flat_map(|path| LOCALES.map(|locale| (locale, path))) {
        if model.verdict(locale, path) == Verdict::NotFound && model.former_holder(locale, path).is_some() {
            verdicts.remove(&model.url(locale, path));
        }
    }
    assert_verdicts(&copy_of(&server), &verdicts);
}

fn assert_verdicts(server: &Server, expected: &Verdicts) {
    let answers = server.anonymous.resolve_all(&expected.keys().collect::<Vec<_>>());
    for ((url, expected_here), answer) in expected.iter().zip(answers) {
        assert_eq!(verdict(&answer), *expected_here, "for {url}");
        if let Verdict::Redirect(location) = expected_here {
            assert!(matches!(expected[location], Verdict::Document(_)), "{url} takes more than one hop");
        }
        // The shortest are also asked singly each time, since those answers are cached.
        if url.trim_start_matches("/de-AT").trim_start_matches("/news").len() == 2 {
            assert_eq!(server.anonymous.resolve(url), answer, "for {url}");
        }
    }
}

/// A frontend that follows the feed drops each page that has left its URL, or has come to one.
fn assert_purged(before: &Verdicts, now: &Verdicts, changes: &[Value]) {
    let purged: BTreeSet<_> = changes.iter().flat_map(|change| list(&change["urls"])).map(text).collect();
    for (url, now) in now {
        let before = before.get(url).unwrap_or(&Verdict::NotFound);
        if before != now && [before, now].iter().any(|verdict| matches!(verdict, Verdict::Document(_))) {
            assert!(purged.contains(url.as_str()), "{url} went from {before:?} to {now:?}: {changes:?}");
        }
    }
}

/// A new site made of the exports of this one.
fn copy_of(server: &Server) -> Server {
    let copy = Site::new(CONFIG);
    for (export, import) in [("export", "import"), ("export-redirects", "import-redirects")] {
        let file = server.site.run(&[export]).exits(0).stdout;
        println!("{file}");
        copy.write("file", file);
        copy.run(&[import, "file"]).exits(0);
    }
    copy.serve()
}

fn verdict(answer: &Value) -> Verdict {
    match text(&answer["kind"]) {
        "document" => Verdict::Document(steps::page(text(&answer["document"]["id"]))),
        "redirect" => Verdict::Redirect(text(&answer["location"]).to_owned()),
        "gone" => Verdict::Gone,
        _ => Verdict::NotFound,
    }
}
