use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use docpath_local_postgres::{Binaries, LocalPostgres, Options};
use nix::unistd::{Pid, Uid, User};
use percent_encoding::percent_decode_str;
use tempfile::TempDir;

pub static INSTALLED: LazyLock<Binaries> =
    LazyLock::new(|| Binaries::find(&Options::new(env!("CARGO_TARGET_TMPDIR"))).unwrap());

/// A directory that every account can enter, with its own system directory.
pub struct Sandbox(TempDir);

impl Sandbox {
    pub fn new() -> Self {
        let dir = tempfile::tempdir_in("/tmp").unwrap();
        set_mode(dir.path(), 0o755);
        Self(dir)
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().canonicalize().unwrap().join(name)
    }

    pub fn dir(&self, name: &str, mode: u32) -> PathBuf {
        let dir = self.path(name);
        fs::create_dir(&dir).unwrap();
        set_mode(&dir, mode);
        dir
    }

    pub fn options(&self, data_dir: &str) -> Options {
        Options {
            bin_dir: Some(INSTALLED.dir().to_owned()),
            system_dir: self.path("system"),
            ..Options::new(self.path(data_dir))
        }
    }

    pub fn start(&self, data_dir: &str) -> LocalPostgres {
        LocalPostgres::start(&self.options(data_dir)).unwrap()
    }

    pub fn refusal(&self, data_dir: &str) -> String {
        LocalPostgres::start(&self.options(data_dir)).unwrap_err().to_string()
    }
}

pub fn is_root() -> bool {
    Uid::effective().is_root()
}

/// Runs `command` as an account that is neither root nor one that docpath would choose.
pub fn as_stranger(command: &mut Command) -> &mut Command {
    let user = User::from_name("daemon").unwrap().unwrap();
    command.uid(user.uid.as_raw()).gid(user.gid.as_raw())
}

pub fn set_mode(path: &Path, mode: u32) {
    fs::set_permissions(path, Permissions::from_mode(mode)).unwrap();
}

pub fn mode(path: &Path) -> u32 {
    fs::metadata(path).unwrap().mode() & 0o777
}

pub fn psql(url: &str, query: &str) -> Command {
    let mut command = Command::new(INSTALLED.dir().join("psql"));
    command.args(["-XAtq", "-d", url, "-c", query]).current_dir("/").env("LC_ALL", "C");
    command
}

pub fn succeed(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap().trim().to_owned()
}

pub fn sql(url: &str, query: &str) -> String {
    succeed(&mut psql(url, query))
}

pub fn answers(url: &str) -> bool {
    psql(url, "select 1").output().unwrap().status.success()
}

pub fn write_note(url: &str, note: &str) {
    sql(url, &format!("create table if not exists notes (note text); insert into notes values ('{note}')"));
}

pub fn notes(url: &str) -> String {
    sql(url, "select string_agg(note, ' ' order by note) from notes")
}

pub fn is_empty(url: &str) -> bool {
    sql(url, "select to_regclass('notes') is null") == "t"
}

pub fn postmaster(url: &str) -> Pid {
    let pid = sql(url, r"select split_part(pg_read_file('postmaster.pid'), E'\n', 1)");
    Pid::from_raw(pid.parse().unwrap())
}

pub fn socket_dir(url: &str) -> PathBuf {
    let host = url.split_once("host=").unwrap().1.split('&').next().unwrap();
    percent_decode_str(host).decode_utf8().unwrap().into_owned().into()
}
