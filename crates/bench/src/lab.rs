//! One size of site: its folder, its Postgres, and the programs that run against it.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, BufWriter, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::Duration;

use anyhow::{Context, Result};
use docpath_local_postgres::{Binaries, LocalPostgres, Options};
use serde_json::Value;
use tempfile::TempDir;

use crate::plan::Plan;
use crate::process::{self, Running};
use crate::run::Run;

pub const TOKEN: &str = "the-token-of-the-benchmark";
pub const CONNECTIONS: u64 = 32;
/// The threads of wrk and of pgbench.
pub const THREADS: u64 = 2;

pub struct Lab<'a> {
    pub plan: &'a Plan,
    pub size: u64,
    binary: PathBuf,
    programs: PathBuf,
    postgres: LocalPostgres,
    folder: TempDir,
}

/// A server on loopback.
pub struct Server {
    pub url: String,
    pub process: Running,
}

impl Server {
    /// How many anonymous lookups docpath has taken to the database.
    pub fn cache_misses(&self) -> Result<u64> {
        let request =
            ureq::get(format!("{}/metrics", self.url)).header("authorization", format!("Bearer {TOKEN}"));
        let metrics = request.call()?.body_mut().read_to_string()?;
        let count = metrics.lines().find_map(|line| line.strip_prefix("docpath_cache_misses_total "));
        Ok(count.context("the metrics have no misses")?.parse()?)
    }
}

impl<'a> Lab<'a> {
    pub fn new(plan: &'a Plan, binary: PathBuf, size: u64) -> Result<Self> {
        let folder = tempfile::tempdir()?;
        // Under root, Postgres and nginx run as other users, who must be able to enter.
        fs::set_permissions(folder.path(), fs::Permissions::from_mode(0o755))?;
        fs::write(folder.path().join("docpath.toml"), docpath_core::config::STARTER)?;
        let options = Options::new(folder.path().join("data"));
        let programs = Binaries::find(&options)?.dir().to_owned();
        Ok(Self { plan, size, binary, programs, postgres: LocalPostgres::start(&options)?, folder })
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Writes a file with a line for each document, given its place in the file and its number.
    ///
    /// The numbers are shuffled, as real paths do not come in index order.
    pub fn write_lines(&self, name: &str, line: impl Fn(u64, u64) -> String) -> Result<PathBuf> {
        const PRIME: u64 = 2_654_435_761;
        let mut file = BufWriter::new(File::create(self.path(name))?);
        for place in 0..self.size {
            writeln!(file, "{}", line(place, place * PRIME % self.size))?;
        }
        file.flush()?;
        Ok(self.path(name))
    }

    pub fn docpath(&self) -> Command {
        let mut command = Command::new(&self.binary);
        command.current_dir(self.folder.path()).env_clear();
        command.env("DATABASE_URL", self.postgres.url()).env("DOCPATH_TOKEN", TOKEN);
        command
    }

    /// Runs a command and returns its report. `peak` is raised to its memory, in MB.
    pub fn report(&self, arguments: &[&str], peak: &mut f64) -> Result<Value> {
        // A file, as a long report would fill a pipe.
        let output = self.path("report.json");
        let running =
            Running::start(self.docpath().args(arguments).arg("--json").stdout(File::create(&output)?))?;
        while let Ok(megabytes) = running.peak_megabytes() {
            *peak = peak.max(megabytes);
            std::thread::sleep(Duration::from_millis(5));
        }
        Ok(serde_json::from_str(&fs::read_to_string(output)?)?)
    }

    /// Copies the database, on which no server may be running, and returns the copy's URL.
    pub fn copy_database(&self, name: &str) -> Result<String> {
        self.psql(&format!("CREATE DATABASE {name} TEMPLATE postgres"))?;
        Ok(format!("{}&dbname={name}", self.postgres.url()))
    }

    pub fn serve(&self, flags: &[&str]) -> Result<Server> {
        let mut command = self.docpath();
        command.args(["serve", "--listen", "127.0.0.1:0"]).args(flags).stdout(Stdio::piped());
        let mut process = Running::start(&mut command)?;
        let first = BufReader::new(process.0.stdout.as_mut().context("no output")?).lines().next();
        let line = first.context("docpath did not start")??;
        Ok(Server { url: line.rsplit(' ').next().unwrap_or_default().to_owned(), process })
    }

    pub fn psql(&self, command: &str) -> Result<String> {
        let mut psql = Command::new(self.programs.join("psql"));
        psql.args([
            self.postgres.url(),
            "-XAtq",
            "-v",
            "ON_ERROR_STOP=1",
            "-c",
            "SET client_min_messages = error",
        ]);
        Ok(process::output(psql.args(["-c", command]))?.trim().to_owned())
    }

    /// Leaves no work from a load for the runs that follow it.
    pub fn settle(&self) -> Result<()> {
        self.psql("VACUUM ANALYZE")?;
        self.psql("CHECKPOINT").map(drop)
    }

    pub fn pgbench(&self, script: &str, variables: &[String]) -> Result<Run> {
        fs::write(self.path("pgbench.sql"), script)?;
        let mut pgbench = Command::new(self.programs.join("pgbench"));
        pgbench.args(["-n", "-M", "prepared", "-f"]).arg(self.path("pgbench.sql"));
        pgbench.args([
            format!("-c{CONNECTIONS}"),
            format!("-j{THREADS}"),
            format!("-T{}", self.plan.seconds),
        ]);
        pgbench.args(variables.iter().map(|variable| format!("-D{variable}")));
        let report = process::output(pgbench.arg(self.postgres.url()))?;
        let rate =
            report.lines().find_map(|line| line.strip_prefix("tps = ")?.split(' ').next()?.parse().ok());
        Ok(Run { rate: rate.context("pgbench gave no rate")?, latency: None })
    }
}
