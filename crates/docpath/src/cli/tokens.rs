//! `token create`, `list` and `revoke`.

use std::sync::Arc;

use chrono::{DateTime, SubsecRound, TimeDelta, Utc};
use clap::{ArgGroup, Args, Subcommand};
use docpath_lifecycle::hooks::Hooks;
use docpath_lifecycle::model::token::{Grant, Right, Role, Token};
use docpath_lifecycle::service::configuration::{self, ConfigFile, Intent};
use docpath_lifecycle::service::{authenticator, tokens};
use docpath_lifecycle::store::Store;

use super::output::say;
use super::runner::{ACTOR, with_store};
use super::site::SiteArgs;
use crate::error::{Error, Result};

const TIME: &str = "%FT%TZ";

#[derive(Subcommand)]
pub enum TokenCommand {
    /// Make a token and print it, once
    Create(CreateArgs),
    /// Print each token's name, role or rights, time of creation and limits
    List,
    /// Remove a token; servers refuse it, and those that it has made, within a second
    Revoke {
        /// The token's name
        name: String,
    },
}

#[derive(Args)]
#[command(group = ArgGroup::new("may").required(true))]
pub struct CreateArgs {
    /// What the change log calls its holder
    name: String,
    /// preview reads drafts and metrics; editor may do everything
    #[arg(long, value_name = "preview|editor", group = "may")]
    role: Option<Role>,
    /// Some of drafts, write, publish, delete, redirects, import, changes and metrics, with commas
    #[arg(long, value_name = "RIGHTS", value_delimiter = ',', group = "may")]
    can: Option<Vec<Right>>,
    /// Only in this collection; repeatable
    #[arg(long = "collection", value_name = "NAME", value_delimiter = ',')]
    collections: Option<Vec<String>>,
    /// How long it lasts, such as 90s, 15m, 12h or 30d [default: until it is revoked]
    #[arg(long, value_name = "TIME", value_parser = lifetime)]
    expires: Option<TimeDelta>,
}

fn lifetime(text: &str) -> Result<TimeDelta, &'static str> {
    const LONGEST: TimeDelta = TimeDelta::days(36_500);
    let units = [('s', 1), ('m', 60), ('h', 3600), ('d', 86_400)];
    let seconds = units.iter().find_map(|(unit, seconds)| {
        Some(i64::from(text.strip_suffix(*unit)?.parse::<u32>().ok()?) * seconds)
    });
    let time = seconds.and_then(TimeDelta::try_seconds).filter(|time| !time.is_zero() && *time <= LONGEST);
    time.ok_or("expected a time such as 90s, 15m, 12h or 30d, and at most 100 years")
}

pub fn run(site: &SiteArgs, command: TokenCommand) -> Result<()> {
    let intent = if matches!(command, TokenCommand::List) { Intent::Read } else { Intent::Write };
    let names_collections = matches!(&command, TokenCommand::Create(args) if args.collections.is_some());
    let file = if names_collections { site.file()? } else { None };
    with_store(site, intent, async move |store| match command {
        TokenCommand::Create(args) => create(store, file, args).await,
        TokenCommand::List => list(&*store).await,
        TokenCommand::Revoke { name } => revoke(&*store, &name).await,
    })
}

async fn create(store: Arc<dyn Store>, file: Option<ConfigFile>, args: CreateArgs) -> Result<()> {
    let CreateArgs { name, role, can, mut collections, expires } = args;
    if let Some(names) = collections.take() {
        let service = configuration::open(store.clone(), Hooks::default(), file, Intent::Read, ACTOR).await;
        collections =
            Some(tokens::known_collections(&service.map_err(Error)?.catalog(), names).map_err(Error)?);
    }
    let expires_at = expires.map(|time| Utc::now().trunc_subsecs(3) + time);
    let grant = Grant { role: role.unwrap_or(Role::Editor), rights: can, collections, expires_at };
    let token = Token { name, grant, issuer: None };
    match authenticator::create(&*store, &token).await.map_err(Error)? {
        Some(secret) => say(secret),
        None => Err(Error::invalid(format!("a token named {:?} exists; revoke it first", token.name))),
    }
}

async fn list(store: &dyn Store) -> Result<()> {
    let tokens = store.tokens().await.map_err(Error::unavailable)?;
    let width = tokens.iter().map(|(token, _)| token.name.chars().count()).max().unwrap_or(0);
    tokens.iter().try_for_each(|(Token { name, grant, .. }, created_at)| {
        let rights =
            grant.rights.as_ref().map(|_| Vec::from_iter(grant.all_rights().map(Right::as_str)).join(","));
        let may = rights.as_deref().unwrap_or(grant.role.as_str());
        let place =
            grant.collections.as_ref().map(|names| format!("  in {}", names.join(","))).unwrap_or_default();
        let end = grant
            .expires_at
            .map(|end: DateTime<Utc>| format!("  until {}", end.format(TIME)))
            .unwrap_or_default();
        say(format_args!("{name:width$}  {may:7}  {}{place}{end}", created_at.format(TIME)))
    })
}

async fn revoke(store: &dyn Store, name: &str) -> Result<()> {
    if !store.remove_token(name).await.map_err(Error::unavailable)? {
        return Err(Error::invalid(format!("there is no token named {name:?}")));
    }
    say(format_args!("revoked {name}"))
}
