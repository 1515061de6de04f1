//! What every test needs: a database, a site on it, a server for the site and a client for the server.

mod api;
mod client;
mod database;
mod process;
mod receiver;
mod reply;
mod server;
mod site;

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::sync::Barrier;
use std::thread;
use std::time::{Duration, Instant};

use tempfile::TempDir;

pub use api::{CONFIG, Doc, each, list, serve, summary, text, warnings};
pub use client::{Client, encode};
pub use database::{Database, Session};
pub use process::{Outcome, Process};
pub use receiver::Receiver;
pub use reply::Reply;
pub use server::Server;
pub use site::{EDITOR_TOKEN, Site};

/// Only ever reached by a failing test, so it can be generous to a busy machine.
pub const PATIENCE: Duration = Duration::from_secs(120);

/// How many imports a server runs at once. It sheds the next.
pub const IMPORTS: usize = 4;

/// Polls until `reached` holds, and fails the test if it never does.
#[track_caller]
pub fn wait_until(goal: &str, mut reached: impl FnMut() -> bool) {
    let start = Instant::now();
    while !reached() {
        assert!(start.elapsed() < PATIENCE, "gave up waiting until {goal}");
        thread::sleep(Duration::from_millis(10));
    }
}

/// Runs `task(0)` to `task(count - 1)` on threads that start together.
pub fn concurrently<T: Send>(count: usize, task: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let (start, task) = (&Barrier::new(count), &task);
    thread::scope(|scope| {
        let spawn = |index| {
            scope.spawn(move || {
                start.wait();
                task(index)
            })
        };
        let threads: Vec<_> = (0..count).map(spawn).collect();
        threads.into_iter().map(|thread| thread.join().unwrap()).collect()
    })
}

/// A temporary directory that every account can enter, since root runs Postgres as another user.
pub fn open_temp_dir() -> TempDir {
    let dir = tempfile::Builder::new().prefix("docpath-test-").tempdir_in("/tmp").unwrap();
    fs::set_permissions(dir.path(), Permissions::from_mode(0o755)).unwrap();
    dir
}
