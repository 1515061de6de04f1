//! `check-urls`.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;
use docpath_core::url::RequestUrl;
use docpath_lifecycle::service::configuration::Intent;
use docpath_routing::layout::Router;
use docpath_routing::resolve::{Resolution, Verdict};
use serde::Serialize;

use super::output::{say, say_json, status};
use super::runner::with_service;
use super::site::SiteArgs;
use super::url_files::{Note, Place, UrlFiles, list_notes};
use crate::error::Result;

#[derive(Args)]
pub struct CheckArgs {
    /// A list with one URL on each line, a sitemap or an access log, or - for standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Let a redirect pass whose target on this site is not found
    #[arg(long)]
    allow_dead_ends: bool,
    /// Print the result as JSON, also on failure
    #[arg(long)]
    json: bool,
}

#[derive(Default, Serialize)]
struct Outcome {
    counts: Counts,
    broken: Vec<Broken>,
    errors: Vec<Note>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    warnings: Vec<Note>,
}

/// By the `kind` of verdict.
#[derive(Default, Serialize)]
struct Counts {
    document: u64,
    redirect: u64,
    gone: u64,
    not_found: u64,
}

#[derive(Serialize)]
struct Broken {
    #[serde(flatten)]
    place: Place,
    url: String,
    /// Where a dead end leads.
    #[serde(skip_serializing_if = "Option::is_none")]
    location: Option<String>,
}

pub fn run(site: &SiteArgs, args: &CheckArgs) -> Result<ExitCode> {
    let allow_dead_ends = args.allow_dead_ends;
    let checked = UrlFiles::open(&args.files).and_then(|(files, _progress)| {
        with_service(site, Intent::Read, async move |service| {
            let (catalog, mut outcome) = (service.catalog(), Outcome::default());
            let count = |place: Place, url: String, resolution: Resolution| {
                if only_home_answers(&catalog.router, &url, &resolution) {
                    let message = format!("only the home page answers {url}, whatever its query");
                    outcome.warnings.push(Note { place: place.clone(), code: "query_ignored", message });
                }
                outcome.count(place, url, resolution, allow_dead_ends);
            };
            outcome.errors = files.resolve(service, count).await?;
            Ok(outcome)
        })
    });
    let outcome = match checked {
        Err(error) if args.json => {
            let note =
                Note { place: Place::default(), code: error.0.code().as_str(), message: error.to_string() };
            Outcome { errors: vec![note], ..Outcome::default() }
        }
        checked => checked?,
    };
    if args.json { say_json(&outcome) } else { outcome.describe() }?;
    Ok(status(outcome.broken.is_empty() && outcome.errors.is_empty()))
}

/// A URL such as `/?p=99` stood for a page of its own, and passes although that page is lost.
fn only_home_answers(router: &Router, url: &str, resolution: &Resolution) -> bool {
    if resolution.reached.is_none() || resolution.rules_hit().next().is_some() {
        return false;
    }
    let with_query =
        RequestUrl::parse(url).ok().filter(|url| url.query.as_ref().is_some_and(|q| !q.is_empty()));
    with_query.map(|url| router.locate(url)).is_some_and(|address| {
        let mut readings = address.below_base_path().into_iter().chain([address]);
        readings.any(|address| address.locale().is_some_and(|(_, rest)| rest.is_empty()))
    })
}

impl Outcome {
    fn count(&mut self, place: Place, url: String, resolution: Resolution, allow_dead_ends: bool) {
        let is_dead_end = resolution.is_dead_end() && !allow_dead_ends;
        match resolution.verdict {
            Verdict::Document => self.counts.document += 1,
            Verdict::Gone { .. } => self.counts.gone += 1,
            Verdict::Redirect { location, .. } => {
                self.counts.redirect += 1;
                self.broken.extend(is_dead_end.then_some(Broken { place, url, location: Some(location) }));
            }
            Verdict::NotFound => {
                self.counts.not_found += 1;
                self.broken.push(Broken { place, url, location: None });
            }
        }
    }

    fn describe(&self) -> Result<()> {
        list_notes("warning", &self.warnings);
        list_notes("error", &self.errors);
        for Broken { place, url, location } in &self.broken {
            match location {
                Some(end) => say(format_args!("{place}dead end: {url} leads to {end}, which is not_found")),
                None => say(format_args!("{place}not_found: {url}")),
            }?;
        }
        let Counts { document, redirect, gone, not_found } = self.counts;
        say(format_args!("{document} document, {redirect} redirect, {gone} gone, {not_found} not_found"))
    }
}
