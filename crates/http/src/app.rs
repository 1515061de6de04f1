//! What every request shares.

use std::sync::{Arc, LazyLock};

use docpath_lifecycle::service::Service;
use tokio::sync::{Semaphore, SemaphorePermit};

use crate::answer::PublicCaching;
use crate::budget::AnswerBudget;
use crate::limits;
use crate::lookup::Lookups;
use crate::metrics::Metrics;
use crate::problem::{Problem, Result};
use crate::settings::Settings;
use crate::sitemap::Sitemaps;

/// The service, and the state of the HTTP layer around it.
pub struct App {
    pub service: Arc<Service>,
    pub caching: PublicCaching,
    pub answers: AnswerBudget,
    pub metrics: Metrics,
    pub lookups: Lookups,
    pub sitemaps: Sitemaps,
    imports: Semaphore,
    /// Anyone may ask for a slug, so long texts take turns, away from the threads that serve pages.
    pub long_slugs: Arc<Semaphore>,
    /// Suggestions take turns, because each indexes a whole site in memory.
    pub suggestions: Arc<Semaphore>,
    pub openapi: LazyLock<String>,
}

impl App {
    pub fn new(service: Arc<Service>, settings: &Settings, openapi: fn() -> String) -> Self {
        let (metrics, caching, answers) =
            (Metrics::new(), PublicCaching::new(settings), AnswerBudget::default());
        Self {
            lookups: Lookups::new(service.clone(), settings, caching.clone(), &metrics),
            caching,
            service,
            metrics,
            sitemaps: Sitemaps::new(answers.clone()),
            answers,
            imports: Semaphore::new(limits::IMPORTS),
            long_slugs: Arc::new(Semaphore::new(1)),
            suggestions: Arc::new(Semaphore::new(1)),
            openapi: LazyLock::new(openapi),
        }
    }

    /// Leave to run one import, export, re-path or undo.
    pub fn bulk_turn(&self) -> Result<SemaphorePermit<'_>> {
        self.imports.try_acquire().map_err(|_| Problem::overloaded("imports"))
    }
}
