//! What imports, re-paths and undos share: one transaction, all or nothing, and one report.

use std::sync::Arc;

use docpath_core::id::{DocumentId, OperationId};

use super::configuration::restructure;
use super::freshness::MAX_CHANGES_AT_ONCE;
use super::report::Report;
use super::session::{Session, plan_options};
use super::state::Service;
use crate::catalog::Catalog;
use crate::error::{Error, Result};
use crate::model::change::NewChange;
use crate::model::change_set::ChangeSet;
use crate::model::need::Lock;
use crate::model::operation::OperationStep;
use crate::model::registry::Impact;
use crate::model::sync::SourceVersionRow;
use crate::model::token::{Caller, Right};
use crate::plan::diff::Diffs;
use crate::rules::{home, rights};
use crate::store::{Purpose, RuleQuery};
use crate::working_set::{PlanOptions, WorkingSet};

/// From this many new rows on, the planner's statistics are renewed.
const MANY_ROWS: u64 = 1000;

/// One bulk change in progress.
pub(crate) struct Bulk<'a> {
    pub service: &'a Service,
    pub session: Session<'a>,
    pub report: Report,
    pub caller: &'a Caller,
    dry_run: bool,
    generation: i32,
    has_rules: bool,
    reindexes_rules: bool,
    /// What was logged, unless that is too much to invalidate cached answers one by one.
    logged: Option<Vec<NewChange>>,
}

impl<'a> Bulk<'a> {
    pub fn new(service: &'a Service, caller: &'a Caller, dry_run: bool) -> Self {
        let (session, report) = (Session::new(&*service.store, Purpose::Bulk), Report::default());
        Self {
            service,
            session,
            report,
            caller,
            dry_run,
            generation: 0,
            has_rules: true,
            reindexes_rules: false,
            logged: Some(Vec::new()),
        }
    }

    /// Waits for its turn, and returns the configuration, which cannot change until the end.
    pub async fn begin(&mut self) -> Result<Arc<Catalog>> {
        self.session.lock(Lock::Bulk).await?;
        let tx = self.session.tx().await?;
        if let Some(transition) = &self.service.unapplied {
            if !self.dry_run {
                return Err(Error::invalid("the configuration", "is not in force: run `docpath apply`"));
            }
            let violations = restructure(tx, transition, &mut Impact::default()).await?;
            if !violations.is_empty() {
                return Err(Error::invalid(
                    "the configuration",
                    format_args!("does not fit the stored documents: {}", violations.join("; ")),
                ));
            }
        }
        let catalog = self.service.catalog_in(tx).await?;
        self.generation = catalog.generation;
        self.has_rules = !tx.rules(&RuleQuery::After(Default::default(), 1)).await?.0.is_empty();
        Ok(catalog)
    }

    pub fn working_set(catalog: &Catalog) -> WorkingSet<'_> {
        WorkingSet::new(catalog, PlanOptions { bulk: true, suggests: false, ..plan_options() })
    }

    pub fn change_set(&self) -> ChangeSet {
        ChangeSet::new(&self.caller.name, self.generation)
    }

    /// Hands the edits of a working set to the database, which writes them while the next are planned.
    ///
    /// `versions` is what a CMS has said of its keys, and `line_of` finds a document's line for a warning.
    pub async fn flush(
        &mut self,
        set: &mut WorkingSet<'_>,
        versions: Vec<SourceVersionRow>,
        line_of: impl Fn(DocumentId) -> Option<u64>,
    ) -> Result<()> {
        self.session.plan(set, home::settle).await?;
        rights::require_for_effects(set, &self.caller.grant, &rights::OF_EFFECTS)?;
        rights::require_for_versions(&versions, &self.caller.grant)?;
        for diff in Diffs::take(set, &self.caller.name, self.has_rules).with(versions) {
            let (changes, warnings) = self.session.complete(diff).await?;
            warnings
                .into_iter()
                .for_each(|(id, warning)| self.report.warn(line_of(id).unwrap_or(0), warning));
            if changes.has_edits() {
                self.write(changes).await?;
            }
        }
        // A batch can be all computation, and requests share this thread.
        tokio::task::yield_now().await;
        Ok(())
    }

    pub async fn write(&mut self, changes: ChangeSet) -> Result<()> {
        if !(changes.saved_rules.is_empty() && changes.removed_rules.is_empty()) {
            rights::require(&self.caller.grant, Right::Redirects)?;
        }
        self.reindexes_rules |= changes.reindexes_rules;
        self.logged.take_if(|all| all.len() + changes.changes.len() > MAX_CHANGES_AT_ONCE);
        if let Some(all) = &mut self.logged {
            all.extend_from_slice(&changes.changes);
        }
        Ok(self.session.apply_behind(changes).await?)
    }

    /// Stores steps by which it can be undone. That makes it an operation, even without any.
    pub async fn note(&mut self, steps: Vec<OperationStep>) -> Result<()> {
        if self.dry_run {
            return Ok(());
        }
        let id = *self.report.operation.get_or_insert_with(OperationId::generate);
        self.write(ChangeSet { operation: Some((id, steps)), ..self.change_set() }).await
    }

    /// Commits unless something has failed or it is a dry run.
    pub async fn conclude(mut self, outcome: Result<()>) -> Report {
        let outcome = match outcome {
            Ok(()) if self.report.failure().is_none() && !self.dry_run => self.commit().await,
            outcome => {
                // A write that is still running may have failed.
                let written =
                    if self.session.has_begun() { self.session.tx().await.map(drop) } else { Ok(()) };
                self.session.discard().await;
                outcome.and(written.map_err(Error::from))
            }
        };
        if let Err(error) = outcome {
            self.report.abort(&error);
        }
        self.report.close()
    }

    async fn commit(&mut self) -> Result<()> {
        if self.report.created >= MANY_ROWS {
            self.write(ChangeSet { renews_statistics: true, ..self.change_set() }).await?;
        }
        let result = self.session.finish(Ok(())).await;
        match &self.logged {
            Some(changes) => self.service.freshness.invalidate(changes),
            None => self.service.freshness.invalidate_all(),
        }
        // It has been committed, and the next look at the change log catches up if this fails.
        if self.reindexes_rules
            && let Err(error) = self.service.catch_up().await
        {
            tracing::debug!(%error, "cannot read the rules again");
        }
        result
    }
}
