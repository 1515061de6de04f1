//! Loading redirect rules, in batches, with duplicates and loops refused.

use std::collections::hash_map::Entry::{Occupied, Vacant};
use std::hash::BuildHasher;

use docpath_core::rows::{Finding, MatchKind, RedirectRow};
use docpath_core::url::RequestUrl;
use docpath_routing::rules::{HostPolicy, Rule, host_in, validate};
use foldhash::quality::FixedState;
use foldhash::{HashMap, HashSet};
use sha2::{Digest, Sha256};

use crate::catalog::Catalog;
use crate::error::{Code, Result};
use crate::model::import::ImportOptions;
use crate::model::need::Lock;
use crate::model::operation::OperationStep;
use crate::model::token::Caller;
use crate::service::batches::RowBatches;
use crate::service::bulk::Bulk;
use crate::service::redirects::checking::{self, Trial};
use crate::service::redirects::saving::{self, Effect};
use crate::service::report::Report;
use crate::service::resolver::DatabaseResolver;
use crate::service::session::plan_options;
use crate::service::spool::Spool;
use crate::service::state::Service;

/// Loads redirect rules. The report's `operation` can be undone.
pub async fn import_redirects(
    service: &Service,
    caller: &Caller,
    rows: RowBatches<RedirectRow>,
    options: &ImportOptions,
) -> Report {
    let mut bulk = Bulk::new(service, caller, options.dry_run);
    bulk.report.skips_bad_rows = options.skip_bad_rows;
    let outcome = load(&mut bulk, rows, options).await;
    bulk.conclude(outcome).await
}

async fn load(bulk: &mut Bulk<'_>, mut file: RowBatches<RedirectRow>, options: &ImportOptions) -> Result<()> {
    // What a host means depends on whether the file has others, so it is read to its end first.
    let (mut rows, mut hosts, mut count) = (Spool::default(), HashSet::default(), 0);
    let mut is_foreign = false;
    while let Some(entries) = file.next().await? {
        is_foreign |= entries.iter().any(|entry| entry.finding == Finding::Foreign);
        for (line, mut row) in entries.into_iter().filter_map(|entry| bulk.report.row_of(entry)) {
            hosts.extend(host_in(&row).0.filter(|_| hosts.len() < 2).map(str::to_ascii_lowercase));
            row.site = row.site.or_else(|| options.site.clone());
            rows.push(&(line, row))?;
            count += 1;
        }
    }
    match is_foreign {
        // Such a file is right for its own server, so its owner has nothing to correct.
        true => bulk.report.skips_bad_rows = true,
        false => bulk.report.require_rows(count)?,
    }
    let policy = match hosts.len() {
        _ if options.drop_hosts => HostPolicy::Drop,
        0 | 1 => HostPolicy::Lone,
        _ => HostPolicy::Keep,
    };

    let catalog = bulk.begin().await?;
    catalog.site(options.site.as_deref())?;
    bulk.session.lock(Lock::Rules).await?;
    let (mut loader, mut batches, now) = (RuleLoader::new(&catalog, true), rows.read()?, plan_options().now);
    let mut noticed = HashSet::default();
    while let Some(rows) = batches.next_batch()? {
        let mut batch = Vec::new();
        for (line, row) in rows {
            if let Some(why) = needless(&row) {
                bulk.report.leave_out(line, 1, format!("{} {why}", row.from));
                continue;
            }
            match validate(&catalog.router.current, &row, policy, now) {
                Ok((rule, notices)) if loader.is_new(bulk, line, &rule) => {
                    // One host is dropped from thousands of rules, and said once.
                    let new = notices.into_iter().filter(|notice| noticed.insert(notice.message.clone()));
                    new.for_each(|notice| bulk.report.warn(line, notice.into()));
                    batch.push((line, rule));
                }
                Ok(_) => {}
                Err(invalid) => bulk.report.refuse(line, invalid.into())?,
            }
        }
        let (index, tx) = (bulk.service.rule_index(), bulk.session.tx().await?);
        saving::bind(
            DatabaseResolver::new(tx, &catalog, &index),
            batch.iter_mut().map(|(_, rule)| rule).collect(),
        )
        .await?;
        for (_, effect) in loader.save(bulk, batch).await? {
            *counter(&mut bulk.report, &effect) += 1;
        }
    }
    bulk.report.unchanged += loader.repeats;
    loader.try_out(bulk).await
}

fn counter<'a>(report: &'a mut Report, effect: &Effect) -> &'a mut u64 {
    match effect {
        Effect::Added => &mut report.created,
        Effect::Replaced(_) => &mut report.updated,
        Effect::Unchanged => &mut report.unchanged,
    }
}

/// Why a rule that is right for another server has no place here.
fn needless(row: &RedirectRow) -> Option<&'static str> {
    if !matches!(row.match_kind(), MatchKind::Exact | MatchKind::Prefix) {
        return None;
    }
    if row.from.contains('#') {
        return Some("has a fragment, which browsers do not send");
    }
    let is_bare = |url: &&str| url.starts_with('/') && !url.contains(['?', '#']);
    let (from, to) =
        (Some(row.from.trim()).filter(is_bare)?, row.to.as_deref().map(str::trim).filter(is_bare)?);
    let same = from != to && RequestUrl::parse(to).ok()?.key == RequestUrl::parse(from).ok()?.key;
    same.then_some("is only another spelling of its target, and redirects without a rule")
}

