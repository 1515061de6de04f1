//! Runs a command with `DATABASE_URL` set to a temporary Postgres, and with its programs on `PATH`.

use std::error::Error;
use std::os::unix::fs::PermissionsExt;
use std::process::{Command, ExitCode};
use std::{env, fs};

use docpath_local_postgres::{Binaries, LocalPostgres, Options};

fn main() -> Result<ExitCode, Box<dyn Error>> {
    let mut arguments = env::args_os().skip(1);
    let program = arguments.next().ok_or("usage: with_postgres COMMAND [ARGUMENT]...")?;
    let folder = tempfile::tempdir()?;
    // Under root, Postgres runs as another user, who must be able to enter.
    fs::set_permissions(folder.path(), fs::Permissions::from_mode(0o755))?;
    let options = Options::new(folder.path().join("data"));
    let postgres = LocalPostgres::start(&options)?;
    let inherited = env::var_os("PATH").unwrap_or_default();
    let path = env::split_paths(&inherited).chain([Binaries::find(&options)?.dir().to_owned()]);
    let mut command = Command::new(program);
    command.args(arguments).env("DATABASE_URL", postgres.url()).env("PATH", env::join_paths(path)?);
    Ok(if command.status()?.success() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
