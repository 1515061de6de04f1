//! Lookups with and without the cache, and the memory that they take.

use anyhow::{Context, Result};
use serde_json::{Value, json};
use ureq::Agent;

use crate::lab::{Lab, Server, TOKEN};
use crate::results::{Results, Target};
use crate::wrk::{self, Lookup};
use crate::{nginx, process};

const FOUND: &str = r#""url":"/de/posts/post-{n}""#;
pub const RESOLVE: &str = "/v1/resolve?url=/de/posts/post-{n}";
const BY_PATH: &str = "/v1/collections/posts/by-path/post-{n}?locale=de";
const MISS: Lookup = Lookup {
    target: "/v1/resolve?url=/posts/junk-{n}",
    expected: "not_found",
    keys: 1_000_000_000,
    groups: 1,
};
const REDIRECTS: u64 = 50_000;
const SMALL_CACHE_MB: u64 = 64;

pub fn posts(lab: &Lab<'_>, target: &'static str) -> Lookup {
    Lookup { target, expected: FOUND, keys: lab.size, groups: 1 }
}

pub fn cached(lab: &Lab<'_>, results: &mut Results) -> Result<()> {
    for (name, target) in [("resolve, cached", RESOLVE), ("findByPath, cached", BY_PATH)] {
        let (lookup, server) = (posts(lab, target), lab.serve(&[])?);
        lookup.check_all(&server)?;
        // nginx sends an answer of the same shape and size.
        let last = lab.size - 1;
        let answer = lookup.check(&Agent::new_with_defaults(), &server.url, last)?;
        let map = lab.write_lines("nginx.map", |_, number| format!("/de/posts/post-{number} {number};"))?;
        let nginx = nginx::serve(lab, &map, &answer.replace(&format!("post-{last}"), "post-$value"))?;
        let baseline = || posts(lab, "/de/posts/post-{n}").run(lab, &nginx);
        results.compare(lab, name, Target::Rate("nginx", 0.85), || lookup.run(lab, &server), baseline)?;
        if target == RESOLVE {
            let busy = || wrk::beside(writer(lab, &server), || lookup.run(lab, &server));
            let (work, quiet) = ("resolve, cached, beside 100 writes a second", || lookup.run(lab, &server));
            results.compare(lab, work, Target::Rate("no writes", 0.85), busy, quiet)?;
            let peak = server.process.peak_megabytes()?;
            results.note(format!("memory with {} answers cached: {peak:.0} MB", lab.size));
        }
    }
    Ok(())
}

/// Each call publishes a new version of a random post.
fn writer(lab: &Lab<'_>, server: &Server) -> impl FnMut() -> Result<()> + Send {
    let (agent, url, lookup) = (Agent::new_with_defaults(), server.url.clone(), posts(lab, RESOLVE));
    move || {
        let verdict: Value =
            serde_json::from_str(&lookup.check(&agent, &url, rand::random_range(0..lookup.keys))?)?;
        let id = verdict["document"]["id"].as_str().context("a document has no id")?;
        let request = agent.put(format!("{url}/v1/collections/posts/documents/{id}"));
        let body = json!({ "data": verdict["document"]["data"], "status": "published" }).to_string();
        request.header("authorization", format!("Bearer {TOKEN}")).send(body)?.body_mut().read_to_vec()?;
        Ok(())
    }
}

pub fn uncached(lab: &Lab<'_>, results: &mut Results) -> Result<()> {
    let keys = REDIRECTS.min(lab.size);
    let rules: String = (0..keys).map(|number| format!("/old-{number},/posts/post-{number}\n")).collect();
    std::fs::write(lab.path("redirects.csv"), rules)?;
    process::output(lab.docpath().args(["import-redirects", "redirects.csv"]))?;
    lab.settle()?;

    let server = lab.serve(&["--cache-mb", "0"])?;
    let collection = lab.psql("SELECT id FROM docpath_collections WHERE name = 'posts'")?;
    let script = format!(
        "\\set n random(0, {})
        SELECT document_id FROM byline_document_paths
        WHERE collection_id = '{collection}' AND locale = 'en' AND path = 'post-' || :n;",
        lab.size - 1
    );
    let ours = || posts(lab, BY_PATH).run(lab, &server);
    results.compare(lab, "findByPath, cache off", Target::Rate("pgbench", 0.55), ours, || {
        lab.pgbench(&script, &[])
    })?;
    let redirect = Lookup {
        target: "/v1/resolve?url=/old-{n}",
        expected: r#""location":"/posts/post-{n}""#,
        keys,
        groups: 1,
    };
    results.measure(lab, "resolve of a redirect, cache off", || redirect.run(lab, &server))?;
    results.measure(lab, "resolve of a miss, cache off", || MISS.run(lab, &server))
}

pub fn memory(lab: &Lab<'_>, results: &mut Results) -> Result<()> {
    let idle = lab.serve(&[])?.process.peak_megabytes()?;
    let server = lab.serve(&["--cache-mb", &SMALL_CACHE_MB.to_string()])?;
    for _ in 0..lab.plan.runs {
        for lookup in [posts(lab, RESOLVE), posts(lab, BY_PATH), MISS] {
            lookup.run(lab, &server)?;
        }
    }
    let (size, peak) = (lab.size, server.process.peak_megabytes()?);
    results.note(format!("memory at {size}: {idle:.0} MB idle, {peak:.0} MB at most under reads and junk with a {SMALL_CACHE_MB} MB cache"));
    Ok(())
}
