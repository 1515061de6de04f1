//! Measures docpath and its baselines in turn, on loopback. `docs/performance.md` gives the method.

mod changes;
mod lab;
mod lists;
mod nginx;
mod plan;
mod process;
mod reads;
mod results;
mod rules;
mod run;
mod trees;
mod writes;
mod wrk;

use std::hint::black_box;
use std::path::PathBuf;
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result};
use clap::Parser;

use lab::Lab;
use plan::{Part, Plan};
use results::Results;

fn main() -> Result<()> {
    let plan = Plan::parse();
    let binary = plan.binary.clone().map_or_else(build, |binary| Ok(binary.canonicalize()?))?;
    let mut results = Results::default();
    for size in &plan.sizes {
        let lab = Lab::new(&plan, binary.clone(), *size)?;
        let import = writes::import(&lab, &mut results)?;
        if Some(size) == plan.sizes.first() {
            rules::measure(&lab, &mut results)?;
        }
        type Measure = fn(&Lab<'_>, &mut Results) -> Result<()>;
        // What changes the documents or their URLs comes last.
        let parts: [(&[Part], Measure); 7] = [
            (&[Part::Uncached], reads::uncached),
            (&[Part::Cached, Part::Tracking, Part::BesideWrites], reads::cached),
            (&[Part::Misses], reads::misses),
            (&[Part::Memory], reads::memory),
            (&[Part::Sitemap], lists::sitemap),
            (&[Part::Create], writes::create),
            (&[Part::Layout], changes::layout),
        ];
        for (_, measure) in
            parts.into_iter().filter(|(parts, _)| parts.iter().any(|part| plan.includes(*part)))
        {
            measure(&lab, &mut results)?;
        }
        if plan.includes(Part::Repath) {
            changes::repath(&lab, import, &mut results)?;
        }
        if plan.includes(Part::Filters) {
            lists::filters(&lab, &mut results)?;
        }
    }
    if plan.includes(Part::Trees) {
        trees::measure(&plan, &binary, &mut results)?;
    }
    results.note(format!("slugs per second, on one core: {:.0}", slugs_per_second()));
    print!("{results}");
    plan.chart.map_or(Ok(()), |file| Ok(std::fs::write(file, results.chart())?))
}

fn build() -> Result<PathBuf> {
    let cargo = std::env::var_os("CARGO").unwrap_or("cargo".into());
    let arguments =
        ["build", "--release", "--package", "docpath", "--message-format", "json-render-diagnostics"];
    let messages = process::output(Command::new(cargo).args(arguments))?;
    let executable =
        |line| Some(serde_json::from_str::<serde_json::Value>(line).ok()?["executable"].as_str()?.into());
    messages.lines().rev().find_map(executable).context("cargo built no executable")
}

fn slugs_per_second() -> f64 {
    const SLUGS: usize = 400_000;
    let titles = [
        ("Ten things we learned from a year of <em>remote</em> work", "en"),
        ("Größere Änderungen für Köln & Umgebung", "de"),
        ("L'été à Paris : où déjeuner ?", "fr"),
        ("ข่าวล่าสุดจากกรุงเทพมหานคร", "th"),
    ];
    let started = Instant::now();
    for (title, locale) in titles.iter().cycle().take(SLUGS) {
        black_box(docpath_core::slug::slugify(black_box(title), locale));
    }
    SLUGS as f64 / started.elapsed().as_secs_f64()
}
