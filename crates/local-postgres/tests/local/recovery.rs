use std::fs;

use nix::sys::signal::{Signal, kill};

use crate::holder::Holder;
use crate::support::*;

#[test]
fn an_orphaned_server_is_adopted_and_then_stopped() {
    let sandbox = Sandbox::new();
    let url = Holder::start(&sandbox.options("data")).kill();
    let orphan = postmaster(&url);

    let postgres = sandbox.start("data");
    assert_eq!(postmaster(postgres.url()), orphan);
    drop(postgres);
    assert!(!answers(&url));
}

#[test]
fn commits_survive_killing_both_processes() {
    let sandbox = Sandbox::new();
    let url = Holder::start(&sandbox.options("data")).kill();
    write_note(&url, "committed");
    kill(postmaster(&url), Signal::SIGKILL).unwrap();

    assert_eq!(notes(sandbox.start("data").url()), "committed");
}

#[test]
fn a_killed_server_comes_back_at_the_url_that_others_hold() {
    let sandbox = Sandbox::new();
    let survivor = sandbox.start("data");
    write_note(survivor.url(), "committed");
    kill(postmaster(survivor.url()), Signal::SIGKILL).unwrap();

    drop(sandbox.start("data"));
    let url = survivor.url().to_owned();
    assert_eq!(notes(&url), "committed");
    drop(survivor);
    assert!(!answers(&url));
}

#[test]
fn a_stale_pid_that_names_a_zombie_or_a_live_process_is_ignored() {
    let sandbox = Sandbox::new();
    let postgres = sandbox.start("data");
    let pid_file = postgres.cluster_dir().join("postmaster.pid");
    let recorded = fs::read_to_string(&pid_file).unwrap();
    drop(postgres);

    let mut zombie =
        INSTALLED.command("postgres").arg("--version").stdout(std::process::Stdio::null()).spawn().unwrap();
    let neighbour = sandbox.start("neighbour");
    for pid in [zombie.id().to_string(), postmaster(neighbour.url()).to_string()] {
        let (_, rest) = recorded.split_once('\n').unwrap();
        fs::write(&pid_file, format!("{pid}\n{rest}")).unwrap();
        assert!(answers(sandbox.start("data").url()));
    }
    assert!(answers(neighbour.url()));
    zombie.wait().unwrap();
}

#[test]
fn a_deleted_socket_is_restored() {
    let sandbox = Sandbox::new();
    let first = sandbox.start("data");
    fs::remove_dir_all(socket_dir(first.url())).unwrap();

    let _second = sandbox.start("data");
    assert!(answers(first.url()));
}

#[test]
fn a_server_started_by_hand_is_left_alone() {
    let sandbox = Sandbox::new();
    let data = sandbox.start("data").cluster_dir().to_owned();
    let run = sandbox.path("run");
    INSTALLED.create_dir(&run).unwrap();
    let pg_ctl = |args: &[&str]| {
        succeed(INSTALLED.command("pg_ctl").arg("-D").arg(&data).arg("-l").arg(run.join("log")).args(args))
    };
    pg_ctl(&["start", "-o", &format!("-h '' -k {}", run.display())]);

    let refusal = sandbox.refusal("data");
    pg_ctl(&["stop"]);
    assert!(refusal.contains("did not start"), "{refusal}");
}

#[test]
fn a_failed_start_quotes_the_log() {
    let sandbox = Sandbox::new();
    let config = sandbox.start("data").cluster_dir().join("postgresql.auto.conf");
    fs::write(config, "work_mem = 'plenty'\n").unwrap();

    let refusal = sandbox.refusal("data");
    assert!(refusal.contains("work_mem"), "{refusal}");
}
