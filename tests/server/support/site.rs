//! A working directory with a configuration and a database, where commands run.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::Arc;
use std::{env, fs};

use tempfile::TempDir;

use super::{Database, Outcome, Process, Server, Session, open_temp_dir};

/// What `DOCPATH_TOKEN` is set to.
pub const EDITOR_TOKEN: &str = "test-editor-token-0123456789abcdef";

/// Clones share the directory and the database, and have their own environment.
#[derive(Clone)]
pub struct Site {
    dir: Arc<TempDir>,
    _database: Option<Arc<Database>>,
    env: Vec<(String, String)>,
}

impl Site {
    /// A site with no configuration file, no token and no database URL.
    pub fn bare() -> Self {
        let site = Self { dir: Arc::new(open_temp_dir()), _database: None, env: Vec::new() };
        let system_dir = site.dir().join("system");
        site.env("DOCPATH_PG_SYSTEM_DIR", system_dir.to_str().unwrap())
    }

    /// A site on a fresh database of the shared Postgres. An empty `config` means the starter.
    pub fn new(config: &str) -> Self {
        Self::in_database(config, Database::create(""))
    }

    pub fn in_database(config: &str, database: Database) -> Self {
        let site = Self::on(config, &database.url);
        Self { _database: Some(Arc::new(database)), ..site }
    }

    /// A site on a database that the caller looks after.
    pub fn on(config: &str, database_url: &str) -> Self {
        let site = Self::bare().env("DATABASE_URL", database_url).env("DOCPATH_TOKEN", EDITOR_TOKEN);
        if !config.is_empty() {
            site.configure(config);
        }
        site
    }

    /// Sets a variable for the commands started from now on.
    pub fn env(mut self, name: &str, value: &str) -> Self {
        self.env.retain(|(other, _)| other != name);
        self.env.push((name.to_owned(), value.to_owned()));
        self
    }

    pub fn dir(&self) -> &Path {
        self.dir.path()
    }

    pub fn database_url(&self) -> &str {
        &self.env.iter().find(|(name, _)| name == "DATABASE_URL").expect("the site has no database URL").1
    }

    pub fn configure(&self, config: &str) {
        self.write("docpath.toml", config);
    }

    /// Writes a file that commands can then refer to as `name`.
    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        let file = self.dir().join(name);
        fs::write(&file, content).unwrap();
        file
    }

    /// The binary, in this site's directory, with none of the caller's own settings.
    pub fn command(&self, args: &[&str]) -> Command {
        let mut command = self.program(env!("CARGO_BIN_EXE_docpath"));
        command.args(args);
        command
    }

    /// Another program in the same surroundings.
    pub fn program(&self, program: &str) -> Command {
        let inherited = ["PATH", "HOME", "LD_LIBRARY_PATH", "DOCPATH_PG_BIN", "LLVM_PROFILE_FILE"];
        let mut command = Command::new(program);
        command
            .current_dir(self.dir())
            .stdin(Stdio::null())
            .env_clear()
            .envs(inherited.iter().filter_map(|name| Some((name, env::var_os(name)?))))
            .envs(self.env.iter().cloned());
        command
    }

    /// Runs a command to its end.
    #[track_caller]
    pub fn run(&self, args: &[&str]) -> Outcome {
        Process::spawn(&mut self.command(args)).finish()
    }

    #[track_caller]
    pub fn serve(&self) -> Server {
        self.serve_with(&[])
    }

    /// Starts a server. It gets a free port and a small pool unless `args` say otherwise.
    #[track_caller]
    pub fn serve_with(&self, args: &[&str]) -> Server {
        match Server::start(self, args) {
            Ok(server) => server,
            Err(outcome) => panic!("the server did not start: {}", outcome.stderr),
        }
    }

    pub fn session(&self) -> Session {
        Session::open(self.database_url())
    }

    /// Runs SQL and returns its rows as `psql -At` prints them.
    #[track_caller]
    pub fn sql(&self, sql: &str) -> String {
        self.session().run(sql)
    }
}
