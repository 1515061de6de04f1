//! A second process that uses the private Postgres: this test program, run again.

use std::env;
use std::io::{self, BufRead, BufReader, Read};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};

use docpath_local_postgres::{LocalPostgres, Options};
use nix::unistd::{Pid, getpgid};

use crate::support::*;

const DATA_DIR: &str = "HOLDER_DATA_DIR";

pub struct Holder {
    child: Child,
    pub url: String,
}

impl Holder {
    pub fn command(program: &Path, options: &Options) -> Command {
        let mut command = Command::new(program);
        command
            .args(["--exact", "holder::the_server_is_detached_from_its_starter", "--nocapture"])
            .env(DATA_DIR, &options.data_dir)
            .env("DOCPATH_PG_BIN", INSTALLED.dir())
            .env("DOCPATH_PG_SYSTEM_DIR", &options.system_dir)
            .current_dir("/")
            .process_group(0);
        command
    }

    pub fn start(options: &Options) -> Self {
        Self::spawn(&mut Self::command(&env::current_exe().unwrap(), options))
    }

    pub fn spawn(command: &mut Command) -> Self {
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().unwrap();
        let url = BufReader::new(child.stdout.as_mut().unwrap())
            .lines()
            .find_map(|line| Some(line.unwrap().split_once("url: ")?.1.to_owned()));
        match url {
            Some(url) => Self { child, url },
            None => panic!("{:?}", child.wait_with_output().unwrap()),
        }
    }

    pub fn finish(self) {
        let output = self.child.wait_with_output().unwrap();
        assert!(output.status.success(), "{output:?}");
    }

    /// Reads the output to its end, which never comes if Postgres inherited the pipes.
    pub fn kill(mut self) -> String {
        self.child.kill().unwrap();
        self.child.wait_with_output().unwrap();
        self.url
    }
}

fn hold(options: &Options) {
    let postgres = LocalPostgres::start(options).unwrap();
    println!("url: {}", postgres.url());
    io::stdin().read_to_end(&mut Vec::new()).unwrap();
}

#[test]
fn the_server_is_detached_from_its_starter() {
    if let Some(data_dir) = env::var_os(DATA_DIR) {
        return hold(&Options::new(data_dir));
    }
    let sandbox = Sandbox::new();
    let holder = Holder::spawn(
        Holder::command(&env::current_exe().unwrap(), &sandbox.options("data"))
            .env("PGDATESTYLE", "German")
            .env("PGPORT", "not a port"),
    );
    assert_eq!(sql(&holder.url, "show datestyle"), "ISO, MDY");

    let terminal_group = Pid::from_raw(holder.child.id().try_into().unwrap());
    assert_ne!(getpgid(Some(postmaster(&holder.url))).unwrap(), terminal_group);
    holder.finish();
}
