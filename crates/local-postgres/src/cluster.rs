//! One cluster's files, and the programs that create, serve and copy them.
//!
//! Callers hold the gate lock around everything here that changes state.

use std::fs;
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::thread;
use std::time::{Duration, Instant};

use nix::errno::Errno;
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use crate::account::Account;
use crate::error::{Context, Error};
use crate::locks::{Locks, parse_pid};
use crate::socket::{PORT, ROLE, Socket};
use crate::{Binaries, Options, files};

/// On the command line, where no configuration file can undo them.
const SETTINGS: [&str; 4] =
    ["--listen_addresses=", "--fsync=on", "--shared_buffers=256MB", "--max_wal_size=4GB"];

/// Long enough to replay or checkpoint `max_wal_size` on a slow disk.
const WAIT_TIMEOUT: Duration = Duration::from_secs(300);

/// The caller owns `home`, with the locks and the log. Postgres owns `private` inside it.
#[derive(Debug)]
pub(crate) struct Cluster {
    pub(crate) account: Account,
    pub(crate) locks: Locks,
    pub(crate) socket: Socket,
    pub(crate) data: PathBuf,
    private: PathBuf,
    log: PathBuf,
}

impl Cluster {
    pub(crate) fn open(home: &Path) -> Result<Self, Error> {
        let private = home.join("private");
        let locks = Locks::open(home)?;
        Ok(Self {
            account: Account::for_data_in(&private)?,
            socket: Socket::choose(&private, &locks.unique_name()?),
            locks,
            data: private.join("data"),
            private,
            log: home.join("postgres.log"),
        })
    }

    /// Spawns the server, creating the cluster first if need be. None may be alive.
    pub(crate) fn launch(&self, options: &Options) -> Result<(), Error> {
        let major = self.major()?;
        let binaries = Binaries::find_for(options, &self.account, major)?;
        files::create_dirs(&self.private, 0o700)?;
        self.account.own_tree(&self.private).context("change the owner of", &self.private)?;
        if major.is_none() {
            self.initialize(&binaries)?;
        }
        self.refuse_outside_server()?;
        let stale = self.data.join("postmaster.pid");
        files::optional(fs::remove_file(&stale)).context("remove", &stale)?;
        self.socket.prepare(&self.account)?;

        files::optional(fs::rename(&self.log, self.log.with_extension("log.1")))
            .context("rotate", &self.log)?;
        let log = files::open_private(&self.log)?;
        let mut server = binaries
            .command("postgres")
            .arg("-D")
            .arg(&self.data)
            .args(["-k", self.socket.dir(), "-p", &PORT.to_string()])
            .args(SETTINGS)
            .stdin(self.locks.sign_of_life()?)
            .stdout(log.try_clone().context("open", &self.log)?)
            .stderr(log)
            // Ctrl-C goes to the terminal's group, and must not cut off requests in flight.
            .process_group(0)
            .spawn()
            .context("run postgres in", binaries.dir())?;
        // Reaps the server whenever it ends, which may be long after this handle is dropped.
        thread::Builder::new().spawn(move || server.wait()).context("watch", &self.data)?;
        Ok(())
    }

    /// Builds the cluster under another name, so that an interrupted run leaves no half of one.
    fn initialize(&self, binaries: &Binaries) -> Result<(), Error> {
        let draft = self.data.with_extension("new");
        files::optional(fs::remove_dir_all(&draft)).context("remove", &draft)?;
        files::run(
            binaries
                .command("initdb")
                .args(["--encoding=UTF8", "--locale=C", "--username", ROLE])
                .args(["--auth-local=trust", "--auth-host=reject", "--pgdata"])
                .arg(&draft)
                .stdin(self.locks.sign_of_life()?),
        )?;
        files::rename_durably(&draft, &self.data)
    }

