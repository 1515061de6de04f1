//! After every random write, each URL that ever existed gets the verdict that a plain model gives.

mod site;
mod steps;

use std::collections::{BTreeSet, HashMap};

use rand::SeedableRng;
use rand::rngs::StdRng;
use serde_json::Value;

use crate::support::{Server, serve, text};
use site::{LOCALES, Model, Verdict};

const STEPS: usize = 120;

#[test]
fn a_tree_behaves_as_its_model() {
    (1..=2).for_each(|seed| run("pages", "", seed));
}

#[test]
fn a_flat_collection_behaves_as_its_model() {
    (3..=4).for_each(|seed| run("news", "/news", seed));
}

fn run(collection: &str, prefix: &'static str, seed: u64) {
    let server = serve();
    let mut rng = StdRng::seed_from_u64(seed);
    let mut model = Model { prefix, ..Model::default() };
    let mut paths = BTreeSet::new();
    println!("seed {seed}");
    for _ in 0..STEPS {
        let step = std::iter::repeat_with(|| steps::random(&model, collection == "pages", &mut rng))
            .flatten()
            .next();
        let step = step.unwrap();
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
        compare(&server, &model, &paths);
    }
}

fn compare(server: &Server, model: &Model, paths: &BTreeSet<String>) {
    let spots: Vec<_> = paths.iter().flat_map(|path| LOCALES.map(|locale| (locale, path))).collect();
    let urls: Vec<_> = spots.iter().map(|(locale, path)| model.url(locale, path)).collect();
    let answers = server.anonymous.resolve_all(&urls);
    let verdicts: HashMap<_, _> = urls.iter().zip(answers.iter().map(verdict)).collect();
    for (index, ((locale, path), url)) in spots.iter().zip(&urls).enumerate() {
        assert_eq!(verdicts[url], model.verdict(locale, path), "for {url} with {:#?}", model.pages);
        if let Verdict::Redirect(location) = &verdicts[url] {
            assert!(matches!(verdicts[location], Verdict::Document(_)), "{url} takes more than one hop");
        }
        // The same few are also asked singly each time, since those answers are cached.
        if index < 8 {
            assert_eq!(server.anonymous.resolve(url), answers[index], "for {url}");
        }
    }
}

fn verdict(answer: &Value) -> Verdict {
    match text(&answer["kind"]) {
        "document" => {
            Verdict::Document((0..).find(|page| answer["document"]["id"] == steps::id(*page)).unwrap())
        }
        "redirect" => Verdict::Redirect(text(&answer["location"]).to_owned()),
        "gone" => Verdict::Gone,
        _ => Verdict::NotFound,
    }
}
