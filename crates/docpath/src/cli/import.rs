//! `import` and `import-redirects`.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;
use docpath_core::rows::Status;
use docpath_formats::{DateOrder, PostType, ReadOptions, read_documents, read_redirects};
use docpath_http::wire;
use docpath_lifecycle::model::import::{ConflictPolicy, ImportOptions};
use docpath_lifecycle::model::token::Caller;
use docpath_lifecycle::service::Service;
use docpath_lifecycle::service::batches::RowBatches;
use docpath_lifecycle::service::import::{import_documents, import_redirects};
use docpath_lifecycle::service::report::Report;

use super::input::Input;
use super::output::Reporting;
use super::runner::{ACTOR, intent, with_service};
use super::site::SiteArgs;
use crate::error::Result;

#[derive(Args)]
struct FileArgs {
    /// The file, or - for standard input; its format is recognised by content
    file: PathBuf,
    /// Report what would happen, and change nothing
    #[arg(long)]
    dry_run: bool,
    /// Print the report as JSON, also on failure
    #[arg(long)]
    json: bool,
    /// Import the good rows, and report the others as warnings
    #[arg(long)]
    skip_bad_rows: bool,
    /// How to read a date like 03/04/2030
    #[arg(long, value_name = "dmy|mdy")]
    date_order: Option<DateOrder>,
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
    /// Delete the documents with a key, in the file's collections, that the file lacks
    #[arg(long)]
    prune: bool,
    #[command(flatten)]
    file: FileArgs,
    /// Where WordPress posts go [default: posts]
    #[arg(long, value_name = "NAME")]
    posts_collection: Option<String>,
    /// Where WordPress pages go [default: pages]
    #[arg(long, value_name = "NAME")]
    pages_collection: Option<String>,
    /// Where the items of a further WordPress post type go; repeatable
    #[arg(long = "type", value_name = "NAME=COLLECTION")]
    types: Vec<PostType>,
}

#[derive(Args)]
pub struct RedirectArgs {
    #[command(flatten)]
    file: FileArgs,
    /// The site of rules that name none [default: the top-level one]
    #[arg(long, value_name = "NAME")]
    site: Option<String>,
    /// Drop the host from every rule, so that each applies to this site
    #[arg(long)]
    drop_hosts: bool,
}

fn status(text: &str) -> serde_json::Result<Status> {
    serde_json::from_value(text.into())
}

pub fn documents(site: &SiteArgs, args: DocumentArgs) -> Result<ExitCode> {
    let read = ReadOptions {
        collection: args.collection,
        types: args.types,
        posts_collection: args.posts_collection,
        pages_collection: args.pages_collection,
        ..args.file.read_options()
    };
    let options = ImportOptions {
        status: args.status,
        on_conflict: args.on_conflict,
        prune: args.prune,
        ..args.file.import_options()
    };
    args.file.run(site, async move |service, input| {
        let config = service.catalog().config.clone();
        let rows = RowBatches::spawn(move |emit| read_documents(input.into_reader(), &config, &read, emit));
        import_documents(service, &Caller::trusted(ACTOR), rows, &options).await
    })
}

pub fn redirects(site: &SiteArgs, args: RedirectArgs) -> Result<ExitCode> {
    let read = args.file.read_options();
    let options =
        ImportOptions { site: args.site, drop_hosts: args.drop_hosts, ..args.file.import_options() };
    args.file.run(site, async move |service, input| {
        let rows = RowBatches::spawn(move |emit| read_redirects(input.into_reader(), &read, emit));
        import_redirects(service, &Caller::trusted(ACTOR), rows, &options).await
    })
}

impl FileArgs {
    fn read_options(&self) -> ReadOptions {
        ReadOptions {
            encoding: self.encoding.clone(),
            date_order: self.date_order,
            sheet: self.sheet.clone(),
            ignore_columns: self.ignore_column.clone(),
            ..ReadOptions::default()
        }
    }

    fn import_options(&self) -> ImportOptions {
        ImportOptions { dry_run: self.dry_run, skip_bad_rows: self.skip_bad_rows, ..ImportOptions::default() }
    }

    fn run(
        &self,
        site: &SiteArgs,
        import: impl AsyncFnOnce(&Service, Input) -> Report + Send + 'static,
    ) -> Result<ExitCode> {
        let outcome = Input::open(&self.file).and_then(|(input, _progress)| {
            with_service(site, intent(self.dry_run), async move |service| Ok(import(service, input).await))
        });
        let reporting = Reporting { name: "import", json: self.json, dry_run: self.dry_run };
        reporting.print::<wire::Report>(
            outcome,
            |Report { created, updated, unchanged, skipped, deleted, .. }| {
                let deleted = if *deleted > 0 { format!(", {deleted} deleted") } else { String::new() };
                format!(
                    "{created} created, {updated} updated, {unchanged} unchanged, {skipped} skipped{deleted}"
                )
            },
        )
    }
}
