//! Decides where a data directory's cluster lives.
//!
//! It lives inside, unless root is the caller and the unprivileged account cannot get there. Then
//! it lives in the system directory, and the two point at each other.

use std::fs::{self, File, Permissions};
use std::io::{ErrorKind, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use nix::unistd::Uid;

use crate::account::Account;
use crate::cluster::Cluster;
use crate::error::{Context, Error};
use crate::locks::Held;
use crate::{Options, files};

const HOME: &str = "postgres";
const POINTER: &str = "postgres-location";
const BACK_POINTER: &str = "data-dir";

/// Returns the cluster's home, which exists and which Postgres can enter.
pub(crate) fn home(options: &Options) -> Result<PathBuf, Error> {
    let data_dir = create_data_dir(&options.data_dir)?;
    if Uid::effective().is_root() {
        return home_for_root(&data_dir, &options.system_dir);
    }
    if data_dir.join(POINTER).exists() {
        let problem = "was set up by root; run as root, or use another data directory";
        return Err(Error::unusable(&data_dir, problem));
    }
    let home = data_dir.join(HOME);
    files::create_dirs(&home, 0o700)?;
    Ok(home)
}

fn create_data_dir(dir: &Path) -> Result<PathBuf, Error> {
    fs::create_dir_all(dir).context("create", dir)?;
    let ignore = dir.join(".gitignore");
    match File::create_new(&ignore) {
        Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
        file => file.and_then(|mut file| file.write_all(b"*\n")).context("write", &ignore)?,
    }
    dir.canonicalize().context("find", dir)
}

fn home_for_root(data_dir: &Path, system_dir: &Path) -> Result<PathBuf, Error> {
    let dir = File::open(data_dir).context("open", data_dir)?;
    let _alone = Held::exclusive(&dir).context("lock", data_dir)?;
    if let Some(home) = files::read_pointer(&data_dir.join(POINTER))? {
        return follow(data_dir, home, system_dir);
    }
    let inside = data_dir.join(HOME);
    let account = Account::for_data_in(&inside.join("private"))?;
    let exists = inside.exists();
    if account.can_enter(if exists { &inside } else { data_dir })? {
        files::create_dirs(&inside, 0o711)?;
        return Ok(inside);
    }
    let home = settle_outside(data_dir, system_dir, exists.then_some(&inside))?;
    files::optional(fs::remove_dir_all(&inside)).context("remove", &inside)?;
    Ok(home)
}

/// Tells a data directory that was moved, and keeps its cluster, from a copy, which gets its own.
fn follow(data_dir: &Path, home: PathBuf, system_dir: &Path) -> Result<PathBuf, Error> {
    let Some(owner) = files::read_pointer(&home.join(BACK_POINTER))? else {
        let problem = format!(
            "says that the database is in {home:?}, where there is none; restore that directory, \
             or delete this file to start empty"
        );
        return Err(Error::unusable(&data_dir.join(POINTER), problem));
    };
    if owner == data_dir {
        return Ok(home);
    }
    let linked_here = owner.canonicalize().is_ok_and(|owner| owner == data_dir);
    if !linked_here && files::read_pointer(&owner.join(POINTER))?.as_ref() == Some(&home) {
        tracing::info!("{data_dir:?} is a copy of {owner:?}, so it gets a copy of the database");
        return settle_outside(data_dir, system_dir, Some(&home));
    }
    files::write_pointer(&home.join(BACK_POINTER), data_dir)?;
    Ok(home)
}

/// The name is random, so a data directory that is deleted and made again starts empty.
fn settle_outside(data_dir: &Path, system_dir: &Path, source: Option<&Path>) -> Result<PathBuf, Error> {
    files::create_dirs(system_dir, 0o711)?;
    let system_dir = system_dir.canonicalize().context("find", system_dir)?;
    if !Account::for_new_data()?.can_enter(&system_dir)? {
        let problem = "is closed to the account that runs Postgres; set DOCPATH_PG_SYSTEM_DIR";
        return Err(Error::unusable(&system_dir, problem));
    }
    let draft = tempfile::Builder::new()
        .prefix("cluster-")
        .rand_bytes(10)
        .tempdir_in(&system_dir)
        .context("write in", &system_dir)?;
    fs::set_permissions(&draft, Permissions::from_mode(0o711)).context("create", &draft)?;
    if let Some(source) = source {
        Cluster::open(source)?.copy_to(draft.path())?;
    }
    let home = draft.keep();
    files::write_pointer(&home.join(BACK_POINTER), data_dir)?;
    files::write_pointer(&data_dir.join(POINTER), &home)?;
    Ok(home)
}
