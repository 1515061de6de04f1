//! `check-urls`.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;
use docpath_core::limits::BATCH_ITEMS;
use docpath_core::rows::{Entry, Finding};
use docpath_formats::read_urls;
use docpath_lifecycle::store::Visibility;
use docpath_lifecycle::{Code, Note, Service, Verdict};
use serde::Serialize;
use tokio::sync::mpsc;

use super::args::SiteArgs;
use super::input::Input;
use super::output::{list_notes, say, say_json};
use super::runner::with_service;
use crate::error::{Error, Result};

#[derive(Args)]
pub struct CheckArgs {
    /// A sitemap or a list with one URL on each line, or - for standard input
    file: PathBuf,
    /// Print the result as JSON, also on failure
    #[arg(long)]
    json: bool,
}

#[derive(Default, Serialize)]
struct Outcome {
    counts: Counts,
    broken: Vec<Link>,
    errors: Vec<Note>,
}

/// By the `kind` of verdict.
#[derive(Default, PartialEq, Serialize)]
struct Counts {
    document: u64,
    redirect: u64,
    gone: u64,
    not_found: u64,
}

#[derive(Serialize)]
struct Link {
    line: u64,
    url: String,
}

pub fn run(site: &SiteArgs, args: &CheckArgs) -> Result<ExitCode> {
    let checked = Input::open(&args.file)
        .and_then(|(input, _progress)| with_service(site, async move |service| check(&service, input).await));
    let outcome = match checked {
        Err(error) if args.json => {
            Outcome { errors: vec![note(0, error.0.code(), error.to_string())], ..Outcome::default() }
        }
        checked => checked?,
    };
    if args.json { say_json(&outcome) } else { outcome.describe() }?;
    let passed = outcome.broken.is_empty() && outcome.errors.is_empty();
    Ok(if passed { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

async fn check(service: &Service, input: Input) -> Result<Outcome> {
    let (sender, mut receiver) = mpsc::channel(BATCH_ITEMS);
    let reader = std::thread::spawn(move || {
        read_urls(input.into_reader(), &mut |entry| sender.blocking_send(entry).is_ok());
    });
    let mut outcome = Outcome::default();
    let mut entries = Vec::new();
    while receiver.recv_many(&mut entries, BATCH_ITEMS).await > 0 {
        let links: Vec<Link> = entries.drain(..).filter_map(|entry| outcome.link_of(entry)).collect();
        let urls: Vec<&str> = links.iter().map(|link| link.url.as_str()).collect();
        let (resolutions, _) = service.resolve_all(&urls, Visibility::Published).await.map_err(Error)?;
        for (link, resolution) in links.into_iter().zip(resolutions) {
            outcome.count(link, &resolution.verdict);
        }
    }
    reader.join().map_err(|_| Error::unavailable("the file could not be read to its end"))?;
    if outcome.counts == Counts::default() && outcome.errors.is_empty() {
        outcome.errors.push(note(0, Code::Validation, "the file has no URLs".to_owned()));
    }
    Ok(outcome)
}

impl Outcome {
    /// The entry's URL. Any other entry is an error, because what it stands for goes unchecked.
    fn link_of(&mut self, Entry { line, finding }: Entry<String>) -> Option<Link> {
        self.errors.push(match finding {
            Finding::Row(url) => return Some(Link { line, url }),
            Finding::TooLarge(message) => note(line, Code::TooLarge, message),
            Finding::Invalid(message) | Finding::LeftOut { message, .. } => {
                note(line, Code::Validation, message)
            }
        });
        None
    }

    fn count(&mut self, link: Link, verdict: &Verdict) {
        match verdict {
            Verdict::Document { .. } => self.counts.document += 1,
            Verdict::Redirect { .. } => self.counts.redirect += 1,
            Verdict::Gone { .. } => self.counts.gone += 1,
            Verdict::NotFound { .. } => {
                self.counts.not_found += 1;
                self.broken.push(link);
            }
        }
    }

    fn describe(&self) -> Result<()> {
        list_notes("error", &self.errors);
        for Link { line, url } in &self.broken {
            say(format_args!("line {line}: not_found: {url}"))?;
        }
        let Counts { document, redirect, gone, not_found } = self.counts;
        say(format_args!("{document} document, {redirect} redirect, {gone} gone, {not_found} not_found"))
    }
}

fn note(line: u64, code: Code, message: String) -> Note {
    Note { line, code: code.to_string(), message }
}
