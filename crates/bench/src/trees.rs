//! Large trees with many locales: each is imported, exported and moved once.

use std::fs;
use std::path::Path;
use std::time::Instant;

use anyhow::{Result, ensure};
use serde_json::{Value, json};

use crate::lab::{Lab, TOKEN};
use crate::plan::Plan;
use crate::process;
use crate::results::Results;

/// What one tree has cost.
struct Cost {
    /// Of the import, the export and the move.
    seconds: [f64; 3],
    /// Of the server, with the move.
    megabytes: f64,
}

pub fn measure(plan: &Plan, binary: &Path, results: &mut Results) -> Result<()> {
    let cost = |pages, locales, children| tree(&Lab::new(plan, binary.to_owned(), pages)?, locales, children);
    let (small, large) = (cost(1000, 10, 10)?, cost(10_000, 10, 10)?);
    for (position, work) in ["import", "export", "move"].into_iter().enumerate() {
        let [small, large] = [&small, &large].map(|cost| cost.seconds[position]);
        results.note(format!(
            "{work} of a tree with 10 locales: {small:.2} s for 1,000 pages and {large:.2} s for 10,000, \
             {:.1} × (at most 13)",
            large / small
        ));
    }
    for (what, Cost { seconds: [.., seconds], megabytes }) in [
        ("8,000 descendants with 40 locales", cost(8001, 40, 10)?),
        ("20,000 direct children with one locale", cost(20_001, 1, 20_000)?),
    ] {
        results.note(format!("move of {what}: {seconds:.2} s, {megabytes:.0} MB (at most 300)"));
    }
    Ok(())
}

/// The root is page 0, and each page has a segment of its own in each locale.
fn tree(lab: &Lab<'_>, locales: usize, children: u64) -> Result<Cost> {
    let locales: Vec<_> = (0..locales).map(|number| format!("en-{number:03}")).collect();
    let config = format!(
        "locales = {{ available = {locales:?} }}\n[collections.pages]\nnested = true\nlocalized_paths = true\n\
         url_prefix = '/'\nfields = [{{ name = 'title', type = 'text', localized = true }}]"
    );
    fs::write(lab.path("docpath.toml"), config)?;
    let file = lab.write_lines("tree.ndjson", |_, page| {
        let mut line: Vec<_> =
            std::iter::successors(Some(page), |page| Some(page.checked_sub(1)? / children)).collect();
        line.reverse();
        let rows = locales.iter().enumerate().map(|(rank, locale)| {
            // The root has one segment for all locales, so that a new one moves every path.
            let segment =
                |page: &u64| if *page == 0 { "root".to_owned() } else { format!("page-{page}-{rank}") };
            let path =
                (page > 0 || rank == 0).then(|| line.iter().map(segment).collect::<Vec<_>>().join("/"));
            json!({"key": page, "locale": locale, "path": path, "data": {"title": locale}}).to_string()
        });
        rows.collect::<Vec<_>>().join("\n")
    })?;
    process::output(lab.docpath().arg("apply"))?;
    let import = timed(|| {
        let report = lab.report(&["import", "--status", "published", &file.to_string_lossy()], &mut 0.0)?;
        ensure!(report["created"] == lab.size, "the import went wrong: {:.1000}", report.to_string());
        Ok(())
    })?;
    ensure!(
        lab.psql("SELECT count(*) FROM docpath_former_paths")? == "0",
        "the import has left former paths"
    );
    let urls = lab.size * locales.len() as u64;
    let export = timed(|| {
        let rows = process::output(lab.docpath().arg("export"))?.lines().count();
        ensure!(rows as u64 == urls, "the export has {rows} rows");
        Ok(())
    })?;
    let server = lab.serve(&[])?;
    let moved = timed(|| {
        let request = ureq::put(format!("{}/v1/collections/pages/documents/key:0/path", server.url));
        let mut answer =
            request.header("authorization", format!("Bearer {TOKEN}")).send(r#"{"path": "moved"}"#)?;
        let answer: Value = serde_json::from_str(&answer.body_mut().read_to_string()?)?;
        ensure!(answer["moves"]["count"] == urls, "the move went wrong: {answer}");
        Ok(())
    })?;
    Ok(Cost { seconds: [import, export, moved], megabytes: server.process.peak_megabytes()? })
}

fn timed(work: impl FnOnce() -> Result<()>) -> Result<f64> {
    let started = Instant::now();
    work().map(|()| started.elapsed().as_secs_f64())
}
