//! Lookups with and without the cache, and the memory that they take.

use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Context, Result};
use serde_json::{Value, json};
use ureq::Agent;

use crate::lab::{Lab, Server, TOKEN};
use crate::plan::Part;
use crate::results::{Results, Target};
use crate::wrk::{self, Lookup};
use crate::{nginx, process};

const FOUND: &str = r#""url":"/de/posts/post-{n}""#;
pub const RESOLVE: &str = "/v1/resolve?url=/de/posts/post-{n}";
const TRACKED_RESOLVE: &str = "/v1/resolve?url=/de/posts/post-{n}%3Ffbclid%3D{unique}";
const GATE: &str = "/v1/gate /de/posts/post-{n}";
const TRACKED_GATE: &str = "/v1/gate /de/posts/post-{n}?fbclid={unique}";
const PAGE: &str = "/de/posts/post-{n}";
const TRACKED_PAGE: &str = "/de/posts/post-{n}?fbclid={unique}";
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
    let includes = |part| lab.plan.includes(part);
    let (page, tracked_page) = (posts(lab, PAGE), posts(lab, TRACKED_PAGE));

    let (resolve, server) = (posts(lab, RESOLVE), lab.serve(&[])?);
    let nginx = fill_both(lab, resolve, &server)?;
    if includes(Part::Cached) {
        beside_nginx(lab, results, ("resolve, cached", 1.0), (resolve, &server), (page, &nginx))?;
    }
    if includes(Part::Tracking) {
        let (work, tracked) = (("resolve, a unique query on each", 0.9), posts(lab, TRACKED_RESOLVE));
        beside_nginx(lab, results, work, (tracked, &server), (tracked_page, &nginx))?;
    }
    if includes(Part::BesideWrites) {
        let busy = || wrk::beside(writer(lab, &server), || resolve.run(lab, &server));
        let (work, quiet) = ("resolve, cached, beside 100 writes a second", || resolve.run(lab, &server));
        results.compare(lab, work, Target::Rate("no writes", 0.85), busy, quiet)?;
    }
    results.note(format!(
        "memory with {} answers cached: {:.0} MB",
        lab.size,
        server.process.peak_megabytes()?
    ));
    drop((server, nginx));

    if includes(Part::Cached) {
        let (by_path, server) = (posts(lab, BY_PATH), lab.serve(&[])?);
        let nginx = fill_both(lab, by_path, &server)?;
        beside_nginx(lab, results, ("findByPath, cached", 1.0), (by_path, &server), (page, &nginx))?;
    }
    if includes(Part::Cached) || includes(Part::Tracking) { gate(lab, results) } else { Ok(()) }
}

fn gate(lab: &Lab<'_>, results: &mut Results) -> Result<()> {
    let asking = |target| Lookup { expected: r#""docpath-locale": "de""#, ..posts(lab, target) };
    let (server, nginx) = (lab.serve(&[])?, nginx::gate(lab, &url_map(lab)?)?);
    asking(GATE).check_all(&server)?;
    for (part, work, target) in [
        (Part::Cached, ("gate, cached", 1.0), GATE),
        (Part::Tracking, ("gate, a unique query on each", 0.9), TRACKED_GATE),
    ] {
        if lab.plan.includes(part) {
            beside_nginx(lab, results, work, (asking(target), &server), (asking(target), &nginx))?;
        }
    }
    Ok(())
}

pub fn misses(lab: &Lab<'_>, results: &mut Results) -> Result<()> {
    let (server, nginx) = (lab.serve(&[])?, nginx::serve(lab, &url_map(lab)?, "$value")?);
    let started = Instant::now();
    MISS.flood(lab, &server)?;
    let seconds = started.elapsed().as_secs_f64();
    results.note(format!("a flood of misses at {} is answered from memory within {seconds:.0} s", lab.size));
    let theirs = Lookup { target: "/posts/junk-{n}", ..MISS };
    beside_nginx(lab, results, ("unique 404s", 0.75), (MISS, &server), (theirs, &nginx))
}

fn beside_nginx(
    lab: &Lab<'_>,
    results: &mut Results,
    (work, least): (&'static str, f64),
    (ours, server): (Lookup, &Server),
    (theirs, nginx): (Lookup, &Server),
) -> Result<()> {
    results.compare(
        lab,
        work,
        Target::Rate("nginx", least),
        || ours.run(lab, server),
        || theirs.run(lab, nginx),
    )
}

fn url_map(lab: &Lab<'_>) -> Result<PathBuf> {
    lab.write_lines("nginx.map", |_, number| format!("/de/posts/post-{number} {number};"))
}

/// Fills the server's cache, and starts an nginx whose answers have the same shape and size.
fn fill_both(lab: &Lab<'_>, lookup: Lookup, server: &Server) -> Result<Server> {
    lookup.check_all(server)?;
    let last = lab.size - 1;
    let answer = lookup.check(&Agent::new_with_defaults(), &server.url, last)?;
    nginx::serve(lab, &url_map(lab)?, &answer.replace(&format!("post-{last}"), "post-$value"))
}

/// Each call publishes a new version of a random post.
pub fn writer(lab: &Lab<'_>, server: &Server) -> impl FnMut() -> Result<()> + Send {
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
    results.compare(lab, "findByPath, cache off", Target::Rate("pgbench", 0.85), ours, || {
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
