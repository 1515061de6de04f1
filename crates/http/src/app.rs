//! What every request shares.

use std::sync::Arc;

use docpath_lifecycle::Service;
use tokio::sync::Semaphore;

use crate::answer::PublicCaching;
use crate::lookup::Lookups;
use crate::metrics::Metrics;
use crate::sitemap::Sitemaps;
use crate::{Settings, limits};

/// The service, and the state of the HTTP layer around it.
pub struct App {
    pub service: Arc<Service>,
    pub caching: PublicCaching,
    pub metrics: Metrics,
    pub lookups: Lookups,
    pub sitemaps: Sitemaps,
    pub imports: Semaphore,
    /// Anyone may ask for a slug, so long texts take turns, away from the threads that serve pages.
    pub long_slugs: Arc<Semaphore>,
}

impl App {
    pub fn new(service: Arc<Service>, settings: &Settings) -> Self {
        let metrics = Metrics::new();
        Self {
            service,
            caching: PublicCaching::new(settings),
            lookups: Lookups::new(settings, &metrics),
            metrics,
            sitemaps: Sitemaps::new(),
            imports: Semaphore::new(limits::IMPORTS),
            long_slugs: Arc::new(Semaphore::new(1)),
        }
    }
}
