//! Who is using a cluster and whether its server lives, told by file locks.
//!
//! The kernel drops a lock when its holders die. So, unlike a pid file, a lock is not fooled by
//! `kill -9`, a zombie, a reused pid or a copied directory.

use std::fs::{File, TryLockError};
use std::io;
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::{Path, PathBuf};

use nix::unistd::Pid;

use crate::error::{Context, Error};
use crate::files;

/// An exclusive lock. It unlocks explicitly, since a child that another thread is spawning
/// briefly shares every open file.
pub(crate) struct Held<'a>(&'a File);

impl<'a> Held<'a> {
    pub(crate) fn exclusive(file: &'a File) -> io::Result<Self> {
        loop {
            match file.lock() {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                result => return result.map(|()| Self(file)),
            }
        }
    }
}

impl Drop for Held<'_> {
    fn drop(&mut self) {
        // Closing the file releases the lock if this does not.
        let _ = self.0.unlock();
    }
}

/// The files stay open, so they mean the same cluster after its directory is moved or replaced.
#[derive(Debug)]
pub(crate) struct Locks {
    /// Held to start, join or leave. The other two are only examined under it.
    gate: File,
    /// Shared by every process that uses the server.
    users: File,
    /// Held by every process of the server. Its content is the postmaster's pid.
    server: File,
    server_path: PathBuf,
    home: PathBuf,
}

impl Locks {
    pub(crate) fn open(home: &Path) -> Result<Self, Error> {
        let server_path = home.join("server.lock");
        Ok(Self {
            gate: files::open_private(&home.join("gate.lock"))?,
            users: files::open_private(&home.join("users.lock"))?,
            server: files::open_private(&server_path)?,
            server_path,
            home: home.to_owned(),
        })
    }

    pub(crate) fn enter_gate(&self) -> Result<Held<'_>, Error> {
        Held::exclusive(&self.gate).context("lock", &self.home)
    }

    pub(crate) fn join(&self) -> Result<(), Error> {
        self.users.lock_shared().context("lock", &self.home)
    }

    /// Stops being a user, and says whether any are left.
    pub(crate) fn leave(&self) -> Result<bool, Error> {
        self.users.unlock().and_then(|()| is_held(&self.users)).context("unlock", &self.home)
    }

    pub(crate) fn server_is_alive(&self) -> Result<bool, Error> {
        is_held(&self.server).context("lock", &self.server_path)
    }

    /// A locked file to give a process as its standard input, which its children inherit.
    pub(crate) fn sign_of_life(&self) -> Result<File, Error> {
        let file = files::open_private(&self.server_path)?;
        file.set_len(0).and_then(|()| file.lock()).context("lock", &self.server_path)?;
        Ok(file)
    }

    pub(crate) fn record_pid(&self, pid: Pid) -> Result<(), Error> {
        let line = format!("{:<10}\n", pid.as_raw());
        self.server.write_all_at(line.as_bytes(), 0).context("write", &self.server_path)
    }

    pub(crate) fn recorded_pid(&self) -> Option<Pid> {
        let mut line = [0; 10];
        self.server.read_exact_at(&mut line, 0).ok()?;
        parse_pid(str::from_utf8(&line).ok()?)
    }

    /// A name that no other running cluster has, since a file keeps its inode while it is open.
    pub(crate) fn unique_name(&self) -> Result<String, Error> {
        let file = self.server.metadata().context("read", &self.server_path)?;
        Ok(format!("{:x}-{:x}", file.dev(), file.ino()))
    }
}

/// Zero and negative numbers would signal whole groups of processes.
pub(crate) fn parse_pid(text: &str) -> Option<Pid> {
    text.trim().parse().ok().filter(|pid| *pid > 1).map(Pid::from_raw)
}

fn is_held(file: &File) -> io::Result<bool> {
    match file.try_lock() {
        Ok(()) => file.unlock().map(|()| false),
        Err(TryLockError::WouldBlock) => Ok(true),
        Err(TryLockError::Error(error)) => Err(error),
    }
}
