//! The Postgres that the tests share, a database on it for each, and SQL sessions.

use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use docpath_local_postgres::{LocalPostgres, Options};
use sqlx::postgres::PgConnectOptions;
use sqlx::{AssertSqlSafe, Connection, PgConnection, Row};
use tokio::runtime::{Builder, Runtime};

use super::open_temp_dir;

/// A static is never dropped, so this waits for the test binary's end of a pipe to close, however
/// the binary ends, and then stops Postgres and removes its files.
const JANITOR: &str = r#"
    read -r _
    kill -QUIT "$(head -n 1 "$1/postmaster.pid")"
    for _ in $(seq 100); do [ -e "$1/postmaster.pid" ] && sleep 0.1; done
    rm -rf "$2"
"#;

struct Cluster {
    postgres: LocalPostgres,
    _janitor: Child,
}

static CLUSTER: LazyLock<Cluster> = LazyLock::new(|| {
    let dir = open_temp_dir().keep();
    let options = Options { system_dir: dir.join("system"), ..Options::new(dir.join("data")) };
    let first_run = LocalPostgres::start(&options).unwrap();
    for setting in ["max_connections = 500", "synchronous_commit = off"] {
        Session::open(first_run.url()).run(&format!("alter system set {setting}"));
    }
    drop(first_run);
    let postgres = LocalPostgres::start(&options).unwrap();
    let janitor = Command::new("sh")
        .args(["-c", JANITOR, "sh"])
        .args([postgres.cluster_dir(), &dir])
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .process_group(0)
        .spawn();
    Cluster { postgres, _janitor: janitor.unwrap() }
});

/// An empty database on the shared Postgres, dropped with this value.
pub struct Database {
    pub name: String,
    pub url: String,
}

impl Database {
    /// `options` are those of `CREATE DATABASE`.
    pub fn create(options: &str) -> Self {
        static COUNT: AtomicUsize = AtomicUsize::new(0);
        let name = format!("test_{}", COUNT.fetch_add(1, Ordering::Relaxed));
        let cluster_url = CLUSTER.postgres.url();
        Session::open(cluster_url).run(&format!("create database {name} {options}"));
        Self { url: cluster_url.replacen("/postgres?", &format!("/{name}?"), 1), name }
    }
}

impl Drop for Database {
    fn drop(&mut self) {
        if let Ok(mut session) = Session::try_open(CLUSTER.postgres.url()) {
            // What is left goes with the cluster.
            let _ = session.try_run(&format!("drop database {} with (force)", self.name));
        }
    }
}

/// One connection, which can hold a transaction open between calls.
pub struct Session {
    connection: PgConnection,
    runtime: Runtime,
}

impl Session {
    pub fn try_open(url: &str) -> sqlx::Result<Self> {
        let runtime = Builder::new_current_thread().enable_all().build()?;
        // PgBouncer refuses this setting.
        let options = url.parse::<PgConnectOptions>()?.extra_float_digits(None);
        Ok(Self { connection: runtime.block_on(PgConnection::connect_with(&options))?, runtime })
    }

    #[track_caller]
    pub fn open(url: &str) -> Self {
        Self::try_open(url).unwrap()
    }

    /// Runs statements and returns their rows as `psql -At` prints them.
    pub fn try_run(&mut self, sql: &str) -> sqlx::Result<String> {
        let rows =
            self.runtime.block_on(sqlx::raw_sql(AssertSqlSafe(sql)).fetch_all(&mut self.connection))?;
        let lines = rows.iter().map(|row| {
            let cell = |column| row.get_unchecked::<Option<&str>, _>(column).unwrap_or_default();
            (0..row.len()).map(cell).collect::<Vec<_>>().join("|")
        });
        Ok(lines.collect::<Vec<_>>().join("\n"))
    }

    #[track_caller]
    pub fn run(&mut self, sql: &str) -> String {
        match self.try_run(sql) {
            Ok(rows) => rows,
            Err(error) => panic!("{sql}: {error}"),
        }
    }
}
