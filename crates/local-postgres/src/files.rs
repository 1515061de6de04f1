//! Small file and process operations that the other modules share.

use std::ffi::OsString;
use std::fs::{self, DirBuilder, File, Permissions};
use std::io::{self, ErrorKind, Write};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::error::{Context, Error};

/// Creates `dir` and its missing parents with exactly `mode`. Those that exist keep theirs.
pub(crate) fn create_dirs(dir: &Path, mode: u32) -> Result<(), Error> {
    let missing: Vec<_> =
        dir.ancestors().take_while(|dir| !dir.as_os_str().is_empty() && !dir.is_dir()).collect();
    for dir in missing.into_iter().rev() {
        match DirBuilder::new().mode(mode).create(dir) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists && dir.is_dir() => {}
            created => created
                .and_then(|()| fs::set_permissions(dir, Permissions::from_mode(mode)))
                .context("create", dir)?,
        }
    }
    Ok(())
}

/// Opens or creates a file that only its owner may read, without following a link.
pub(crate) fn open_private(path: &Path) -> Result<File, Error> {
    File::options()
        .read(true)
        .write(true)
        .create(true)
        .truncate(false)
        .mode(0o600)
        .custom_flags(nix::libc::O_NOFOLLOW)
        .open(path)
        .context("open", path)
}

/// Turns "no such file" into `None`.
pub(crate) fn optional<T>(result: io::Result<T>) -> io::Result<Option<T>> {
    match result {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        result => result.map(Some),
    }
}

/// Reads a file whose one line is a path.
pub(crate) fn read_pointer(file: &Path) -> Result<Option<PathBuf>, Error> {
    let bytes = optional(fs::read(file)).context("read", file)?;
    Ok(bytes.map(|mut bytes| {
        bytes.pop_if(|last| *last == b'\n');
        OsString::from_vec(bytes).into()
    }))
}

/// Writes a file whose one line is `target`, whole or not at all.
pub(crate) fn write_pointer(file: &Path, target: &Path) -> Result<(), Error> {
    let draft = file.with_extension("new");
    let mut out = open_private(&draft)?;
    out.set_len(0)
        .and_then(|()| out.write_all(&[target.as_os_str().as_bytes(), b"\n"].concat()))
        .and_then(|()| out.sync_all())
        .context("write", &draft)?;
    rename_durably(&draft, file)
}

/// Renames so that the new name survives a power cut.
pub(crate) fn rename_durably(from: &Path, to: &Path) -> Result<(), Error> {
    fs::rename(from, to).and_then(|()| File::open(to.parent().unwrap_or(to))?.sync_all()).context("write", to)
}

/// Runs `command` to its end and returns its standard output.
pub(crate) fn run(command: &mut Command) -> Result<String, Error> {
    let output = command.output().context("run", command.get_program())?;
    if output.status.success() {
        return Ok(String::from_utf8_lossy(&output.stdout).into_owned());
    }
    let complaint = String::from_utf8_lossy(&output.stderr);
    Err(Error::program(command.get_program().to_string_lossy(), format!("{complaint}({})", output.status)))
}
