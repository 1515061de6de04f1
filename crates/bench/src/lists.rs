//! Single requests that could read a whole collection: the sitemap, filters and search.

use std::fs;
use std::time::Instant;

use anyhow::{Result, ensure};
use serde_json::{Value, json};
use ureq::Agent;

use crate::lab::{Lab, Server, TOKEN};
use crate::results::{Results, Target};
use crate::run::Run;
use crate::{process, reads};

/// Collections of their own, so that a relation costs the other parts nothing.
const ARTICLES: &str = r#"
[collections.categories]
fields = [{ name = "title", type = "text" }]

[collections.articles]
use_as_title = "title"
fields = [{ name = "title", type = "text" }, { name = "category", type = "relation", collection = "categories" }]
"#;
const CATEGORIES: u64 = 100;
/// How many articles each filter matches. Their paths are the last in order.
const RARE: u64 = 5;
const PAGE: u64 = 50;

/// The time of one `GET`, and its answer.
fn get(server: &Server, target: &str, token: Option<&str>) -> Result<(Run, String)> {
    let mut request = Agent::new_with_defaults().get(format!("{}{target}", server.url));
    if let Some(token) = token {
        request = request.header("authorization", format!("Bearer {token}"));
    }
    let started = Instant::now();
    let answer = request.call()?.body_mut().with_config().read_to_string()?;
    Ok((Run { rate: 1.0 / started.elapsed().as_secs_f64(), latency: None }, answer))
}

pub fn sitemap(lab: &Lab<'_>, results: &mut Results) -> Result<()> {
    let server = lab.serve(&[])?;
    let sitemap = || {
        let (run, xml) = get(&server, "/sitemap.xml", None)?;
        ensure!(xml.matches("<loc>").count() as u64 > lab.size / 50_000, "the sitemap is too short: {xml}");
        Ok(run)
    };
    let (first, mut edit) = (sitemap()?, reads::writer(lab, &server));
    let target = Target::Within("the first after a start", 1000.0);
    results.compare(lab, "sitemap after an edit", target, || edit().and_then(|()| sitemap()), || Ok(first))
}

pub fn filters(lab: &Lab<'_>, results: &mut Results) -> Result<()> {
    load_articles(lab)?;
    let server = lab.serve(&[])?;
    let list = |query: &str, token, expected: u64| {
        let (run, answer) = get(&server, &format!("/v1/collections/articles/documents?{query}"), token)?;
        let found = serde_json::from_str::<Value>(&answer)?["items"].as_array().map_or(0, Vec::len);
        ensure!(found as u64 == expected, "wrong answer to {query}: {answer}");
        Ok(run)
    };
    for (work, query, token, milliseconds) in [
        ("relation filter, a rare match", "category.path=rare", None, 100.0),
        ("path_contains, a rare match", "path_contains=quokka", None, 100.0),
        ("search, a rare part of a title", "q=xolot", Some(TOKEN), 1000.0),
    ] {
        let (target, unfiltered) = (Target::Within("no filter", milliseconds), || list("", token, PAGE));
        results.compare(lab, work, target, || list(query, token, RARE), unfiltered)?;
    }
    Ok(())
}

fn load_articles(lab: &Lab<'_>) -> Result<()> {
    let config = lab.path("docpath.toml");
    fs::write(&config, fs::read_to_string(&config)? + ARTICLES)?;
    process::output(lab.docpath().arg("apply"))?;

    let id = |category: u64| format!("00000000-0000-4000-8000-{category:012}");
    let category = |number| {
        let path = if number == CATEGORIES { "rare".to_owned() } else { format!("category-{number}") };
        format!("{}\n", json!({ "id": id(number), "path": path, "data": { "title": path } }))
    };
    fs::write(lab.path("categories.ndjson"), (0..=CATEGORIES).map(category).collect::<String>())?;
    lab.write_lines("articles.ndjson", |_, number| {
        let (path, subject, category) = match number < RARE {
            true => ("the-quokka", "an axolotl", CATEGORIES),
            false => ("article", "the number", number % CATEGORIES),
        };
        let data =
            json!({ "title": format!("The article with {subject} {number}"), "category": id(category) });
        json!({ "path": format!("{path}-{number}"), "data": data }).to_string()
    })?;
    for collection in ["categories", "articles"] {
        let file = format!("{collection}.ndjson");
        process::output(lab.docpath().args([
            "import",
            &file,
            "--collection",
            collection,
            "--status",
            "published",
        ]))?;
    }
    lab.settle()
}
