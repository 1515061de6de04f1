//! What to measure: the command line.

use std::path::PathBuf;

use clap::{Parser, ValueEnum};

/// Needs wrk, nginx, and Postgres with pgbench. It fails on any wrong answer.
#[derive(Parser)]
pub struct Plan {
    /// The numbers of documents
    #[arg(long, value_delimiter = ',', default_value = "100000,1000000")]
    pub sizes: Vec<u64>,
    /// How often each side runs
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..))]
    pub runs: u32,
    /// The length of one run
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
    pub seconds: u32,
    /// Measure only these, and the import that loads the documents
    #[arg(long, value_delimiter = ',')]
    only: Vec<Part>,
    /// The docpath to measure, instead of a fresh release build
    #[arg(long)]
    pub binary: Option<PathBuf>,
    /// Draw the ratios into this SVG file
    #[arg(long)]
    pub chart: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Part {
    /// Cached lookups and the gate beside nginx
    Cached,
    /// The same with a unique query on each
    Tracking,
    /// Cached lookups beside writes
    BesideWrites,
    /// URLs that lead nowhere and never repeat, beside nginx
    Misses,
    /// The sitemap after an edit
    Sitemap,
    /// Filters and search with a rare match
    Filters,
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
    /// Import, export and move of trees with many locales, at sizes of their own
    Trees,
}

impl Plan {
    pub fn includes(&self, part: Part) -> bool {
        self.only.is_empty() || self.only.contains(&part)
    }
}
