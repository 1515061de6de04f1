//! Finds the Postgres programs.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::account::Account;
use crate::error::{Context, Error};
use crate::{Options, download, files};

const OLDEST_MAJOR: u32 = 14;

/// One installation of Postgres, and the account that runs it.
#[derive(Clone, Debug)]
pub struct Binaries {
    dir: PathBuf,
    account: Account,
}

impl Binaries {
    /// Finds Postgres 14 or later, and downloads it if none is installed.
    pub fn find(options: &Options) -> Result<Self, Error> {
        Self::find_for(options, &Account::for_new_data()?, None)
    }

    /// A command for one of the installation's programs, such as `initdb` or `psql`.
    ///
    /// It runs in `/` without the caller's `PG*` variables, and unprivileged if the caller is root.
    pub fn command(&self, program: &str) -> Command {
        self.account.command(&self.dir.join(program))
    }

    /// Creates `dir` with mode 700, owned by the account that [`Self::command`] runs as.
    ///
    /// The account must be able to pass through the parents that exist: their permissions are
    /// left alone.
    pub fn create_dir(&self, dir: impl AsRef<Path>) -> Result<(), Error> {
        self.account.create_dir(dir.as_ref())
    }

    /// The directory that holds the programs.
    pub fn dir(&self) -> &Path {
        &self.dir
    }

    /// `major` is the version that made the data, which no other can open.
    pub(crate) fn find_for(options: &Options, account: &Account, major: Option<u32>) -> Result<Self, Error> {
        let mut search = Search { account, major, reasons: Vec::new() };
        let found = match &options.bin_dir {
            Some(dir) => search.consider(dir),
            None => search.installed(options).or_else(|| search.downloaded(options)),
        };
        found.ok_or_else(|| Error::NoBinaries {
            needed: match major {
                Some(major) => format!("{major}, the version that made this data"),
                None => format!("{OLDEST_MAJOR} or later"),
            },
            reasons: search.reasons,
            install: install_line(&operating_system(), major),
        })
    }

    fn major(&self) -> Result<u32, Error> {
        let answer = files::run(self.command("postgres").arg("--version"))?;
        parse_major(&answer)
            .ok_or_else(|| Error::unusable(&self.dir, format!("gives its version as {answer:?}")))
    }
}

struct Search<'a> {
    account: &'a Account,
    major: Option<u32>,
    reasons: Vec<String>,
}

impl Search<'_> {
    fn installed(&mut self, options: &Options) -> Option<Binaries> {
        let mut seen = HashSet::new();
        let found = options
            .search_dirs
            .iter()
            // A link on PATH leads to the directory that has the other programs too.
            .filter_map(|dir| Some(dir.join("initdb").canonicalize().ok()?.parent()?.to_owned()))
            .filter(|dir| seen.insert(dir.clone()))
            .find_map(|dir| self.consider(&dir));
        if seen.is_empty() {
            self.reasons.push("none is on PATH or in the usual places".to_owned());
        }
        found
    }

    fn downloaded(&mut self, options: &Options) -> Option<Binaries> {
        if self.major.is_some_and(|major| major != download::MAJOR) {
            return None;
        }
        let (parent, mode) = match self.account {
            Account::Caller => (&options.data_dir, 0o700),
            Account::Unprivileged(_) => (&options.system_dir, 0o711),
        };
        let installed = files::create_dirs(parent, mode)
            .map_err(Into::into)
            .and_then(|()| download::install(options, parent));
        match installed {
            Ok(dir) => self.consider(&dir),
            Err(reason) => {
                self.reasons.push(format!("the download failed: {reason}"));
                None
            }
        }
    }

    fn consider(&mut self, dir: &Path) -> Option<Binaries> {
        self.check(dir).map_err(|reason| self.reasons.push(reason.to_string())).ok()
    }

    fn check(&self, dir: &Path) -> Result<Binaries, Error> {
        let binaries =
            Binaries { dir: dir.canonicalize().context("find", dir)?, account: self.account.clone() };
        if let Account::Unprivileged(user) = self.account
            && !self.account.can_enter(&binaries.dir)?
        {
            let problem = format!("is closed to {}, the account that runs Postgres", user.name);
            return Err(Error::unusable(dir, problem));
        }
        let major = binaries.major()?;
        if major < OLDEST_MAJOR || self.major.is_some_and(|needed| needed != major) {
            return Err(Error::unusable(dir, format!("has Postgres {major}")));
        }
        Ok(binaries)
    }
}

fn parse_major(version_line: &str) -> Option<u32> {
    let (_, version) = version_line.split_once("(PostgreSQL) ")?;
    version.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()
}

/// The system's description, in the form of `/etc/os-release`.
fn operating_system() -> String {
    fs::read_to_string("/etc/os-release").unwrap_or_else(|_| format!("ID={}", std::env::consts::OS))
}

fn install_line(os_release: &str, major: Option<u32>) -> String {
    let version = |separator: &str| major.map_or_else(String::new, |n| format!("{separator}{n}"));
    os_release
        .lines()
        .filter_map(|line| line.strip_prefix("ID=").or_else(|| line.strip_prefix("ID_LIKE=")))
        .flat_map(|names| names.trim_matches('"').split(' '))
        .find_map(|name| {
            Some(match name {
                "debian" | "ubuntu" => format!("sudo apt-get install postgresql{}", version("-")),
                "fedora" | "rhel" => format!("sudo dnf install postgresql{}-server", version("")),
                "suse" => format!("sudo zypper install postgresql{}-server", version("")),
                "alpine" => format!("sudo apk add postgresql{}", version("")),
                "arch" if major.is_none() => "sudo pacman -S postgresql".to_owned(),
                "macos" => format!("brew install postgresql@{}", major.unwrap_or(download::MAJOR)),
                _ => return None,
            })
        })
        .unwrap_or_else(|| format!("conda install -c conda-forge postgresql{}", version("=")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_the_major_of_releases_and_betas() {
        assert_eq!(parse_major("postgres (PostgreSQL) 15.8 (Debian 15.8-0)\n"), Some(15));
        assert_eq!(parse_major("postgres (PostgreSQL) 18beta1\n"), Some(18));
        assert_eq!(parse_major("something else 3.1"), None);
    }

    #[test]
    fn the_install_line_fits_the_system_and_the_data() {
        let mint = "NAME=Mint\nID=linuxmint\nID_LIKE=\"ubuntu debian\"";
        assert_eq!(install_line(mint, None), "sudo apt-get install postgresql");
        assert_eq!(install_line(mint, Some(16)), "sudo apt-get install postgresql-16");
        assert_eq!(install_line("ID=macos", Some(14)), "brew install postgresql@14");
        assert_eq!(install_line("ID=arch", Some(14)), "conda install -c conda-forge postgresql=14");
    }
}
