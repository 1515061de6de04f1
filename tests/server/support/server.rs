//! A running `docpath serve`.

use std::ops::Deref;
use std::thread;

use nix::sys::signal::Signal;

use super::{Client, EDITOR_TOKEN, Outcome, Process, Site, wait_until};

const DEFAULT_FLAGS: [[&str; 2]; 2] = [["--listen", "127.0.0.1:0"], ["--pool-size", "4"]];

/// Dereferences to a client with the editor's token. Dropping it kills the process.
pub struct Server {
    pub process: Process,
    pub site: Site,
    pub anonymous: Client,
    editor: Client,
}

impl Server {
    /// Waits until the server listens, or returns how it ended.
    pub fn start(site: &Site, args: &[&str]) -> Result<Self, Outcome> {
        let mut command = site.command(&["serve"]);
        command.args(DEFAULT_FLAGS.iter().filter(|[flag, _]| !args.contains(flag)).flatten()).args(args);
        let mut process = Process::spawn(&mut command);
        wait_until("the server starts or ends", || {
            process.exit_status().is_some() || announced_url(&process.stdout()).is_some()
        });
        let Some(url) = announced_url(&process.stdout()) else {
            return Err(process.finish());
        };
        let anonymous = Client::new(&url);
        Ok(Self { process, site: site.clone(), editor: anonymous.with_token(EDITOR_TOKEN), anonymous })
    }

    /// Sends `signal` and waits for the process to end.
    #[track_caller]
    pub fn end(&mut self, signal: Signal) -> Outcome {
        self.process.signal(signal);
        wait_until("the server ends", || self.process.exit_status().is_some());
        let code = self.process.exit_status().and_then(|status| status.code());
        Outcome { code, stdout: self.process.stdout(), stderr: self.log() }
    }

    /// Asks the server to stop, and checks that it does so cleanly.
    #[track_caller]
    pub fn stop(mut self) -> Outcome {
        self.end(Signal::SIGTERM).exits(0)
    }

    pub fn log(&self) -> String {
        self.process.stderr()
    }
}

fn announced_url(stdout: &str) -> Option<String> {
    let (_, rest) = stdout.split_once("docpath is listening on ")?;
    Some(rest.split_once('\n')?.0.trim().to_owned())
}

impl Deref for Server {
    type Target = Client;

    fn deref(&self) -> &Client {
        &self.editor
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        if thread::panicking() {
            let log = self.log();
            let lines: Vec<_> = log.lines().collect();
            eprintln!("the server's log ends with:\n{}", lines[lines.len().saturating_sub(15)..].join("\n"));
            // A server that was killed could not stop its private Postgres.
            if self.site.dir().join(".docpath").exists() && self.process.exit_status().is_none() {
                self.end(Signal::SIGTERM);
            }
        }
    }
}
