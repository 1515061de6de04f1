//! Which configuration a command runs by, and putting one in force.

use std::sync::Arc;
use std::time::Duration;

use chrono::Utc;
use docpath_core::config::{Config, STARTER};
use docpath_routing::outline::Visibility;
use docpath_routing::resolve::PathQuery;
use docpath_routing::rules::RuleIndex;

use super::compare::{Extent, compare};
use super::restructure::restructure;
use crate::error::{Error, Result};
use crate::hooks::Hooks;
use crate::model::change::NewChange;
use crate::model::change_set::ChangeSet;
use crate::model::need::Lock;
use crate::model::registry::{Effect, Impact, Registry};
use crate::plan::transition::{self, Transition};
use crate::service::session::Session;
use crate::service::state::Service;
use crate::service::titles;
use crate::store::{Purpose, Store, Transaction};

/// The connection of a server that has just ended lingers for a moment.
const LOOKS_FOR_A_SERVER: u32 = 10;
const BETWEEN_LOOKS: Duration = Duration::from_millis(50);

/// A valid configuration, with the text that the database keeps of it.
#[derive(Debug, Clone)]
pub struct ConfigFile {
    /// The text.
    pub source: String,
    /// What it says.
    pub config: Config,
}

/// What a command is going to do.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Intent {
    /// It stores nothing, so its file is not put in force either.
    Read,
    /// It writes, so its file is applied first.
    Write,
}

/// The service of a database. Without a file it runs by the configuration in force.
pub async fn open(
    store: Arc<dyn Store>,
    hooks: Hooks,
    file: Option<ConfigFile>,
    intent: Intent,
    actor: &str,
) -> Result<Service> {
    let session = Session::new(&*store, Purpose::Bulk);
    let opened = async {
        let tx = session.tx().await?;
        let rules = RuleIndex::new(tx.rule_summary(None).await?.unwrap_or_default(), None);
        let mut registry = tx.registry().await?;
        let mut file = to_put_in_force(tx, &registry, file).await?;
        if file.is_some() && intent == Intent::Write {
            // Another process may be doing the same, and come first.
            session.lock(Lock::Bulk).await?;
            registry = tx.registry().await?;
            file = to_put_in_force(tx, &registry, file).await?;
        }
        let Some(ConfigFile { source, config }) = file else {
            let catalog = transition::in_force(&registry, &hooks)?;
            return Ok((
                Arc::new(catalog.ok_or_else(|| Error::invalid("the database", "has no configuration"))?),
                rules,
                None,
            ));
        };
        let transition = Transition::new(registry, &source, &config, &hooks, Utc::now())?;
        for name in hooks.collections() {
            transition.after.collection_option(name)?;
        }
        let catalog = transition.after.clone();
        if intent == Intent::Read {
            return Ok((catalog, rules, Some(transition)));
        }
        put_in_force(&session, &transition, &rules, false, actor).await.map(|_| (catalog, rules, None))
    };
    let (catalog, rules, unapplied) = session.finish(opened.await).await?;
    for name in hooks.collections() {
        catalog.collection_option(name)?;
    }
    drop(session);
    if intent == Intent::Write {
        titles::refresh(&*store, &catalog).await;
    }
    let mut service = Service::new(store, hooks, catalog, rules);
    service.unapplied = unapplied;
    Ok(service)
}

/// The file to go by, unless that is the configuration in force.
async fn to_put_in_force(
    tx: &dyn Transaction,
    registry: &Registry,
    file: Option<ConfigFile>,
) -> Result<Option<ConfigFile>> {
    let Some((in_force, replaced)) = registry.configurations.split_last() else {
        return file.map_or_else(|| starter(registry), Ok).map(Some);
    };
    let is = |stored| {
        transition::parse(stored).is_ok_and(|stored| file.as_ref().is_none_or(|file| file.config == stored))
    };
    if file.is_none() || is(in_force) {
        return Ok(None);
    }
    if replaced.iter().any(is) && has_running_server(tx).await? {
        tracing::warn!(
            "this configuration has been replaced, and a server is running: using the one in force. \
             To go back to it, run `docpath apply`"
        );
        return Ok(None);
    }
    Ok(file)
}

async fn has_running_server(tx: &dyn Transaction) -> Result<bool> {
    for _ in 0..LOOKS_FOR_A_SERVER {
        if !tx.has_running_server().await? {
            return Ok(false);
        }
        tokio::time::sleep(BETWEEN_LOOKS).await;
    }
    Ok(true)
}

/// The starter, unless release 0.1.0 has used the database with other collections.
fn starter(registry: &Registry) -> Result<ConfigFile> {
    let config = Config::parse(STARTER).map_err(|problems| Error::invalid("the starter", problems))?;
    let stored = &registry.collections;
    let is_same = stored.len() == config.collections.len()
        && stored.iter().all(|row| {
            config
                .collections
                .get(&row.name)
                .is_some_and(|own| (&own.fingerprint, own.nested) == (&row.fingerprint, row.nested))
        });
    if !stored.is_empty() && !is_same {
        let names: Vec<_> = stored.iter().map(|row| row.name.as_str()).collect();
        let problem = format_args!(
            "has collections of its own ({}), and has not stored their configuration yet: name its file with --config",
            names.join(", ")
        );
        return Err(Error::invalid("the database", problem));
    }
    tracing::info!("no docpath.toml here: using the starter configuration (see `docpath init`)");
    Ok(ConfigFile { source: STARTER.to_owned(), config })
}

