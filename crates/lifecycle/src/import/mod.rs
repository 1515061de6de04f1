//! Loading a file: all or nothing, in one transaction, by the rules of a single write.

mod aliases;
mod documents;
mod feed;
mod movers;
mod redirects;
mod report;
mod rows;
mod spool;
mod updates;

use std::sync::Arc;

use docpath_core::rows::{DocumentRow, RedirectRow, Status};
use serde::Deserialize;
use serde::de::IntoDeserializer;
use utoipa::ToSchema;

pub use feed::Feed;
pub use report::{Note, Report};

use crate::background::MOST_CHANGES_PER_POLL;
use crate::store::{NewChange, Purpose};
use crate::unit::Session;
use crate::{Error, Result, Service, Site};

/// From this many new rows on, the planner's statistics are refreshed.
const BULK_ROWS: u64 = 1000;

/// What an import does with a row whose path is taken.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub enum ConflictPolicy {
    /// The import fails.
    Fail,
    /// The row is left out.
    Skip,
    /// The row updates the document that holds the path.
    Update,
    /// The path gets `-2`, `-3` and so on.
    Counter,
}

impl std::str::FromStr for ConflictPolicy {
    type Err = serde::de::value::Error;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        Self::deserialize(text.into_deserializer())
    }
}

/// How to import.
#[derive(Debug, Clone, Default)]
pub struct ImportOptions {
    /// Whom the change log names.
    pub actor: String,
    /// The status of rows that have none; `draft` if absent.
    pub status: Option<Status>,
    /// What to do with a taken path; the collection's `on_conflict` if absent.
    pub on_conflict: Option<ConflictPolicy>,
    /// Whether to do everything, and then undo it.
    pub dry_run: bool,
}

/// What all parts of one import share.
struct Run<'a> {
    site: &'a Site,
    session: &'a Session<'a>,
    options: &'a ImportOptions,
    report: Report,
    /// What was logged, unless that is too much to outdate cached answers one by one.
    changes: Option<Vec<NewChange>>,
}

impl Service {
    /// Loads documents.
    pub async fn import(self: &Arc<Self>, feed: Feed<DocumentRow>, options: ImportOptions) -> Report {
        let session = Session::new(&*self.store, Purpose::Bulk);
        let mut run = Run::new(&self.site, &session, &options);
        let outcome = documents::load(&mut run, feed).await;
        self.conclude(run, outcome).await
    }

    /// Loads manual redirects. Of the options, only `actor` and `dry_run` apply.
    pub async fn import_redirects(
        self: &Arc<Self>,
        feed: Feed<RedirectRow>,
        options: ImportOptions,
    ) -> Report {
        let session = Session::new(&*self.store, Purpose::Bulk);
        let mut run = Run::new(&self.site, &session, &options);
        let outcome = redirects::load(&mut run, feed).await;
        self.conclude(run, outcome).await
    }

    async fn conclude(&self, mut run: Run<'_>, outcome: Result<()>) -> Report {
        let outcome = match outcome {
            Ok(()) if run.report.failure().is_none() && !run.options.dry_run => self.commit(&run).await,
            outcome => {
                run.session.discard().await;
                outcome
            }
        };
        if let Err(error) = outcome {
            run.report.abort(&error);
        }
        run.report.close()
    }

    async fn commit(&self, run: &Run<'_>) -> Result<()> {
        if run.report.created >= BULK_ROWS {
            run.session.tx().await?.refresh_statistics().await?;
        }
        let result = run.session.finish(Ok(())).await;
        match &run.changes {
            Some(changes) => self.freshness.outdate(changes),
            None => self.freshness.outdate_all(),
        }
        result
    }
}

impl<'a> Run<'a> {
    fn new(site: &'a Site, session: &'a Session<'a>, options: &'a ImportOptions) -> Self {
        Self { site, session, options, report: Report::default(), changes: Some(Vec::new()) }
    }

    /// Imports take turns, as two would deadlock on the paths that they share.
    async fn begin(&self) -> Result<()> {
        Ok(self.session.tx().await?.lock("import", true).await?)
    }

    fn note_changes(&mut self, changes: &[NewChange]) {
        self.changes.take_if(|all| all.len() + changes.len() > MOST_CHANGES_PER_POLL);
        if let Some(all) = &mut self.changes {
            all.extend_from_slice(changes);
        }
    }

    fn require_rows(&self, rows: usize) -> Result<()> {
        let is_empty = rows == 0 && self.report.failure().is_none();
        if is_empty { Err(Error::invalid("the file", "has no rows to import")) } else { Ok(()) }
    }
}
