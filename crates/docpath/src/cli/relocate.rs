//! `repath` and `undo`.

use std::process::ExitCode;

use clap::Args;
use docpath_core::id::OperationId;
use docpath_http::wire;
use docpath_lifecycle::model::token::Caller;
use docpath_lifecycle::service::relocation::{self, RepathOptions};
use docpath_lifecycle::service::report::Report;

use super::output::Reporting;
use super::progress::{self, Progress};
use super::runner::{ACTOR, intent, with_service};
use super::site::SiteArgs;
use crate::error::Result;

const PROGRESS: &str = "{wide_bar} {human_pos} of {human_len} documents, {elapsed}";

#[derive(Args)]
pub struct RepathArgs {
    /// The collection
    #[arg(long, value_name = "NAME")]
    collection: String,
    /// Also replace the paths that were given explicitly
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    mode: Mode,
}

#[derive(Args)]
pub struct UndoArgs {
    /// The id that repath or import-redirects printed
    operation: OperationId,
    #[command(flatten)]
    mode: Mode,
}

#[derive(Args, Clone, Copy)]
struct Mode {
    /// Report what would happen, and change nothing
    #[arg(long)]
    dry_run: bool,
    /// Print the report as JSON, also on failure
    #[arg(long)]
    json: bool,
}

impl Mode {
    /// `done` is the word for what the report counts as updated.
    fn print(self, name: &str, done: &str, outcome: Result<Report>) -> Result<ExitCode> {
        let reporting = Reporting { name, json: self.json, dry_run: self.dry_run };
        reporting.print::<wire::MoveReport>(outcome, |Report { updated, unchanged, skipped, .. }| {
            format!("{updated} {done}, {unchanged} unchanged, {skipped} skipped")
        })
    }
}

pub fn repath(site: &SiteArgs, RepathArgs { collection, all, mode }: RepathArgs) -> Result<ExitCode> {
    let progress = Progress(progress::bar(Some(0), PROGRESS));
    let bar = progress.0.clone();
    let outcome = with_service(site, intent(mode.dry_run), async move |service| {
        progress::start(&bar);
        let caller = &Caller::trusted(ACTOR);
        let options = RepathOptions { collection: &collection, all, dry_run: mode.dry_run, caller };
        let advance = |seen, total| {
            bar.set_length(total);
            bar.set_position(seen);
        };
        Ok(relocation::repath(service, options, &advance).await)
    });
    drop(progress);
    mode.print("re-path", "moved", outcome)
}

pub fn undo(site: &SiteArgs, &UndoArgs { operation, mode }: &UndoArgs) -> Result<ExitCode> {
    let outcome = with_service(site, intent(mode.dry_run), async move |service| {
        Ok(relocation::undo(service, operation, &Caller::trusted(ACTOR), mode.dry_run).await)
    });
    mode.print("undo", "taken back", outcome)
}
