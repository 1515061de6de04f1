//! `export` and `export-redirects`.

use std::io;

use clap::{Args, ValueEnum};
use docpath_formats::{DocumentFormat, DocumentWriter, RedirectFormat, RedirectWriter, Unexpressed};
use docpath_lifecycle::service::configuration::Intent;
use docpath_lifecycle::service::export::{RedirectScope, export_documents, export_redirects, has_keys};

use super::output::{remark, written};
use super::runner::with_service;
use super::site::SiteArgs;
use crate::error::{Error, Result};

#[derive(Args)]
pub struct DocumentArgs {
    /// Only this collection
    #[arg(long, value_name = "NAME")]
    collection: Option<String>,
    /// The format to print
    #[arg(long, default_value = "ndjson")]
    format: DocumentChoice,
}

#[derive(Args)]
pub struct RedirectArgs {
    /// The format to print
    #[arg(long, default_value = "csv")]
    format: RedirectChoice,
    /// Only this site [default: all for csv, and else the top-level one]
    #[arg(long, value_name = "NAME")]
    site: Option<String>,
}

#[derive(Clone, Copy, ValueEnum)]
enum DocumentChoice {
    Ndjson,
    Csv,
}

#[derive(Clone, Copy, ValueEnum)]
enum RedirectChoice {
    Csv,
    Nginx,
    Netlify,
}

pub fn documents(site: &SiteArgs, args: DocumentArgs) -> Result<()> {
    with_service(site, Intent::Read, async move |service| {
        let format = match args.format {
            DocumentChoice::Ndjson => DocumentFormat::Ndjson,
            DocumentChoice::Csv if has_keys(service).await.map_err(Error)? => DocumentFormat::CsvWithKeys,
            DocumentChoice::Csv => DocumentFormat::Csv,
        };
        let (catalog, only) = (service.catalog(), args.collection.as_deref());
        let collections: Vec<_> = match only {
            Some(name) => vec![&**catalog.collection_option(name).map_err(Error)?],
            None => catalog.config.collections.values().collect(),
        };
        let mut out = Sink(DocumentWriter::new(io::stdout(), format, &collections));
        export_documents(service, only, &mut |row| out.accepts(|writer| writer.write(&row)))
            .await
            .map_err(Error)?;
        written(out.0.and_then(DocumentWriter::finish))
    })
}

pub fn redirects(site: &SiteArgs, args: RedirectArgs) -> Result<()> {
    let format = match args.format {
        RedirectChoice::Csv => RedirectFormat::Csv,
        RedirectChoice::Nginx => RedirectFormat::Nginx,
        RedirectChoice::Netlify => RedirectFormat::Netlify,
    };
    // A web server does not follow a chain to its end, as resolve does.
    let flatten = format != RedirectFormat::Csv;
    with_service(site, Intent::Read, async move |service| {
        let mut out = Sink(RedirectWriter::new(io::stdout(), format));
        let warn = |unexpressed: Option<Unexpressed>| {
            unexpressed.into_iter().for_each(|rule| remark(&format!("warning: {rule}")))
        };
        let mut emit = |row| out.accepts(|writer| writer.write(&row).map(warn));
        export_redirects(service, RedirectScope { site: args.site.as_deref(), flatten }, &mut emit)
            .await
            .map_err(Error)?;
        written(out.0.and_then(RedirectWriter::finish))
    })
}

/// A writer, until its first error.
struct Sink<Writer>(io::Result<Writer>);

impl<Writer> Sink<Writer> {
    fn accepts(&mut self, write: impl FnOnce(&mut Writer) -> io::Result<()>) -> bool {
        if let Ok(Err(error)) = self.0.as_mut().map(write) {
            self.0 = Err(error);
        }
        self.0.is_ok()
    }
}
