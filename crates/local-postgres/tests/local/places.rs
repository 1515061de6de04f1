//! Data directories that are deleted, moved or copied. For root, the cluster of one under
//! `closed` lives in the system directory, and that of one under `open` lives inside it.

use std::fs;
use std::process::Command;

use crate::support::*;

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.dir("open", 0o755);
    sandbox.dir("closed", 0o700);
    sandbox
}

fn copy(sandbox: &Sandbox, from: &str, to: &str) {
    succeed(Command::new("cp").arg("-R").arg(sandbox.path(from)).arg(sandbox.path(to)));
}

#[test]
fn a_deleted_directory_starts_empty_even_while_its_server_runs() {
    let sandbox = sandbox();
    for dir in ["open/data", "closed/data"] {
        let old = sandbox.start(dir);
        write_note(old.url(), "gone");
        fs::remove_dir_all(sandbox.path(dir)).unwrap();

        let new = sandbox.start(dir);
        drop(old);
        assert!(is_empty(new.url()), "{dir}");
    }
}

#[test]
fn a_moved_directory_keeps_its_data() {
    let sandbox = sandbox();
    write_note(sandbox.start("open/a").url(), "kept");
    for [from, to] in [["open/a", "open/b"], ["open/b", "closed/c"], ["closed/c", "closed/d"]] {
        fs::rename(sandbox.path(from), sandbox.path(to)).unwrap();
        assert_eq!(notes(sandbox.start(to).url()), "kept", "{to}");
    }
    assert!(is_empty(sandbox.start("closed/c").url()));
}

#[test]
fn a_copy_is_independent_of_its_original() {
    let sandbox = sandbox();
    for [original, duplicate] in [["open/a", "open/b"], ["closed/a", "closed/b"]] {
        write_note(sandbox.start(original).url(), "both");
        copy(&sandbox, original, duplicate);

        let duplicate = sandbox.start(duplicate);
        write_note(duplicate.url(), "copy");
        assert_eq!(notes(duplicate.url()), "both copy");
        assert_eq!(notes(sandbox.start(original).url()), "both");
    }
}

#[test]
fn a_copy_never_shares_a_running_server() {
    let sandbox = sandbox();
    let original = sandbox.start("closed/a");
    copy(&sandbox, "closed/a", "closed/b");
    if is_root() {
        let refusal = sandbox.refusal("closed/b");
        assert!(refusal.contains("is in use"), "{refusal}");
    } else {
        assert_ne!(postmaster(sandbox.start("closed/b").url()), postmaster(original.url()));
    }
    assert!(answers(original.url()));
}

#[test]
fn a_pointer_that_cannot_be_followed_is_refused() {
    let sandbox = sandbox();
    fs::write(sandbox.path("open/postgres-location"), "/no/such/cluster\n").unwrap();
    let refusal = sandbox.refusal("open");
    let cause = if is_root() { "/no/such/cluster" } else { "set up by root" };
    assert!(refusal.contains(cause), "{refusal}");
}