/// What applying a file would do to every URL that answers today. It stores nothing.
pub async fn plan(store: &dyn Store, file: Option<ConfigFile>) -> Result<Impact> {
    let session = Session::new(store, Purpose::Bulk);
    let planned = async {
        let tx = session.tx().await?;
        let (transition, rules) = prepare(tx, file).await?;
        let mut impact = compare(tx, &transition, &rules, Extent::Everything).await?;
        restructure(tx, &transition, &mut impact).await.map(|_| impact)
    };
    let planned = planned.await;
    session.discard().await;
    planned
}

/// Puts a file in force, in one transaction. Returns how many URLs are gone, unless it was in force already.
pub async fn apply(
    store: &dyn Store,
    file: Option<ConfigFile>,
    allow_gone: bool,
    actor: &str,
) -> Result<Option<u64>> {
    let session = Session::new(store, Purpose::Bulk);
    let applied = async {
        session.lock(Lock::Bulk).await?;
        let (transition, rules) = prepare(session.tx().await?, file).await?;
        if transition.before.as_ref().is_some_and(|before| before.config == transition.after.config) {
            return Ok(None);
        }
        let gone = put_in_force(&session, &transition, &rules, allow_gone, actor).await?;
        Ok(Some((gone, transition.after)))
    };
    let Some((gone, catalog)) = session.finish(applied.await).await? else { return Ok(None) };
    drop(session);
    titles::refresh(store, &catalog).await;
    Ok(Some(gone))
}

async fn prepare(tx: &dyn Transaction, file: Option<ConfigFile>) -> Result<(Transition, RuleIndex)> {
    let registry = tx.registry().await?;
    let ConfigFile { source, config } = match (file, registry.configurations.last()) {
        (Some(file), _) => file,
        (None, Some(stored)) => {
            ConfigFile { source: stored.source.clone(), config: transition::parse(stored)? }
        }
        (None, None) => starter(&registry)?,
    };
    let rules = RuleIndex::new(tx.rule_summary(None).await?.unwrap_or_default(), None);
    Ok((Transition::new(registry, &source, &config, &Hooks::default(), Utc::now())?, rules))
}

/// The caller holds the lock on bulk changes. Writers wait only once the URLs have been compared.
async fn put_in_force(
    session: &Session<'_>,
    transition: &Transition,
    rules: &RuleIndex,
    allow_gone: bool,
    actor: &str,
) -> Result<u64> {
    let tx = session.tx().await?;
    let mut impact = compare(tx, transition, rules, Extent::Losses).await?;
    session.lock(Lock::Reconfiguration).await?;
    let webhooks = &transition.after.config.webhooks;
    tx.register_webhooks(&Vec::from_iter(webhooks.iter().map(|webhook| webhook.url.as_str()))).await?;
    let violations = restructure(tx, transition, &mut Impact::default()).await?;
    if !violations.is_empty() {
        let problem = format_args!(
            "does not fit the stored documents; nothing was changed:\n  {}",
            violations.join("\n  ")
        );
        return Err(Error::invalid("the configuration", problem));
    }
    let (conflicts, gone) = (impact.count(Effect::Conflict), impact.count(Effect::Gone));
    if conflicts > 0 || (gone > 0 && !allow_gone) {
        impact.examples.retain(|example| example.effect < Effect::Moved);
        return Err(refusal(&impact));
    }
    tx.register(&transition.registries[1]).await?;
    if transition.before.is_some() {
        let changes = vec![NewChange::configured()];
        tx.apply(&ChangeSet { changes, ..ChangeSet::new(actor, transition.after.generation) }).await?;
    }
    Ok(gone)
}

fn refusal(impact: &Impact) -> Error {
    let (conflicts, gone) = (impact.count(Effect::Conflict), impact.count(Effect::Gone));
    let examples: String =
        impact.examples.iter().map(|e| format!("\n  {}: {} becomes {}", e.url, e.before, e.after)).collect();
    let way_forward = match conflicts {
        0 => {
            "If that is meant, run `docpath apply --allow-gone`. For a new name, set renamed_from on the collection."
        }
        _ => "Move or remove one side of each conflict first.",
    };
    let problem = format_args!(
        "would break URLs ({gone} gone, {conflicts} in conflict); nothing was changed:{examples}\n\
         `docpath plan` shows the whole change. {way_forward}"
    );
    Error::invalid("the configuration", problem)
}

/// Logs each `home` that names no document, as its collection's own URL then answers nothing.
pub async fn warn_of_missing_homes(service: &Service) -> Result<()> {
    let catalog = service.catalog();
    for collection in catalog.collections() {
        let Some(home) = &collection.home else { continue };
        let query =
            |path| PathQuery::new(&collection.layout, collection.default_locale(), path, Visibility::Any);
        let found = service
            .store
            .primary()
            .holders(vec![vec![query(home.clone()), query(Default::default())]])
            .await?;
        if found.iter().all(Vec::is_empty) {
            tracing::warn!(collection = collection.name, "no document has the home path {home:?}");
        }
    }
    Ok(())
}
