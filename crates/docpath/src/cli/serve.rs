//! `serve`.

use std::io;
use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr, ToSocketAddrs};
use std::time::Duration;

use clap::builder::BoolishValueParser;
use clap::{Args, value_parser};
use nix::sys::resource::{Resource, getrlimit, rlim_t, setrlimit};
use tokio::net::{TcpListener, TcpSocket};

use super::output::say;
use super::site::SiteArgs;
use super::{runner, sample};
use crate::builder::Builder;
use crate::error::{Error, Result};
use crate::server::{Server, check_webhooks};

/// A burst of new connections past the backlog waits a second for a retry.
const BACKLOG: u32 = 4096;

#[derive(Args)]
#[command(
    after_help = "DOCPATH_TOKEN sets an editor token. With no token at all, serve makes and prints one."
)]
pub struct ServeArgs {
    /// Where to listen; port 0 takes a free one
    #[arg(long, env = "DOCPATH_LISTEN", default_value = "127.0.0.1:7878", value_name = "HOST:PORT")]
    #[arg(value_parser = address)]
    listen: SocketAddr,
    /// Load a small example site, once
    #[arg(long, env = "DOCPATH_SAMPLE", value_parser = BoolishValueParser::new())]
    sample: bool,
    /// The most MiB of cached answers; 0 turns the cache off [default: 1024]
    #[arg(long, env = "DOCPATH_CACHE_MB", value_name = "N")]
    cache_mb: Option<u32>,
    /// An origin whose pages may call the API, or * for all; repeatable
    #[arg(long, env = "DOCPATH_CORS_ORIGIN", value_delimiter = ',', value_name = "ORIGIN")]
    cors_origin: Vec<String>,
    /// A standby to read published documents from
    #[arg(long, env = "DOCPATH_REPLICA_URL", hide_env_values = true, value_name = "URL")]
    replica_url: Option<String>,
    /// The most pooled connections to the database [default: 16]
    #[arg(long, env = "DOCPATH_POOL_SIZE", value_parser = value_parser!(u32).range(1..=10_000), value_name = "N")]
    pool_size: Option<u32>,
    /// How long browsers and CDNs may keep a public answer [default: 5]
    #[arg(long, env = "DOCPATH_MAX_AGE", value_name = "SECONDS")]
    max_age: Option<u32>,
    /// How long cached answers are served while the database is down [default: 3600]
    #[arg(long, env = "DOCPATH_SERVE_STALE", value_name = "SECONDS")]
    serve_stale: Option<u32>,
}

fn address(text: &str) -> Result<SocketAddr, String> {
    let found =
        text.to_socket_addrs().map_err(|error| format!("{error}; expected one like 127.0.0.1:7878"))?;
    // `localhost` has two, and more clients try IPv4.
    found.min_by_key(SocketAddr::is_ipv6).ok_or_else(|| "the host has no address".to_owned())
}

pub fn run(site: &SiteArgs, args: ServeArgs) -> Result<()> {
    let builder = builder(site, &args)?;
    if let Err(error) = raise_open_file_limit() {
        tracing::warn!(%error, "cannot raise the limit on open files");
    }
    let (runtime, mut stop) = runner::runtime()?;
    runtime.block_on(async {
        let (listener, address) = listen(args.listen).map_err(|error| {
            Error::unavailable(format!("cannot listen on {}: {error}; see --listen", args.listen))
        })?;
        match stop.or(prepare(builder, address, args.sample)).await {
            Some(server) => server?.serve(listener, stop.requested()).await,
            None => Ok(()),
        }
    })
}

/// The usual limit of 1,024 would end new connections long before the server sheds any.
fn raise_open_file_limit() -> nix::Result<()> {
    const ENOUGH: rlim_t = 10_240;
    let (soft, hard) = getrlimit(Resource::RLIMIT_NOFILE)?;
    setrlimit(Resource::RLIMIT_NOFILE, soft.max(ENOUGH).min(hard), hard)
}

fn builder(site: &SiteArgs, args: &ServeArgs) -> Result<Builder> {
    // It has no flag, because other users can read a process's arguments.
    let token = std::env::var_os("DOCPATH_TOKEN").unwrap_or_default();
    let file = site.file()?;
    // Before the file is put in force, so that a start that fails changes nothing.
    file.iter().try_for_each(|file| check_webhooks(&file.config))?;
    let mut builder = Builder::from_file(file).token(token.to_string_lossy());
    builder = args.cors_origin.iter().fold(builder, Builder::cors_origin);
    if let Some(size) = args.cache_mb {
        builder = builder.cache_mb(size);
    }
    builder.location = site.location();
    builder.location.replica_url.clone_from(&args.replica_url);
    builder.location.pool_size = args.pool_size;
    let seconds = |count: u32| Duration::from_secs(count.into());
    builder.http.max_age = args.max_age.map_or(builder.http.max_age, seconds);
    builder.http.serve_stale_for = args.serve_stale.map_or(builder.http.serve_stale_for, seconds);
    Ok(builder)
}

fn listen(address: SocketAddr) -> io::Result<(TcpListener, SocketAddr)> {
    let socket = if address.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
    socket.set_reuseaddr(true)?;
    socket.bind(address)?;
    let bound = socket.local_addr()?;
    Ok((socket.listen(BACKLOG)?, bound))
}

async fn prepare(builder: Builder, address: SocketAddr, with_sample: bool) -> Result<Server> {
    let server = builder.prepare().await?;
    check_webhooks(&server.service.catalog().config)?;
    if with_sample {
        sample::load(&server.service).await?;
    }
    server.warn_of_missing_homes().await;
    let token = server.first_token().await?;
    greet(address, if with_sample { "/about" } else { "/" }, token)?;
    Ok(server)
}

fn greet(mut address: SocketAddr, example_url: &str, token: Option<String>) -> Result<()> {
    say(format_args!("docpath is listening on http://{address}"))?;
    if address.ip().is_unspecified() {
        address.set_ip(if address.is_ipv4() {
            Ipv4Addr::LOCALHOST.into()
        } else {
            Ipv6Addr::LOCALHOST.into()
        });
    }
    say(format_args!("The console is at http://{address}/admin. Or try:"))?;
    say(format_args!("  curl 'http://{address}/v1/resolve?url={example_url}'"))?;
    token.map_or(Ok(()), |token| say(format_args!("Your editor token, shown only this once: {token}")))
}