    fn major(&self) -> Result<Option<u32>, Error> {
        if !self.data.try_exists().context("read", &self.data)? {
            return Ok(None);
        }
        let file = self.data.join("PG_VERSION");
        let text = fs::read_to_string(&file).context("read", &file)?;
        text.trim().parse().map(Some).map_err(|_| Error::unusable(&file, "names no version"))
    }

    fn pid_file(&self) -> Vec<String> {
        let bytes = fs::read(self.data.join("postmaster.pid")).unwrap_or_default();
        String::from_utf8_lossy(&bytes).lines().map(|line| line.trim().to_owned()).collect()
    }

    /// The postmaster's pid, once it has said that it is ready.
    pub(crate) fn ready_pid(&self) -> Option<Pid> {
        match self.pid_file().as_slice() {
            [pid, .., status] if status == "ready" => parse_pid(pid),
            _ => None,
        }
    }

    /// A server started by hand holds none of our locks, but its pid file is not stale.
    fn refuse_outside_server(&self) -> Result<(), Error> {
        if let [pid, data, _, port, socket_dir, ..] = self.pid_file().as_slice()
            && Path::new(data).canonicalize().is_ok_and(|data| data == self.data)
            && UnixStream::connect(format!("{socket_dir}/.s.PGSQL.{port}")).is_ok()
        {
            let problem =
                format!("is served by a Postgres (pid {pid}) that docpath did not start; stop it first");
            return Err(Error::unusable(&self.data, problem));
        }
        Ok(())
    }

    /// Gives up this process's use of the server, and stops it if no other has one.
    pub(crate) fn release(&self) -> Result<(), Error> {
        if self.locks.leave()? {
            return Ok(());
        }
        if self.locks.server_is_alive()?
            && let Some(pid) = self.locks.recorded_pid().or_else(|| self.ready_pid())
        {
            self.stop(pid)?;
        }
        if self.locks.server_is_alive()? { Ok(()) } else { self.socket.remove() }
    }

    /// A fast shutdown: it ends open sessions and writes a checkpoint.
    pub(crate) fn stop(&self, pid: Pid) -> Result<(), Error> {
        match kill(pid, Signal::SIGINT) {
            Ok(()) | Err(Errno::ESRCH) => {}
            Err(error) => return Err(error.into()).context("stop the server of", &self.data),
        }
        self.wait_until("stop", || Ok(!self.locks.server_is_alive()?))
    }

    /// Copies the data, which must not be in use, into the empty `home`.
    pub(crate) fn copy_to(&self, home: &Path) -> Result<(), Error> {
        let _gate = self.locks.enter_gate()?;
        self.release()?;
        if self.locks.server_is_alive()? {
            let problem = "has to be copied but is in use; stop the docpath that uses it first";
            return Err(Error::unusable(&self.data, problem));
        }
        self.refuse_outside_server()?;
        if self.private.exists() {
            files::run(Command::new("cp").arg("-RPp").arg(&self.private).arg(home))?;
            files::run(&mut Command::new("sync"))?;
        }
        Ok(())
    }

    pub(crate) fn wait_until(
        &self,
        goal: &str,
        mut reached: impl FnMut() -> Result<bool, Error>,
    ) -> Result<(), Error> {
        let start = Instant::now();
        let mut announced = false;
        while !reached()? {
            if start.elapsed() > WAIT_TIMEOUT {
                return Err(self.failure(&format!("it did not {goal} within {WAIT_TIMEOUT:?}")));
            }
            if !announced && start.elapsed() > Duration::from_secs(10) {
                tracing::info!("waiting for Postgres to {goal}; its log is {:?}", self.log);
                announced = true;
            }
            thread::sleep(Duration::from_millis(10));
        }
        Ok(())
    }

    /// An error that quotes the end of the server's log.
    pub(crate) fn failure(&self, summary: &str) -> Error {
        let log = fs::read(&self.log).unwrap_or_default();
        let tail = String::from_utf8_lossy(&log[log.len().saturating_sub(2000)..]);
        Error::program("postgres", format!("{summary}; {:?} ends with:\n{}", self.log, tail.trim_end()))
    }
}
