//! A Postgres of one test's own, to crash, copy and promote.

use std::fs::{self, Permissions};
use std::net::TcpListener;
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
use std::path::PathBuf;
use std::process::Command;
use std::sync::LazyLock;

use docpath_local_postgres::{Binaries, Options};
use nix::sys::signal::Signal;
use tempfile::TempDir;

use crate::support::{Process, Session, open_temp_dir, wait_until};

static BINARIES: LazyLock<Binaries> = LazyLock::new(|| {
    Binaries::find(&Options::new(concat!(env!("CARGO_TARGET_TMPDIR"), "/postgres"))).unwrap()
});

/// Only processes crash here, and never the machine, so `fsync` would add nothing but time.
const SETTINGS: [&str; 3] = ["--fsync=off", "--shared_buffers=16MB", "--wal_retrieve_retry_interval=100ms"];

pub struct Cluster {
    /// For a superuser, over a Unix socket.
    pub url: String,
    port: u16,
    postmaster: Option<Process>,
    dir: TempDir,
}

impl Cluster {
    pub fn new() -> Self {
        let mut cluster = Self::without_data();
        let options = ["--no-sync", "--encoding=UTF8", "--locale=C", "--username=docpath", "--auth=trust"];
        run(BINARIES.command("initdb").args(options).arg(cluster.data()));
        cluster.start();
        cluster
    }

    /// A streaming standby of this cluster.
    pub fn standby(&self) -> Self {
        let mut standby = Self::without_data();
        let options = ["--no-sync", "--checkpoint=fast", "--write-recovery-conf", "--dbname", &self.url];
        run(BINARIES.command("pg_basebackup").args(options).arg("--pgdata").arg(standby.data()));
        standby.start();
        self.wait_for("exists (select from pg_stat_replication where state = 'streaming')");
        standby
    }

    fn without_data() -> Self {
        let dir = open_temp_dir();
        let mut cluster = Self { url: String::new(), port: 0, postmaster: None, dir };
        BINARIES.create_dir(cluster.data()).unwrap();
        BINARIES.create_dir(cluster.socket_dir()).unwrap();
        cluster.use_port(5432);
        cluster
    }

    pub fn binaries() -> &'static Binaries {
        &BINARIES
    }

    /// One of Postgres's programs, such as `pg_dump`.
    pub fn program(name: &str) -> PathBuf {
        BINARIES.dir().join(name)
    }

    pub fn start(&mut self) {
        assert!(self.try_start(""), "{}", self.log());
    }

    /// Restarts on a free TCP port of the loopback interface, and returns it.
    pub fn listen(&mut self) -> u16 {
        self.crash();
        // Another test may take the port before Postgres does.
        let started = (0..5).any(|_| {
            let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
            self.use_port(port);
            self.try_start("127.0.0.1")
        });
        assert!(started, "{}", self.log());
        self.port
    }

    fn try_start(&mut self, address: &str) -> bool {
        let mut command = BINARIES.command("postgres");
        command.arg("-D").arg(self.data()).arg("-k").arg(self.socket_dir());
        command.args(["-h", address, "-p", &self.port.to_string()]).args(SETTINGS);
        let postmaster = self.postmaster.insert(Process::spawn(&mut command));
        wait_until("Postgres starts or ends", || {
            postmaster.exit_status().is_some() || Session::try_open(&self.url).is_ok()
        });
        postmaster.exit_status().is_none()
    }

    /// Ends every process at once, with no checkpoint. What was only in memory is lost.
    pub fn crash(&mut self) {
        if let Some(mut postmaster) = self.postmaster.take()
            && postmaster.exit_status().is_none()
        {
            postmaster.signal(Signal::SIGQUIT);
            postmaster.finish();
        }
    }

    pub fn promote(&self) {
        assert_eq!(self.sql("select pg_promote()"), "t");
    }

    /// Changes a setting for every session.
    pub fn set(&self, name: &str, value: &str) {
        self.sql(&format!("alter system set {name} = '{value}'"));
        self.sql("select pg_reload_conf()");
        self.wait_for(&format!("current_setting('{name}') = '{value}'"));
    }

    /// Writes a file in the data directory, for Postgres alone.
    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        let file = self.data().join(name);
        fs::write(&file, content).unwrap();
        fs::set_permissions(&file, Permissions::from_mode(0o600)).unwrap();
        chown(&file, Some(self.data().metadata().unwrap().uid()), None).unwrap();
    }

    #[track_caller]
    pub fn sql(&self, sql: &str) -> String {
        Session::open(&self.url).run(sql)
    }

    #[track_caller]
    pub fn wait_for(&self, condition: &str) {
        wait_until(condition, || self.sql(&format!("select {condition}")) == "t");
    }

    /// The log since the last start.
    pub fn log(&self) -> String {
        self.postmaster.as_ref().map(Process::stderr).unwrap_or_default()
    }

    fn use_port(&mut self, port: u16) {
        let host = self.socket_dir();
        self.url = format!("postgres:///postgres?host={}&port={port}&user=docpath", host.display());
        self.port = port;
    }

    fn data(&self) -> PathBuf {
        self.dir.path().join("data")
    }

    pub fn socket_dir(&self) -> PathBuf {
        self.dir.path().join("socket")
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        self.crash();
    }
}

#[track_caller]
fn run(command: &mut Command) {
    Process::spawn(command).finish().exits(0);
}