/// The rules of one file so far.
pub(super) struct RuleLoader<'a> {
    catalog: &'a Catalog,
    /// Whether the rules are all that the operation does, so that it can be undone.
    is_operation: bool,
    /// By a digest of its identity, each rule's line and a hash of its target.
    seen: HashMap<[u8; 16], (u64, u64)>,
    repeats: u64,
    /// Each rule that changed something, and the one that it replaced, to be tried at the end.
    changed: Spool<(u64, Rule, Option<Box<Rule>>)>,
}

impl<'a> RuleLoader<'a> {
    pub fn new(catalog: &'a Catalog, is_operation: bool) -> Self {
        Self { catalog, is_operation, seen: HashMap::default(), repeats: 0, changed: Spool::default() }
    }

    /// False for a repeated `from`, which is an error unless it has the same target.
    pub fn is_new(&mut self, bulk: &mut Bulk<'_>, line: u64, rule: &Rule) -> bool {
        let target = FixedState::default().hash_one((&rule.to, rule.status));
        // Rules that are switched off or timed stand beside each other, unless they are the same.
        let identity = rule.identity().unwrap_or_else(|| {
            format!("{} {target} {:?}", rule.source(), (rule.starts_at, rule.ends_at, rule.enabled))
        });
        match self.seen.entry(Sha256::digest(identity).first_chunk().copied().unwrap_or_default()) {
            Vacant(entry) => {
                entry.insert((line, target));
                return true;
            }
            Occupied(first) if first.get().1 == target => self.repeats += 1,
            Occupied(first) => {
                let what = format!("a redirect from {}, with different targets", rule.from);
                bulk.report.duplicate([first.get().0, line], Code::Validation, &what);
            }
        }
        false
    }

    pub async fn save(&mut self, bulk: &mut Bulk<'_>, batch: Vec<(u64, Rule)>) -> Result<Vec<(u64, Effect)>> {
        let (lines, mut rules): (Vec<_>, Vec<_>) = batch.into_iter().unzip();
        let (mut changes, tx) = (bulk.change_set(), bulk.session.tx().await?);
        let effects = saving::merge(bulk.service, tx, self.catalog, &mut rules, &mut changes).await?;
        bulk.write(changes).await?;
        let mut steps = Vec::new();
        for ((line, rule), effect) in
            lines.iter().zip(rules).zip(&effects).filter(|(_, effect)| **effect != Effect::Unchanged)
        {
            effect.warning(&rule).into_iter().for_each(|warning| bulk.report.warn(*line, warning));
            if self.is_operation {
                let before = if let Effect::Replaced(before) = effect { Some(before.clone()) } else { None };
                self.changed.push(&(*line, rule.clone(), before.clone()))?;
                steps.push(OperationStep::SavedRule { before, after: Box::new(rule) });
            }
        }
        if !steps.is_empty() {
            bulk.note(steps).await?;
        }
        Ok(lines.into_iter().zip(effects).collect())
    }

    /// Refuses the rules that loop, and warns of those that lead nowhere.
    async fn try_out(mut self, bulk: &mut Bulk<'_>) -> Result<()> {
        let mut index = bulk.service.rules_in(bulk.session.tx().await?).await?;
        checking::check_count(&index)?;
        let mut batches = self.changed.read()?;
        let mut has_taken_back = false;
        while let Some(batch) = batches.next_batch()? {
            let rules: Vec<_> = batch.iter().map(|(_, rule, _)| rule).collect();
            let trials = checking::try_out(
                DatabaseResolver::new(bulk.session.tx().await?, self.catalog, &index),
                &rules,
            )
            .await?;
            // Of the rules in a loop, the last in the file is the one to leave out.
            for ((line, rule, before), mut trial) in batch.iter().zip(trials).rev() {
                if trial.refusal.is_some() && has_taken_back {
                    let source = DatabaseResolver::new(bulk.session.tx().await?, self.catalog, &index);
                    trial = checking::try_out(source, &[rule]).await?.pop().unwrap_or_default();
                }
                let Trial { refusal, dead_end, .. } = trial;
                let Some(refusal) = refusal else {
                    dead_end.into_iter().for_each(|warning| bulk.report.warn(*line, warning));
                    continue;
                };
                bulk.report.refuse(*line, refusal)?;
                if bulk.report.skips_bad_rows {
                    let mut changes = bulk.change_set();
                    saving::take_back(self.catalog, rule, before.as_deref(), &mut changes);
                    bulk.write(changes).await?;
                    *counter(&mut bulk.report, &before.clone().map_or(Effect::Added, Effect::Replaced)) -= 1;
                    has_taken_back = true;
                    if rule.is_indexed() {
                        index = bulk.service.rules_in(bulk.session.tx().await?).await?;
                    }
                }
            }
        }
        Ok(())
    }
}
