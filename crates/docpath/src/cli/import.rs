//! `import` and `import-redirects`.

use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;

use clap::Args;
use docpath_formats::{DateOrder, ReadOptions, read_documents, read_redirects};
use docpath_lifecycle::{ConflictPolicy, Feed, ImportOptions, Report, Service};

use super::args::SiteArgs;
use super::input::Input;
use super::output::{list_notes, remark, say, say_json};
use super::runner::with_service;
use crate::Status;
use crate::error::Result;

/// Who the change log says made these changes.
const ACTOR: &str = "cli";

#[derive(Args)]
pub struct FileArgs {
    /// The file, or - for standard input; its format is recognised by content
    file: PathBuf,
    /// Report what would happen, and change nothing
    #[arg(long)]
    dry_run: bool,
    /// Print the report as JSON, also on failure
    #[arg(long)]
    json: bool,
    /// The encoding of a file that is not UTF-8, UTF-16 or Windows-1252
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// The sheet of a workbook
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// Leave out a column, by name or number; repeatable
    #[arg(long, value_name = "COLUMN")]
    ignore_column: Vec<String>,
}

#[derive(Args)]
pub struct DocumentArgs {
    /// The collection of rows that name none
    #[arg(long, value_name = "NAME")]
    collection: Option<String>,
    /// The status of rows that have none [default: draft]
    #[arg(long, value_name = "draft|published", value_parser = status)]
    status: Option<Status>,
    /// What to do with a path that is taken [default: the collection's on_conflict]
    #[arg(long, value_name = "fail|skip|update|counter")]
    on_conflict: Option<ConflictPolicy>,
    #[command(flatten)]
    file: FileArgs,
    /// How to read a date like 03/04/2030
    #[arg(long, value_name = "dmy|mdy")]
    date_order: Option<DateOrder>,
    /// Where WordPress posts go [default: posts]
    #[arg(long, value_name = "NAME")]
    posts_collection: Option<String>,
    /// Where WordPress pages go [default: pages]
    #[arg(long, value_name = "NAME")]
    pages_collection: Option<String>,
}

fn status(text: &str) -> serde_json::Result<Status> {
    serde_json::from_value(text.into())
}

pub fn documents(site: &SiteArgs, args: DocumentArgs) -> Result<ExitCode> {
    let read = ReadOptions {
        collection: args.collection,
        date_order: args.date_order,
        posts_collection: args.posts_collection,
        pages_collection: args.pages_collection,
        ..args.file.read_options()
    };
    let options =
        ImportOptions { status: args.status, on_conflict: args.on_conflict, ..args.file.import_options() };
    args.file.run(site, async move |service, input| {
        let config = service.site().config.clone();
        let feed = Feed::spawn(move |emit| read_documents(input.into_reader(), &config, &read, emit));
        service.import(feed, options).await
    })
}

pub fn redirects(site: &SiteArgs, args: FileArgs) -> Result<ExitCode> {
    let (read, options) = (args.read_options(), args.import_options());
    args.run(site, async move |service, input| {
        let feed = Feed::spawn(move |emit| read_redirects(input.into_reader(), &read, emit));
        service.import_redirects(feed, options).await
    })
}

impl FileArgs {
    fn read_options(&self) -> ReadOptions {
        ReadOptions {
            encoding: self.encoding.clone(),
            sheet: self.sheet.clone(),
            ignore_columns: self.ignore_column.clone(),
            ..ReadOptions::default()
        }
    }

    fn import_options(&self) -> ImportOptions {
        ImportOptions { actor: ACTOR.to_owned(), dry_run: self.dry_run, ..ImportOptions::default() }
    }

    fn run(
        &self,
        site: &SiteArgs,
        import: impl AsyncFnOnce(Arc<Service>, Input) -> Report + Send + 'static,
    ) -> Result<ExitCode> {
        let outcome = Input::open(&self.file).and_then(|(input, _progress)| {
            with_service(site, async move |service| Ok(import(service, input).await))
        });
        let report = match outcome {
            Err(error) if self.json => Report::failed(&error.0),
            outcome => outcome?,
        };
        if self.json { say_json(&report) } else { self.describe(&report) }?;
        Ok(if report.failure().is_some() { ExitCode::FAILURE } else { ExitCode::SUCCESS })
    }

    fn describe(&self, report: &Report) -> Result<()> {
        list_notes("warning", &report.warnings);
        list_notes("error", &report.errors);
        if report.failure().is_some() {
            remark("the import failed");
            return Ok(());
        }
        let Report { created, updated, unchanged, skipped, .. } = report;
        let ending = if self.dry_run { " (a dry run: nothing was changed)" } else { "" };
        say(format_args!(
            "{created} created, {updated} updated, {unchanged} unchanged, {skipped} skipped{ending}"
        ))
    }
}
