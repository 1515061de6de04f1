//! The command line. It is public only so that `main.rs` can call it, and is no part of the API.

mod args;
mod check_urls;
mod configure;
mod export;
mod import;
mod input;
mod offline;
mod output;
mod progress;
mod relocate;
mod runner;
mod sample;
mod serve;
mod site;
mod suggest;
mod tokens;
mod url_files;

use std::io;
use std::process::ExitCode;

use docpath_lifecycle::service::configuration::Intent;
use tracing_subscriber::EnvFilter;

use crate::error::Result;
use args::{Arguments, Command};

/// sqlx logs each of Postgres's notices, and each slow statement in full.
const DEFAULT_LOG_FILTER: &str = "info,sqlx=error";

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    let arguments = Arguments::read();
    log_to_stderr();
    run(arguments).unwrap_or_else(|error| {
        output::complain(&error);
        ExitCode::FAILURE
    })
}

fn run(Arguments { site, command }: Arguments) -> Result<ExitCode> {
    match command {
        Command::Import(args) => return import::documents(&site, args),
        Command::ImportRedirects(args) => return import::redirects(&site, args),
        Command::CheckUrls(args) => return check_urls::run(&site, &args),
        Command::SuggestRedirects(args) => return suggest::run(&site, &args),
        Command::Plan(args) => return configure::plan(&site, &args),
        Command::Repath(args) => return relocate::repath(&site, args),
        Command::Undo(args) => return relocate::undo(&site, &args),
        Command::Apply(args) => configure::apply(&site, &args)?,
        Command::Serve(args) => serve::run(&site, args)?,
        Command::Init => offline::init(&site)?,
        Command::Check => offline::check(&site)?,
        Command::Slug(args) => offline::slug(&site, &args)?,
        Command::Export(args) => export::documents(&site, args)?,
        Command::ExportRedirects(args) => export::redirects(&site, args)?,
        Command::Token(command) => tokens::run(&site, command)?,
        Command::Migrate => {
            runner::with_store(&site, Intent::Write, async |_| Ok(()))?;
            output::say("the database is up to date")?;
        }
    }
    Ok(ExitCode::SUCCESS)
}

fn log_to_stderr() {
    let filter = std::env::var("RUST_LOG").ok().filter(|filter| !filter.is_empty());
    tracing_subscriber::fmt()
        .with_env_filter(EnvFilter::new(filter.as_deref().unwrap_or(DEFAULT_LOG_FILTER)))
        .with_writer(io::stderr)
        .with_target(false)
        // Reporting that standard error is closed, to standard error, would panic.
        .log_internal_errors(false)
        .init();
}
