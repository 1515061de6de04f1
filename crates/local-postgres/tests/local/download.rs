//! The download, from a mirror on loopback.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::{fs, thread};

use docpath_local_postgres::{Binaries, LocalPostgres, Options};
use flate2::{Compression, write::GzEncoder};
use sha2::{Digest, Sha256};
use tar::{EntryType, Header};

use crate::support::*;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Fault {
    None,
    Missing,
    WrongChecksum,
    NoChecksum,
    CutConnection,
    CutArchive,
    /// An extra entry: its path under the top folder, and its link target if it has one.
    Entry(&'static str, Option<&'static str>),
}

/// Scripts that hand over to the installed Postgres.
fn archive(top: &str, fault: Fault) -> Vec<u8> {
    let mut tar = tar::Builder::new(GzEncoder::new(Vec::new(), Compression::fast()));
    let mut add = |path: &str, link: Option<&str>, content: &str| {
        let mut header = Header::new_gnu();
        // Written raw, as the builder refuses a bad path.
        let path = format!("{top}/{path}");
        header.as_old_mut().name[..path.len()].copy_from_slice(path.as_bytes());
        if let Some(link) = link {
            header.set_entry_type(EntryType::Symlink);
            header.set_link_name(link).unwrap();
        }
        header.set_mode(0o755);
        header.set_size(content.len() as u64);
        header.set_cksum();
        tar.append(&header, content.as_bytes()).unwrap();
    };
    for program in ["postgres", "initdb"] {
        let script = format!("#!/bin/sh\nexec '{}/{program}' \"$@\"\n", INSTALLED.dir().display());
        add(&format!("bin/{program}"), None, &script);
    }
    add("bin/postmaster", Some("postgres"), "");
    if let Fault::Entry(path, link) = fault {
        add(path, link, "");
    }
    let mut bytes = tar.into_inner().unwrap().finish().unwrap();
    if fault == Fault::CutArchive {
        bytes.truncate(bytes.len() - 20);
    }
    bytes
}

fn response(path: &str, fault: Fault) -> Vec<u8> {
    let file = path.strip_prefix("/17.4.0/").unwrap();
    let (top, suffix) = file.split_once(".tar.gz").unwrap();
    let archive = archive(top, fault);
    let (status, body) = match (suffix, fault) {
        (_, Fault::Missing) | (".sha256", Fault::NoChecksum) => (404, Vec::new()),
        (".sha256", Fault::WrongChecksum) => (200, "0".repeat(64).into()),
        (".sha256", _) => (200, format!("{}  {top}.tar.gz\n", hex::encode(Sha256::digest(&archive))).into()),
        _ => (200, archive),
    };
    let unsent = usize::from(suffix.is_empty() && fault == Fault::CutConnection);
    let length = body.len() + unsent;
    let head = format!("HTTP/1.1 {status} X\r\nConnection: close\r\nContent-Length: {length}\r\n\r\n");
    [head.into_bytes(), body].concat()
}

fn with_mirror(sandbox: &Sandbox, fault: Fault) -> Options {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let mirror = format!("http://{}/", listener.local_addr().unwrap());
    thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            let head: Vec<_> = BufReader::new(&stream)
                .lines()
                .map(Result::unwrap)
                .take_while(|line| !line.is_empty())
                .collect();
            let path = head[0].split(' ').nth(1).unwrap();
            stream.write_all(&response(path, fault)).unwrap();
        }
    });
    Options { bin_dir: None, search_dirs: Vec::new(), mirror, sha256: None, ..sandbox.options("data") }
}

#[test]
fn a_good_archive_is_installed_once_and_serves() {
    let sandbox = Sandbox::new();
    let postgres = LocalPostgres::start(&with_mirror(&sandbox, Fault::None)).unwrap();
    assert!(answers(postgres.url()));

    let kept = Binaries::find(&with_mirror(&sandbox, Fault::Missing)).unwrap();
    assert!(kept.dir().starts_with(sandbox.path("")));
}

#[test]
fn a_bad_download_leaves_nothing_and_says_how_to_install() {
    for (fault, cause) in [
        (Fault::Missing, "404"),
        (Fault::NoChecksum, ".sha256: "),
        (Fault::WrongChecksum, "checksum is"),
        (Fault::CutConnection, ".tar.gz: "),
        (Fault::CutArchive, "the download failed"),
        (Fault::Entry("../../escaped", None), "leads outside"),
        (Fault::Entry("lib", Some("../..")), "leads outside"),
        (Fault::Entry("lib", Some("/nonexistent")), "leads outside"),
    ] {
        let sandbox = Sandbox::new();
        let refusal = Binaries::find(&with_mirror(&sandbox, fault)).unwrap_err().to_string();
        assert!(refusal.contains(cause), "{fault:?}: {refusal}");
        assert!(refusal.lines().last().unwrap().contains("postgresql"), "{refusal}");

        let parent = sandbox.path(if is_root() { "system" } else { "data" });
        let left: Vec<_> = fs::read_dir(parent).unwrap().map(|entry| entry.unwrap().file_name()).collect();
        assert_eq!(left, ["download.lock"], "{fault:?}");
    }
}

#[test]
fn a_checksum_in_the_settings_replaces_the_mirrors() {
    let sandbox = Sandbox::new();
    let find = |fault, sha256: &str| {
        Binaries::find(&Options { sha256: Some(sha256.to_owned()), ..with_mirror(&sandbox, fault) })
            .map_err(|error| error.to_string())
    };
    assert!(find(Fault::None, "abc").unwrap_err().contains("not 64 hex digits"));

    let refusal = find(Fault::None, &"1".repeat(64)).unwrap_err();
    let actual = &refusal.split_once("checksum is ").unwrap().1[..64];
    find(Fault::NoChecksum, &actual.to_uppercase()).unwrap();
}
