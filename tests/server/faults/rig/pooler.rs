//! PgBouncer before one cluster.

use std::env;
use std::fs;
use std::path::PathBuf;

use tempfile::TempDir;

use super::cluster::Cluster;
use crate::support::{Process, Session, open_temp_dir, wait_until};

pub struct Pooler {
    /// The cluster's URL by way of the pooler, over a Unix socket.
    pub url: String,
    _process: Process,
    _dir: TempDir,
}

impl Pooler {
    /// None if PgBouncer is not installed, which is an error where `CI` is set.
    pub fn before(cluster: &Cluster, mode: &str, sessions: usize) -> Option<Self> {
        let path = env::var_os("PATH").unwrap_or_default();
        let places = env::split_paths(&path).chain([PathBuf::from("/usr/sbin")]);
        let Some(program) = places.map(|dir| dir.join("pgbouncer")).find(|file| file.is_file()) else {
            assert!(env::var_os("CI").is_none(), "pgbouncer is not installed");
            return None;
        };
        let (dir, binaries) = (open_temp_dir(), Cluster::binaries());
        let (sockets, config) = (dir.path().join("socket"), dir.path().join("pgbouncer.ini"));
        binaries.create_dir(&sockets).unwrap();
        // Sessions take turns, so that two transactions of one connection seldom share one.
        let settings = format!(
            "[databases]\npostgres = host={} user=docpath\n[pgbouncer]\nunix_socket_dir = {}\nlisten_port = 5432\n\
             auth_type = any\npool_mode = {mode}\ndefault_pool_size = {sessions}\nserver_round_robin = 1\n",
            cluster.socket_dir().display(),
            sockets.display()
        );
        fs::write(&config, settings).unwrap();
        // Like Postgres, it refuses to run as root.
        let mut process = Process::spawn(binaries.command(program.to_str().unwrap()).arg(config));
        wait_until("the pooler listens", || {
            assert!(process.exit_status().is_none(), "{}", process.stderr());
            sockets.join(".s.PGSQL.5432").exists()
        });
        let url = format!("postgres:///postgres?host={}&user=docpath", sockets.display());
        Some(Self { url, _process: process, _dir: dir })
    }

    /// Another program's connection.
    pub fn session(&self) -> Session {
        Session::open(&self.url)
    }
}
