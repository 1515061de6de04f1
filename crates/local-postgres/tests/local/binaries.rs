use std::fs;

use docpath_local_postgres::{Binaries, LocalPostgres, Options};

use crate::support::*;

#[test]
fn data_from_another_major_names_the_version_it_needs() {
    let sandbox = Sandbox::new();
    let version = sandbox.start("data").cluster_dir().join("PG_VERSION");
    fs::write(version, "99\n").unwrap();

    let refusal = sandbox.refusal("data");
    assert!(refusal.contains("needs Postgres 99"), "{refusal}");
}

#[test]
fn the_search_passes_over_versions_that_do_not_fit() {
    let sandbox = Sandbox::new();
    let [too_old, newer] = ["13.4", "99.1"].map(|version| {
        let dir = sandbox.dir(version, 0o755);
        let script = format!("#!/bin/sh\necho 'postgres (PostgreSQL) {version}'\n");
        // Another process writes it, as a program that this one has had open may be busy.
        let write = r#"printf %s "$0" > postgres && chmod 755 postgres && touch initdb"#;
        succeed(std::process::Command::new("sh").args(["-c", write, &script]).current_dir(&dir));
        dir
    });
    let options = Options {
        bin_dir: None,
        search_dirs: vec![too_old, newer.clone(), INSTALLED.dir().to_owned()],
        ..sandbox.options("data")
    };
    assert_eq!(Binaries::find(&options).unwrap().dir(), newer);

    write_note(sandbox.start("data").url(), "kept");
    assert_eq!(notes(LocalPostgres::start(&options).unwrap().url()), "kept");
}

#[test]
fn a_missing_library_is_named_with_its_package() {
    let sandbox = Sandbox::new();
    let dir = sandbox.dir("bin", 0o755);
    let script = "#!/bin/sh\necho 'postgres: error while loading shared libraries: libxml2.so.2: cannot open' >&2; exit 127";
    let write = r#"printf %s "$0" > postgres && chmod 755 postgres"#;
    succeed(std::process::Command::new("sh").args(["-c", write, script]).current_dir(&dir));
    let refusal =
        Binaries::find(&Options { bin_dir: Some(dir), ..sandbox.options("data") }).unwrap_err().to_string();
    assert!(refusal.contains("This system lacks libxml2.so.2 (libxml2)"), "{refusal}");
}

#[test]
fn a_wrong_setting_is_reported_and_not_replaced() {
    let sandbox = Sandbox::new();
    let options = Options { bin_dir: Some(sandbox.path("nowhere")), ..sandbox.options("data") };
    let refusal = Binaries::find(&options).unwrap_err().to_string();
    assert!(refusal.contains("nowhere"), "{refusal}");
}
