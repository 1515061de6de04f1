//! `token create`, `list` and `revoke`.

use clap::Subcommand;
use docpath_lifecycle::model::token::{Role, Token};
use docpath_lifecycle::service::configuration::Intent;
use docpath_lifecycle::service::tokens;
use docpath_lifecycle::store::Store;

use super::output::say;
use super::runner::with_store;
use super::site::SiteArgs;
use crate::error::{Error, Result};

#[derive(Subcommand)]
pub enum TokenCommand {
    /// Make a token and print it, once
    Create {
        /// What the change log calls its holder
        name: String,
        /// preview reads drafts and metrics; editor may do everything
        #[arg(long, value_name = "preview|editor")]
        role: Role,
    },
    /// Print each token's name, role and time of creation
    List,
    /// Remove a token; servers refuse it within a second
    Revoke {
        /// The token's name
        name: String,
    },
}

pub fn run(site: &SiteArgs, command: TokenCommand) -> Result<()> {
    let intent = if matches!(command, TokenCommand::List) { Intent::Read } else { Intent::Write };
    with_store(site, intent, async move |store| match command {
        TokenCommand::Create { name, role } => create(&*store, &name, role).await,
        TokenCommand::List => list(&*store).await,
        TokenCommand::Revoke { name } => revoke(&*store, &name).await,
    })
}

async fn create(store: &dyn Store, name: &str, role: Role) -> Result<()> {
    match tokens::create(store, name, role).await.map_err(Error)? {
        Some(secret) => say(secret),
        None => Err(Error::invalid(format!("a token named {name:?} exists; revoke it first"))),
    }
}

async fn list(store: &dyn Store) -> Result<()> {
    let tokens = store.tokens(None).await.map_err(Error::unavailable)?;
    let width = tokens.iter().map(|token| token.name.chars().count()).max().unwrap_or(0);
    tokens.iter().try_for_each(|Token { name, role, created_at }| {
        say(format_args!("{name:width$}  {:7}  {}", role.as_str(), created_at.format("%FT%TZ")))
    })
}

async fn revoke(store: &dyn Store, name: &str) -> Result<()> {
    if !store.remove_token(name).await.map_err(Error::unavailable)? {
        return Err(Error::invalid(format!("there is no token named {name:?}")));
    }
    say(format_args!("revoked {name}"))
}
