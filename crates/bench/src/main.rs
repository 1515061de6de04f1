//! Measures docpath and its baselines in turn, on loopback. `docs/performance.md` gives the method.

mod changes;
mod lab;
mod nginx;
mod process;
mod reads;
mod results;
mod rules;
mod writes;
mod wrk;

use std::hint::black_box;
use std::path::PathBuf;
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result};
use clap::{Parser, ValueEnum};

use lab::Lab;
use results::Results;

/// Needs wrk, nginx, and Postgres with pgbench. It fails on any wrong answer.
#[derive(Parser)]
struct Plan {
    /// The numbers of documents
    #[arg(long, value_delimiter = ',', default_value = "100000,1000000")]
    sizes: Vec<u64>,
    /// How often each side runs
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    /// The length of one run
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
    seconds: u32,
    /// Measure only these, and the import that loads the documents
    #[arg(long, value_delimiter = ',')]
    only: Vec<Part>,
    /// The docpath to measure, instead of a fresh release build
    #[arg(long)]
    binary: Option<PathBuf>,
    /// Draw the ratios into this SVG file
    #[arg(long)]
    chart: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Part {
    /// Cached lookups beside nginx, and beside writes
    Cached,
    /// Lookups without the cache, beside pgbench
    Uncached,
    /// The memory of a server
    Memory,
    /// Creates beside pgbench
    Create,
    /// The import beside COPY
    Import,
    /// Unique URLs against 2,000 patterns beside nginx, at the first size
    Patterns,
    /// 10,000 patterns beside 1,000, at the first size
    ManyRules,
    /// Cached page views with and without patterns, at the first size
    PageViews,
    /// `plan` and `apply` of a new prefix under a running server
    Layout,
    /// `repath` beside the import
    Repath,
}

impl Plan {
    fn includes(&self, part: Part) -> bool {
        self.only.is_empty() || self.only.contains(&part)
    }
}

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
        let parts: [(Part, Measure); 5] = [
            (Part::Uncached, reads::uncached),
            (Part::Cached, reads::cached),
            (Part::Memory, reads::memory),
            (Part::Create, writes::create),
            (Part::Layout, changes::layout),
        ];
        for (_, measure) in parts.into_iter().filter(|(part, _)| plan.includes(*part)) {
            measure(&lab, &mut results)?;
        }
        if plan.includes(Part::Repath) {
            changes::repath(&lab, import, &mut results)?;
        }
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
