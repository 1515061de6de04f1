use std::os::unix::fs::MetadataExt;
use std::{env, fs};

use crate::holder::Holder;
use crate::support::*;

#[test]
fn other_users_cannot_connect_wherever_the_socket_is() {
    let sandbox = Sandbox::new();
    for name in ["a b&c=%41+ü", "comma,d", &"long".repeat(30)] {
        let postgres = sandbox.start(name);
        assert!(answers(postgres.url()), "{name}");
        let socket_dir = socket_dir(postgres.url());
        assert_eq!(mode(&socket_dir), 0o700);
        if is_root() {
            let refused = as_stranger(&mut psql(postgres.url(), "select 1")).output().unwrap();
            assert!(String::from_utf8_lossy(&refused.stderr).contains("Permission denied"));
        }
        drop(postgres);
        assert!(!socket_dir.exists());
    }
}

#[test]
fn a_private_home_with_a_space_works_and_stays_private() {
    let sandbox = Sandbox::new();
    let home = sandbox.dir("my home", 0o700);
    write_note(sandbox.start("my home/.docpath").url(), "kept");

    let postgres = sandbox.start("my home/.docpath");
    assert_eq!(notes(postgres.url()), "kept");
    assert_eq!(mode(&home), 0o700);
    assert_ne!(fs::metadata(postgres.cluster_dir()).unwrap().uid(), 0);
    let expected = if is_root() { sandbox.path("system") } else { home };
    assert!(postgres.cluster_dir().starts_with(expected));
}

#[test]
fn an_ordinary_user_keeps_the_data_in_the_data_directory() {
    let sandbox = Sandbox::new();
    sandbox.dir("everyone", 0o777);
    // The build directory may be closed to other accounts.
    let program = sandbox.path("holder");
    succeed(std::process::Command::new("cp").arg(env::current_exe().unwrap()).arg(&program));
    set_mode(&program, 0o755);
    let mut command = Holder::command(&program, &sandbox.options("everyone/my data"));
    if is_root() {
        as_stranger(&mut command);
    }

    let first = Holder::spawn(&mut command);
    write_note(&first.url, "mine");
    first.finish();
    // As root, this is `sudo docpath` in between.
    write_note(sandbox.start("everyone/my data").url(), "sudo");

    let second = Holder::spawn(&mut command);
    assert_eq!(notes(&second.url), "mine sudo");
    second.finish();
    assert_eq!(mode(&sandbox.path("everyone/my data/postgres")), 0o700);
    assert!(!sandbox.path("system").exists());
}
