//! What all requests share, and keeping it in step with the database.

use std::sync::Arc;

use arc_swap::ArcSwap;
use docpath_routing::rules::RuleIndex;
use tokio::sync::Mutex;

use super::authenticator::Authenticator;
use super::counters::Counts;
use super::freshness::Freshness;
use super::session::Session;
use crate::catalog::Catalog;
use crate::error::{Cause, Error, Result};
use crate::hooks::Hooks;
use crate::plan::transition::{self, Transition};
use crate::store::{Purpose, Store, Transaction};

/// One database, with the configuration in force and the rules that are held in memory.
pub struct Service {
    /// What it knows of which answers are still right.
    pub freshness: Freshness,
    /// The tokens that it accepts.
    pub tokens: Authenticator,
    pub(crate) store: Arc<dyn Store>,
    pub(crate) counts: Counts,
    /// For a command that only reads by a file that is not in force, what applying that would do.
    pub(crate) unapplied: Option<Transition>,
    hooks: Hooks,
    catalog: ArcSwap<Catalog>,
    rules: ArcSwap<RuleIndex>,
    /// Held while either is replaced, so that an older one cannot overtake a newer.
    catching_up: Mutex<()>,
}

impl Service {
    pub(crate) fn new(store: Arc<dyn Store>, hooks: Hooks, catalog: Arc<Catalog>, rules: RuleIndex) -> Self {
        Self {
            freshness: Freshness::new(),
            tokens: Authenticator::new(store.clone()),
            counts: Counts::default(),
            unapplied: None,
            catalog: ArcSwap::new(catalog),
            rules: ArcSwap::from_pointee(rules),
            catching_up: Mutex::default(),
            store,
            hooks,
        }
    }

    /// The configuration in force, as far as this process knows.
    pub fn catalog(&self) -> Arc<Catalog> {
        self.catalog.load_full()
    }

    pub(crate) fn rule_index(&self) -> Arc<RuleIndex> {
        self.rules.load_full()
    }

    /// How many pooled connections are open, and how many of those are in use.
    pub fn pool_use(&self) -> (usize, usize) {
        self.store.pool_use()
    }

    /// Takes up a configuration that was applied, and rules that were changed.
    pub async fn catch_up(&self) -> Result<()> {
        let _turn = self.catching_up.lock().await;
        let session = Session::new(&*self.store, Purpose::Read);
        let tx = session.tx().await?;
        let (catalog, rules) = session
            .finish(async { Ok((self.catalog_in(tx).await?, self.rules_in(tx).await?)) }.await)
            .await?;
        let [old_catalog, old_rules] =
            [Arc::ptr_eq(&self.catalog(), &catalog), Arc::ptr_eq(&self.rule_index(), &rules)];
        self.catalog.store(catalog);
        self.rules.store(rules);
        if !(old_catalog && old_rules) {
            self.freshness.invalidate_all();
        }
        if !old_catalog {
            tracing::info!(generation = self.catalog().generation, "another configuration is in force");
        }
        Ok(())
    }

    /// The configuration that is in force in a transaction.
    pub(crate) async fn catalog_in(&self, tx: &dyn Transaction) -> Result<Arc<Catalog>> {
        let known = self.catalog();
        if self.unapplied.is_some() {
            return Ok(known);
        }
        let registry = tx.registry().await?;
        if registry.configurations.last().is_none_or(|last| last.generation == known.generation) {
            return Ok(known);
        }
        Ok(transition::in_force(&registry, &self.hooks)?.map_or(known, Arc::new))
    }

    /// The index of the rules as a transaction sees them.
    pub(crate) async fn rules_in(&self, tx: &dyn Transaction) -> Result<Arc<RuleIndex>> {
        let known = self.rule_index();
        let Some(summary) = tx.rule_summary(Some(known.version)).await? else { return Ok(known) };
        // Compiling thousands of regexes would hold up the requests of this thread.
        let built = tokio::task::spawn_blocking(move || RuleIndex::new(summary, Some(&known))).await;
        Ok(Arc::new(built.map_err(|error| Error::Internal(Cause::new(error)))?))
    }
}
