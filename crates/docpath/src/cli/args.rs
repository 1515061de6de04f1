//! The commands, and the options that they share. Doc comments here are the text of `--help`.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use clap::{Arg, Args, CommandFactory, FromArgMatches, Parser, Subcommand};

use super::{check_urls, export, import, offline, serve, tokens};
use crate::Config;
use crate::database::{DEFAULT_DATA_DIR, Location};
use crate::error::Result;

const DEFAULT_CONFIG: &str = "docpath.toml";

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
    /// Print the slug of a text, with no database
    Slug(offline::SlugArgs),
    /// Load documents from NDJSON, JSON, CSV, xlsx or a WordPress export, all or nothing
    Import(import::DocumentArgs),
    /// Load redirects from a table or Netlify's _redirects, all or nothing
    ImportRedirects(import::FileArgs),
    /// Print the documents, in a form that import reads back
    Export(export::DocumentArgs),
    /// Print the manual redirects and former paths
    ExportRedirects(export::RedirectArgs),
    /// Resolve a list or sitemap of URLs, and fail if any is not found
    CheckUrls(check_urls::CheckArgs),
    /// Create, list and revoke tokens
    #[command(subcommand)]
    Token(tokens::TokenCommand),
    /// Bring the database's schema up to date, as every command does
    Migrate,
}

#[derive(Args)]
#[command(next_help_heading = "Site")]
pub struct SiteArgs {
    /// The configuration [default: docpath.toml if it exists, or else the starter]
    #[arg(long, global = true, env = "DOCPATH_CONFIG", value_name = "FILE")]
    config: Option<PathBuf>,
    /// The Postgres to use [default: a private one]
    #[arg(long, global = true, env = "DATABASE_URL", hide_env_values = true, value_name = "URL")]
    database_url: Option<String>,
    /// Where the private Postgres keeps its data
    #[arg(long, global = true, env = "DOCPATH_DATA_DIR", default_value = DEFAULT_DATA_DIR, value_name = "DIR")]
    data_dir: PathBuf,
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

impl SiteArgs {
    pub fn config_path(&self) -> &Path {
        self.config.as_deref().unwrap_or(Path::new(DEFAULT_CONFIG))
    }

    /// A file that was named, or is there but cannot be read, never falls back to the starter.
    pub fn uses_starter(&self) -> bool {
        let is_missing = |error: std::io::Error| error.kind() == ErrorKind::NotFound;
        self.config.is_none() && self.config_path().symlink_metadata().is_err_and(is_missing)
    }

    pub fn config(&self) -> Result<Config> {
        if self.uses_starter() {
            tracing::info!("no {DEFAULT_CONFIG} here: using the starter configuration (see `docpath init`)");
            return Ok(Config::starter());
        }
        Config::load(self.config_path())
    }

    pub fn location(&self) -> Location {
        Location { url: self.database_url.clone(), data_dir: self.data_dir.clone(), ..Location::default() }
    }
}
