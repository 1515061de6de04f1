//! Changing a whole site: a new prefix under a running server, and a re-path.

use std::fs;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use docpath_core::config::STARTER;
use serde_json::Value;
use ureq::Agent;

use crate::lab::{Lab, Server};
use crate::reads::{self, RESOLVE};
use crate::results::{Results, Target};
use crate::run::Run;
use crate::wrk::{self, Lookup};
use crate::{process, writes};

/// How many answers are checked after a change.
const SAMPLE: u64 = 1000;
/// A running server takes up a configuration within this time.
const TAKEN_UP_WITHIN: Duration = Duration::from_secs(1);

/// Plans and applies a new prefix for the posts, once, while a client resolves their old URLs.
pub fn layout(lab: &Lab<'_>, results: &mut Results) -> Result<()> {
    let (server, agent) = (lab.serve(&[])?, Agent::new_with_defaults());
    let changed = STARTER.replace("[collections.posts]", "[collections.posts]\nurl_prefix = \"/blog\"");
    fs::write(lab.path("docpath.toml"), changed)?;
    let before = reads::posts(lab, RESOLVE);
    let after = Lookup { expected: r#""status":301,"location":"/de/blog/post-{n}""#, ..before };

    let (mut requests, mut slowest) = (0, Duration::ZERO);
    let visit = || {
        let (key, started) = (rand::random_range(0..lab.size), Instant::now());
        let answer = before.ask(&agent, &server.url, key)?;
        ensure!(before.is_right(key, &answer) || after.is_right(key, &answer), "wrong answer: {answer}");
        (requests, slowest) = (requests + 1, slowest.max(started.elapsed()));
        Ok(())
    };
    let seconds = |arguments: &[&str]| -> Result<(f64, String)> {
        let started = Instant::now();
        let output = process::output(lab.docpath().args(arguments))?;
        Ok((started.elapsed().as_secs_f64(), output))
    };
    let ((plan, impact), (apply, _)) = wrk::beside(visit, || {
        let timings = (seconds(&["plan", "--json"])?, seconds(&["apply"])?);
        std::thread::sleep(TAKEN_UP_WITHIN);
        Ok(timings)
    })?;

    let impact: Value = serde_json::from_str(&impact)?;
    let moved = impact["moved"].as_u64().unwrap_or_default();
    ensure!(moved >= lab.size, "the plan went wrong: {impact}");
    check_sample(after, &server)?;
    let arrived = Lookup {
        target: "/v1/resolve?url=/de/blog/post-{n}",
        expected: r#""url":"/de/blog/post-{n}""#,
        ..before
    };
    check_sample(arrived, &server)?;
    results.note(format!(
        "a new prefix at {}, for {moved} URLs: plan {plan:.2} s (under 30), apply {apply:.2} s (under 2); \
         none of {requests} requests failed meanwhile, and the slowest took {} ms",
        lab.size,
        slowest.as_millis()
    ));
    Ok(())
}

/// Moves every imported post from its explicit path to the slug of its title, once.
pub fn repath(lab: &Lab<'_>, import: Run, results: &mut Results) -> Result<()> {
    let mut peak = 0.0;
    let run = writes::timed(lab, || {
        let report = lab.report(&["repath", "--collection", "posts", "--all"], &mut peak)?;
        ensure!(report["moved"] == lab.size, "the re-path went wrong: {report}");
        Ok(())
    })?;
    let moved = Lookup { expected: r#"/the-post-with-the-number-{n}"}"#, ..reads::posts(lab, RESOLVE) };
    check_sample(moved, &lab.serve(&[])?)?;
    results.record(lab, "repath", run, (Target::Time("import", 2.0), import));
    results.note(format!("memory of re-pathing {} documents: {peak:.0} MB", lab.size));
    Ok(())
}

fn check_sample(lookup: Lookup, server: &Server) -> Result<()> {
    let agent = Agent::new_with_defaults();
    (0..SAMPLE.min(lookup.keys))
        .try_for_each(|_| lookup.check(&agent, &server.url, rand::random_range(0..lookup.keys)).map(drop))
}
