//! Loading manual redirects, in batches, with duplicates and loops refused.

use std::collections::hash_map::Entry::{Occupied, Vacant};
use std::hash::BuildHasher;

use docpath_core::rows::RedirectRow;
use docpath_core::url::RequestUrl;
use foldhash::HashMap;
use foldhash::quality::FixedState;
use sha2::{Digest, Sha256};

use super::spool::Spool;
use super::{Feed, Run};
use crate::redirects::rules::{self, Effect};
use crate::store::RedirectRule;
use crate::{Code, Result};

/// The redirects so far.
#[derive(Default)]
pub(super) struct Loaded {
    /// By a digest of the key and kind, the line and a hash of the target.
    seen: HashMap<[u8; 16], (u64, u64)>,
    /// The line and `from` of each that changed something, to be tried for loops at the end.
    changed: Spool<(u64, String)>,
}

pub(super) async fn load(run: &mut Run<'_>, mut feed: Feed<RedirectRow>) -> Result<()> {
    run.begin().await?;
    run.session.tx().await?.lock(rules::LOCK, true).await?;
    let (mut loaded, mut count) = (Loaded::default(), 0);
    while let Some(entries) = feed.next().await? {
        let (mut lines, mut batch) = (Vec::new(), Vec::new());
        for entry in entries {
            let Some((line, row)) = run.report.row_of(entry) else { continue };
            count += 1;
            if let Some(why) = needless(&row) {
                run.report.leave_out(line, 1, format!("{} {why}", row.from));
                continue;
            }
            match rules::parse(run.site, &row) {
                Ok(rule) if loaded.is_new(run, line, &rule) => {
                    lines.push(line);
                    batch.push(rule);
                }
                Ok(_) => run.report.unchanged += 1,
                Err(error) => run.report.refuse(line, error)?,
            }
        }
        rules::bind(run.site, &**run.session.tx().await?, &mut batch).await?;
        for effect in loaded.save(run, &lines, batch).await? {
            *match effect {
                Effect::Added => &mut run.report.created,
                Effect::Replaced => &mut run.report.updated,
                Effect::Unchanged => &mut run.report.unchanged,
            } += 1;
        }
    }
    run.require_rows(count)?;
    loaded.refuse_loops(run).await
}

/// Why a rule that is right for another server has no place here.
fn needless(row: &RedirectRow) -> Option<&'static str> {
    if row.from.contains(['?', '#']) {
        return Some("has a query or a fragment, which play no part in matching");
    }
    let to =
        row.to.as_deref().filter(|to| to.starts_with('/') && *to != row.from && !to.contains(['?', '#']))?;
    let same = RequestUrl::parse(to).ok()?.key == RequestUrl::parse(&row.from).ok()?.key;
    same.then_some("is only another spelling of its target, and redirects without a rule")
}

impl Loaded {
    /// False for a repeated `from`, which is an error unless it has the same target.
    pub fn is_new(&mut self, run: &mut Run<'_>, line: u64, rule: &RedirectRule) -> bool {
        let digest = Sha256::new().chain_update([u8::from(rule.prefix)]).chain_update(&rule.key).finalize();
        let target = FixedState::default().hash_one((&rule.to, rule.status));
        match self.seen.entry(digest.first_chunk().copied().unwrap_or_default()) {
            Vacant(entry) => {
                entry.insert((line, target));
                true
            }
            Occupied(entry) => {
                let (first, first_target) = *entry.get();
                if first_target != target {
                    let what = format!("a redirect from {}, with different targets", rule.from);
                    run.report.duplicate([first, line], Code::Validation, &what);
                }
                false
            }
        }
    }

    pub async fn save(
        &mut self,
        run: &mut Run<'_>,
        lines: &[u64],
        mut batch: Vec<RedirectRule>,
    ) -> Result<Vec<Effect>> {
        let (effects, changes) =
            rules::save(&**run.session.tx().await?, &run.options.actor, &mut batch).await?;
        run.note_changes(&changes);
        for ((line, rule), effect) in lines.iter().copied().zip(batch).zip(&effects) {
            if let Some(warning) = effect.warning(&rule) {
                run.report.warn(line, warning);
            }
            // A redirect that follows a document ends there.
            if *effect != Effect::Unchanged && (rule.follows.is_none() || rule.prefix) {
                self.changed.push(&(line, rule.from))?;
            }
        }
        Ok(effects)
    }

    async fn refuse_loops(mut self, run: &mut Run<'_>) -> Result<()> {
        let mut batches = self.changed.read()?;
        while let Some(batch) = batches.next_batch()? {
            let froms: Vec<_> = batch.iter().map(|(_, from)| from.as_str()).collect();
            let answers = rules::try_out(run.site, &**run.session.tx().await?, &froms).await?;
            for ((line, _), answer) in batch.iter().zip(answers) {
                if let Err(error) = answer {
                    run.report.refuse(*line, error)?;
                }
            }
        }
        Ok(())
    }
}
