//! The account that Postgres runs as. It refuses to run as root.

use std::os::unix::fs::{MetadataExt, lchown};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::Command;
use std::{env, fs, io};

use nix::unistd::{Uid, User};

use crate::error::{Context, Error};
use crate::files;

/// Best first: the fewer other programs share the account, the better.
const UNPRIVILEGED: [&str; 3] = ["docpath", "postgres", "nobody"];

/// Everything else is withheld: `PG*` variables would redirect Postgres, and others hold secrets.
const INHERITED: [&str; 4] = ["PATH", "HOME", "LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH"];

#[derive(Clone, Debug)]
pub(crate) enum Account {
    Caller,
    Unprivileged(User),
}

impl Account {
    pub(crate) fn for_new_data() -> Result<Self, Error> {
        if !Uid::effective().is_root() {
            return Ok(Self::Caller);
        }
        UNPRIVILEGED.iter().find_map(|name| Self::unprivileged(User::from_name(name))).ok_or(Error::NoAccount)
    }

    /// Root keeps to the owner of existing data, so that `sudo` takes nothing from a user.
    pub(crate) fn for_data_in(dir: &Path) -> Result<Self, Error> {
        fs::metadata(dir)
            .ok()
            .filter(|_| Uid::effective().is_root())
            .and_then(|dir| Self::unprivileged(User::from_uid(dir.uid().into())))
            .map_or_else(Self::for_new_data, Ok)
    }

    fn unprivileged(lookup: nix::Result<Option<User>>) -> Option<Self> {
        lookup.ok()?.filter(|user| !user.uid.is_root()).map(Self::Unprivileged)
    }

    pub(crate) fn uid(&self) -> u32 {
        match self {
            Self::Caller => Uid::effective().as_raw(),
            Self::Unprivileged(user) => user.uid.as_raw(),
        }
    }

    pub(crate) fn command(&self, program: &Path) -> Command {
        let mut command = Command::new(program);
        command
            .current_dir("/")
            .env_clear()
            .envs(INHERITED.iter().filter_map(|name| Some((name, env::var_os(name)?))))
            .env("LC_ALL", "C");
        if let Self::Unprivileged(user) = self {
            command.uid(user.uid.as_raw()).gid(user.gid.as_raw()).env("HOME", &user.dir);
        }
        command
    }

    /// Asks the system, since mode bits alone do not show what an ACL allows.
    pub(crate) fn can_enter(&self, dir: &Path) -> Result<bool, Error> {
        let shell = Path::new("/bin/sh");
        let mut probe = self.command(shell);
        probe.args(["-c", r#"cd "$1""#, "sh"]).arg(dir);
        Ok(probe.output().context("run", shell)?.status.success())
    }

    /// Creates `dir` with mode 700 if it is missing, and gives it to this account.
    pub(crate) fn create_dir(&self, dir: &Path) -> Result<(), Error> {
        if let Some(parent) = dir.parent() {
            files::create_dirs(parent, 0o711)?;
        }
        files::create_dirs(dir, 0o700)?;
        self.own(dir).context("change the owner of", dir)
    }

    /// Takes over a tree, such as one that root copied. The top goes last, to mark it as done.
    pub(crate) fn own_tree(&self, path: &Path) -> io::Result<()> {
        let found = fs::symlink_metadata(path)?;
        if found.uid() == self.uid() {
            return Ok(());
        }
        if found.is_dir() {
            fs::read_dir(path)?.try_for_each(|entry| self.own_tree(&entry?.path()))?;
        }
        self.own(path)
    }

    fn own(&self, path: &Path) -> io::Result<()> {
        match self {
            Self::Caller => Ok(()),
            Self::Unprivileged(user) => lchown(path, Some(self.uid()), Some(user.gid.as_raw())),
        }
    }
}
