//! The Unix socket: where it is, who can reach it, and whether it answers.

use std::fs;
use std::io::{self, Read, Write};
use std::os::unix::fs::MetadataExt;
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};
use std::time::Duration;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use crate::account::Account;
use crate::error::{Context, Error};
use crate::files;

pub(crate) const ROLE: &str = "docpath";
const DATABASE: &str = "postgres";

/// Only part of the socket's file name: nothing listens on TCP.
pub(crate) const PORT: u16 = 5432;

/// macOS allows 103 bytes and Linux 107.
const MAX_PATH_BYTES: usize = 103;

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'.').remove(b'_');

/// The SQLSTATE field of "the database system is starting up", or shutting down, or recovering.
const CANNOT_CONNECT_NOW: &[u8] = b"\0C57P03\0";

#[derive(Debug)]
pub(crate) struct Socket {
    dir: String,
}

impl Socket {
    /// In `private_dir` if Postgres and its clients can take that path, otherwise in `/tmp`.
    ///
    /// A server removes its socket as it exits, so `unique_name` keeps the orphan of a deleted
    /// directory from removing its successor's.
    pub(crate) fn choose(private_dir: &Path, unique_name: &str) -> Self {
        private_dir
            .to_str()
            .filter(|dir| !dir.contains([',', '"', '\n']))
            .map(|dir| Self { dir: format!("{dir}/{unique_name}") })
            .filter(|socket| socket.path().as_os_str().len() <= MAX_PATH_BYTES)
            .unwrap_or_else(|| Self { dir: format!("/tmp/docpath-{unique_name}") })
    }

    pub(crate) fn dir(&self) -> &str {
        &self.dir
    }

    pub(crate) fn path(&self) -> PathBuf {
        Path::new(&self.dir).join(format!(".s.PGSQL.{PORT}"))
    }

    /// Spells out the port and `sslmode`, which a client would otherwise take from `PG*` variables.
    pub(crate) fn url(&self) -> String {
        let host = utf8_percent_encode(&self.dir, ESCAPED);
        format!("postgres:///{DATABASE}?host={host}&port={PORT}&user={ROLE}&sslmode=disable")
    }

    /// Makes the directory anew, without a dead server's socket and lock file.
    pub(crate) fn prepare(&self, account: &Account) -> Result<(), Error> {
        self.remove()?;
        account.create_dir(self.dir.as_ref())?;
        self.check_private(account)
    }

    pub(crate) fn remove(&self) -> Result<(), Error> {
        files::optional(fs::remove_dir_all(&self.dir)).map(drop).context("remove", &self.dir)
    }

    /// The directory's permissions are the only authentication.
    pub(crate) fn check_private(&self, account: &Account) -> Result<(), Error> {
        let found = fs::symlink_metadata(&self.dir).context("read", &self.dir)?;
        if found.is_dir() && found.uid() == account.uid() && found.mode() & 0o077 == 0 {
            return Ok(());
        }
        Err(Error::unusable(self.dir.as_ref(), "is open to other users; remove it and try again"))
    }

    /// Opens and closes a session, as `pg_isready` does.
    pub(crate) fn accepts_sessions(&self) -> io::Result<bool> {
        let mut stream = UnixStream::connect(self.path())?;
        stream.set_read_timeout(Some(Duration::from_secs(5)))?;
        let startup = format!("\0\x03\0\0user\0{ROLE}\0database\0{DATABASE}\0\0");
        let length = (startup.len() as u32 + 4).to_be_bytes();
        let terminate = b"X\0\0\0\x04";
        stream.write_all(&[&length, startup.as_bytes(), terminate].concat())?;
        let mut answer = Vec::new();
        stream.read_to_end(&mut answer)?;
        let busy = answer.windows(CANNOT_CONNECT_NOW.len()).any(|part| part == CANNOT_CONNECT_NOW);
        Ok(!answer.is_empty() && !busy)
    }
}
