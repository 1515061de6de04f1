//! Downloads, verifies and unpacks the pinned build of Postgres.

use std::env::consts::{ARCH, OS};
use std::fs::{self, File};
use std::io::{self, Read, Seek, Write};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use flate2::read::GzDecoder;
use sha2::{Digest, Sha256};
use ureq::Agent;
use ureq::tls::TlsConfig;

use crate::Options;
use crate::files;
use crate::locks::Held;

pub(crate) const MAJOR: u32 = 17;
const VERSION: &str = "17.4.0";

const MAX_CHECKSUM_BYTES: u64 = 4 << 10;
const MAX_ARCHIVE_BYTES: u64 = 256 << 20;
const MAX_UNPACKED_BYTES: u64 = 1 << 30;

/// Every failure here ends as one line of [`crate::Error::NoBinaries`].
type Failure = Box<dyn std::error::Error>;

/// Returns the `bin` directory of the build under `parent`, which appears whole or not at all.
pub(crate) fn install(options: &Options, parent: &Path) -> Result<PathBuf, Failure> {
    let name = format!("postgresql-{VERSION}-{}", target()?);
    let installed = parent.join(&name);
    let lock = files::open_private(&parent.join("download.lock"))?;
    let _alone = Held::exclusive(&lock)?;
    if !installed.exists() {
        let url = format!("{}/{VERSION}/{name}.tar.gz", options.mirror.trim_end_matches('/'));
        tracing::info!("no Postgres is installed, so downloading {VERSION} into {installed:?}");
        let archive = fetch_verified(&url, options.sha256.as_deref(), parent)?;
        let staging = tempfile::tempdir_in(parent)?;
        let unpacked = staging.path().join(&name);
        files::create_dirs(&unpacked, 0o755)?;
        unpack(archive, &name, staging.path())?;
        if !unpacked.join("bin/postgres").is_file() {
            return Err(format!("the archive has no {name}/bin/postgres").into());
        }
        files::rename_durably(&unpacked, &installed)?;
    }
    Ok(installed.join("bin"))
}

fn target() -> Result<String, Failure> {
    // A static docpath runs on any Linux, so the system decides and not the build.
    let musl = Path::new("/etc/alpine-release").exists();
    match (ARCH, OS) {
        ("x86_64" | "aarch64", "linux") if musl => Ok(format!("{ARCH}-unknown-linux-musl")),
        ("x86_64" | "aarch64", "linux") => Ok(format!("{ARCH}-unknown-linux-gnu")),
        ("x86_64" | "aarch64", "macos") => Ok(format!("{ARCH}-apple-darwin")),
        _ => Err(format!("there is no build for {OS} on {ARCH}").into()),
    }
}

fn fetch_verified(url: &str, pinned: Option<&str>, scratch: &Path) -> Result<File, Failure> {
    let expected = match pinned {
        Some(text) => find_checksum(text).ok_or("DOCPATH_PG_SHA256 is not 64 hex digits")?,
        None => {
            let mut text = Vec::new();
            fetch(&format!("{url}.sha256"), MAX_CHECKSUM_BYTES, &mut text)?;
            find_checksum(&String::from_utf8_lossy(&text)).ok_or("the .sha256 file holds no checksum")?
        }
    };
    let mut archive = tempfile::tempfile_in(scratch)?;
    let actual = fetch(url, MAX_ARCHIVE_BYTES, &mut archive)?;
    if actual != expected {
        return Err(format!("the archive's checksum is {actual}, not {expected}").into());
    }
    archive.rewind()?;
    Ok(archive)
}

fn find_checksum(text: &str) -> Option<String> {
    text.split_whitespace()
        .find(|word| word.len() == 64 && word.bytes().all(|byte| byte.is_ascii_hexdigit()))
        .map(str::to_ascii_lowercase)
}

/// Copies the body to `out` and returns its SHA-256.
fn fetch(url: &str, limit: u64, out: &mut impl Write) -> Result<String, Failure> {
    // Only the file's name: a mirror's URL may hold a password.
    let name = url.rsplit('/').next().unwrap_or_default();
    let response = agent(url).get(url).call().map_err(|error| format!("{name}: {error}"))?;
    let mut body = response.into_body().into_with_config().limit(limit).reader();
    let mut hasher = Sha256::new();
    let mut buffer = vec![0; 64 << 10];
    loop {
        let length = body.read(&mut buffer).map_err(|error| format!("{name}: {error}"))?;
        if length == 0 {
            return Ok(hex::encode(hasher.finalize()));
        }
        hasher.update(&buffer[..length]);
        out.write_all(&buffer[..length])?;
    }
}

fn agent(url: &str) -> Agent {
    #[allow(deprecated, reason = "sqlx uses ring, and a second provider would double the build")]
    let crypto = Arc::new(rustls::crypto::ring::default_provider());
    Agent::config_builder()
        .tls_config(TlsConfig::builder().unversioned_rustls_crypto_provider(crypto).build())
        // A redirect must not drop the encryption.
        .https_only(url.starts_with("https:"))
        .timeout_resolve(Some(Duration::from_secs(10)))
        .timeout_connect(Some(Duration::from_secs(10)))
        .timeout_recv_response(Some(Duration::from_secs(30)))
        .timeout_global(Some(Duration::from_secs(600)))
        .build()
        .into()
}

/// Unpacks into `staging`, refusing whatever would lie or point outside its folder `top`.
fn unpack(archive: File, top: &str, staging: &Path) -> Result<(), Failure> {
    let mut archive = tar::Archive::new(GzDecoder::new(archive).take(MAX_UNPACKED_BYTES));
    archive.set_mask(0o022);
    let descends =
        |path: &Path| path.components().all(|part| matches!(part, Component::Normal(_) | Component::CurDir));
    for entry in archive.entries()? {
        let mut entry = entry?;
        let path = entry.path()?.into_owned();
        let inside = path.strip_prefix(".").unwrap_or(&path).starts_with(top) && descends(&path);
        if !inside || entry.link_name()?.is_some_and(|target| !descends(&target)) {
            return Err(format!("the archive's entry {path:?} leads outside {top}").into());
        }
        let destination = staging.join(&path);
        if let Some(parent) = destination.parent() {
            files::create_dirs(parent, 0o755)?;
        }
        entry.unpack_in(staging)?;
        if fs::symlink_metadata(&destination)?.is_file() {
            File::open(&destination)?.sync_all()?;
        }
    }
    let mut rest = archive.into_inner();
    io::copy(&mut rest, &mut io::sink())?;
    if rest.limit() == 0 {
        return Err("the archive unpacks to more than 1 GiB".into());
    }
    Ok(())
}
