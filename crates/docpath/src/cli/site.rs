//! The options that every command takes. Doc comments on the fields are the text of `--help`.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use clap::Args;
use docpath_lifecycle::service::configuration::ConfigFile;

use crate::config::Config;
use crate::database::{DEFAULT_DATA_DIR, Location};
use crate::error::Result;

const DEFAULT_CONFIG: &str = "docpath.toml";

#[derive(Args)]
#[command(next_help_heading = "Site")]
pub struct SiteArgs {
    /// The configuration [default: docpath.toml if it exists, or else the one in force, or else the starter]
    #[arg(long, global = true, env = "DOCPATH_CONFIG", value_name = "FILE")]
    config: Option<PathBuf>,
    /// The Postgres to use [default: a private one]
    #[arg(long, global = true, env = "DATABASE_URL", hide_env_values = true, value_name = "URL")]
    database_url: Option<String>,
    /// Where the private Postgres keeps its data
    #[arg(long, global = true, env = "DOCPATH_DATA_DIR", default_value = DEFAULT_DATA_DIR, value_name = "DIR")]
    data_dir: PathBuf,
}

impl SiteArgs {
    pub fn config_path(&self) -> &Path {
        self.config.as_deref().unwrap_or(Path::new(DEFAULT_CONFIG))
    }

    /// A file that was named, or is there but cannot be read, never counts as absent.
    pub fn has_no_file(&self) -> bool {
        let is_missing = |error: std::io::Error| error.kind() == ErrorKind::NotFound;
        self.config.is_none() && self.config_path().symlink_metadata().is_err_and(is_missing)
    }

    /// The configuration file, if there is one.
    pub fn file(&self) -> Result<Option<ConfigFile>> {
        if self.has_no_file() { Ok(None) } else { Ok(Some(Config::load(self.config_path())?.0)) }
    }

    /// The configuration of a command that has no database to ask for the one in force.
    pub fn file_or_starter(&self) -> Result<ConfigFile> {
        Ok(self.file()?.unwrap_or_else(|| {
            tracing::info!("no {DEFAULT_CONFIG} here: using the starter configuration (see `docpath init`)");
            Config::starter().0
        }))
    }

    pub fn location(&self) -> Location {
        Location { url: self.database_url.clone(), data_dir: self.data_dir.clone(), ..Location::default() }
    }
}
