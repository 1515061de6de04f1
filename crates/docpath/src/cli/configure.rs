//! `plan` and `apply`.

use std::process::ExitCode;

use clap::Args;
use docpath_lifecycle::model::registry::{Effect, Impact, UrlChange};
use docpath_lifecycle::service::configuration::{self, Intent};
use serde::Serialize;

use super::output::{say, say_json, status};
use super::runner::{ACTOR, with_store};
use super::site::SiteArgs;
use crate::error::{Error, Result};

#[derive(Args)]
pub struct PlanArgs {
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

#[derive(Args)]
pub struct ApplyArgs {
    /// Apply it even if some URLs stop leading to their documents
    #[arg(long)]
    allow_gone: bool,
}

#[derive(Serialize)]
struct Plan {
    unchanged: u64,
    moved: u64,
    gone: u64,
    conflicts: u64,
    examples: Vec<Example>,
}

#[derive(Serialize)]
struct Example {
    url: String,
    before: String,
    after: String,
}

impl From<Impact> for Plan {
    fn from(impact: Impact) -> Self {
        let example = |UrlChange { url, before, after, .. }| Example { url, before, after };
        Self {
            unchanged: impact.count(Effect::Unchanged),
            moved: impact.count(Effect::Moved),
            gone: impact.count(Effect::Gone),
            conflicts: impact.count(Effect::Conflict),
            examples: impact.examples.into_iter().map(example).collect(),
        }
    }
}

impl Plan {
    fn describe(&self) -> Result<()> {
        let Self { unchanged, moved, gone, conflicts, examples } = self;
        for Example { url, before, after } in examples {
            say(format_args!("{url}: {before} becomes {after}"))?;
        }
        say(format_args!("{unchanged} unchanged, {moved} moved, {gone} gone, {conflicts} conflicts"))
    }
}

pub fn plan(site: &SiteArgs, args: &PlanArgs) -> Result<ExitCode> {
    let file = site.file()?;
    let plan = with_store(site, Intent::Read, async move |store| {
        configuration::plan(&*store, file).await.map(Plan::from).map_err(Error)
    })?;
    if args.json { say_json(&plan) } else { plan.describe() }?;
    Ok(status(plan.gone == 0 && plan.conflicts == 0))
}

pub fn apply(site: &SiteArgs, &ApplyArgs { allow_gone }: &ApplyArgs) -> Result<()> {
    let file = site.file()?;
    let gone = with_store(site, Intent::Write, async move |store| {
        configuration::apply(&*store, file, allow_gone, ACTOR).await.map_err(Error)
    })?;
    match gone {
        None => say("this configuration is in force already"),
        Some(0) => say("applied the configuration"),
        Some(gone) => say(format_args!("applied the configuration; URLs that are gone: {gone}")),
    }
}
