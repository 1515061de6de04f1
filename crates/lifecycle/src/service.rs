//! The service and its parts.

use std::sync::Arc;

use docpath_core::config::Config;

use crate::misses::MissCounter;
use crate::store::Store;
use crate::tokens::KnownTokens;
use crate::{Freshness, Hooks, Result, Site, startup};

/// Everything that docpath can do for one site. Each topic's methods are in its own module.
pub struct Service {
    pub(crate) site: Site,
    pub(crate) store: Arc<dyn Store>,
    pub(crate) freshness: Freshness,
    pub(crate) misses: MissCounter,
    pub(crate) tokens: KnownTokens,
}

impl Service {
    /// Registers the configuration, or refuses one that the stored documents cannot follow.
    pub async fn start(config: Config, hooks: &Hooks, store: Arc<dyn Store>) -> Result<Self> {
        let collections = startup::register(&config, &*store).await?;
        let site = Site::new(config, hooks, &collections);
        for name in hooks.collections() {
            site.collection_option(name)?;
        }
        Ok(Self {
            site,
            store,
            freshness: Freshness::new(),
            misses: MissCounter::default(),
            tokens: KnownTokens::default(),
        })
    }

    /// The site that it serves.
    pub fn site(&self) -> &Site {
        &self.site
    }

    /// What it knows of which answers are still right.
    pub fn freshness(&self) -> &Freshness {
        &self.freshness
    }

    /// How many pooled connections are open, and how many of those are in use.
    pub fn pool_use(&self) -> (usize, usize) {
        self.store.pool_use()
    }
}
