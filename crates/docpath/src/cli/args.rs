//! The commands. Doc comments here are the text of `--help`.

use clap::{Arg, CommandFactory, FromArgMatches, Parser, Subcommand};

use super::site::SiteArgs;
use super::{check_urls, configure, export, import, offline, relocate, serve, suggest, tokens};

/// Readable, unique and stable addresses for the documents of a CMS
#[derive(Parser)]
#[command(name = "docpath", version)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub site: SiteArgs,
}

#[derive(Subcommand)]
pub enum Command {
    /// Run the service
    Serve(serve::ServeArgs),
    /// Write a starter configuration
    Init,
    /// Validate the configuration, with no database
    Check,
    /// Show what the configuration file would do to every URL, and fail if any would break
    Plan(configure::PlanArgs),
    /// Put the configuration file in force
    Apply(configure::ApplyArgs),
    /// Give a collection's documents the paths that its present pattern derives, with redirects
    Repath(relocate::RepathArgs),
    /// Take back a repath or an import of redirects
    Undo(relocate::UndoArgs),
    /// Print the slug of a text, with no database
    Slug(offline::SlugArgs),
    /// Load documents from NDJSON, JSON, CSV, xlsx or a WordPress export, all or nothing
    Import(import::DocumentArgs),
    /// Load redirects from a table, or from the rules of another server, host or plugin
    ImportRedirects(import::RedirectArgs),
    /// Print the documents, in a form that import reads back
    Export(export::DocumentArgs),
    /// Print the manual redirects and former paths
    ExportRedirects(export::RedirectArgs),
    /// Resolve the URLs of lists, sitemaps or access logs, and fail if any is broken
    CheckUrls(check_urls::CheckArgs),
    /// Propose a page for each URL that is not found, as CSV for import-redirects
    SuggestRedirects(suggest::SuggestArgs),
    /// Create, list and revoke tokens
    #[command(subcommand)]
    Token(tokens::TokenCommand),
    /// Bring the database's schema up to date, as every command does
    Migrate,
}

impl Arguments {
    /// Parses the process's arguments, or exits with status 2.
    pub fn read() -> Self {
        let command = Self::command().mut_args(ignore_empty_variable);
        let matches =
            command.mut_subcommands(|command| command.mut_args(ignore_empty_variable)).get_matches();
        Self::from_arg_matches(&matches).unwrap_or_else(|error| error.exit())
    }
}

/// Compose files and CI systems pass a variable that is not set as an empty one.
fn ignore_empty_variable(arg: Arg) -> Arg {
    let value = arg.get_env().and_then(std::env::var_os);
    if value.is_some_and(|value| value.is_empty()) { arg.env(None) } else { arg }
}
