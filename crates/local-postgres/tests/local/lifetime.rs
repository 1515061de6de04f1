use std::{fs, thread};

use crate::holder::Holder;
use crate::support::*;

#[test]
fn a_restart_keeps_the_data() {
    let sandbox = Sandbox::new();
    let first = sandbox.start("data");
    let url = first.url().to_owned();
    write_note(&url, "kept");
    let pid_file = first.cluster_dir().join("postmaster.pid");
    drop(first);
    assert!(!answers(&url));
    assert!(!pid_file.exists(), "the shutdown is clean");

    let second = sandbox.start("data");
    assert_eq!(second.url(), url);
    assert_eq!(notes(&url), "kept");
    assert_eq!(fs::read_to_string(sandbox.path("data/.gitignore")).unwrap(), "*\n");
}

#[test]
fn the_server_is_durable_utf8_and_off_the_network() {
    let sandbox = Sandbox::new();
    let postgres = sandbox.start("data");
    for (setting, value) in [
        ("fsync", "on"),
        ("synchronous_commit", "on"),
        ("server_encoding", "UTF8"),
        ("listen_addresses", ""),
        ("shared_buffers", "256MB"),
        ("max_wal_size", "4GB"),
    ] {
        assert_eq!(sql(postgres.url(), &format!("show {setting}")), value);
    }
}

#[test]
fn the_last_process_to_leave_stops_the_server() {
    let sandbox = Sandbox::new();
    let starter = Holder::start(&sandbox.options("data"));
    let url = starter.url.clone();
    let server = postmaster(&url);

    drop(sandbox.start("data"));
    assert_eq!(postmaster(&url), server, "a guest leaves the starter's server");

    let guest = sandbox.start("data");
    starter.finish();
    assert_eq!(postmaster(&url), server, "the starter leaves a guest's server");

    drop(guest);
    assert!(!answers(&url));
}

#[test]
fn simultaneous_first_starts_share_one_server() {
    let sandbox = Sandbox::new();
    sandbox.dir("home", 0o700);
    let options = sandbox.options("home/data");
    let holders = thread::scope(|scope| {
        [(); 6].map(|()| scope.spawn(|| Holder::start(&options))).map(|start| start.join().unwrap())
    });
    let url = holders[0].url.clone();
    assert!(holders.iter().all(|holder| holder.url == url && answers(&url)));

    thread::scope(|scope| {
        for holder in holders {
            scope.spawn(|| holder.finish());
        }
    });
    assert!(!answers(&url));
}
