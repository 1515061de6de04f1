//! The former URLs that rows give, which become manual redirects to their documents.

use docpath_core::limits::REDIRECT_STEPS;
use docpath_core::rows::RedirectRow;
use foldhash::{HashMap, HashSet};
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::Run;
use super::redirects::Loaded;
use super::spool::Spool;
use crate::redirects::rules::{self, Effect};
use crate::resolve::Resolver;
use crate::store::{Node, RedirectRule, Visibility};
use crate::{Error, Result, Site, Verdict};

/// A former URL of a document, as a row gives it.
#[derive(Serialize, Deserialize)]
pub(super) struct Alias {
    pub line: u64,
    pub document: Uuid,
    pub locale: String,
    pub url: String,
    /// Whether its row changed nothing else.
    pub row_unchanged: bool,
}

pub(super) async fn load(run: &mut Run<'_>, mut aliases: Spool<Alias>) -> Result<()> {
    let (mut loaded, mut batches) = (Loaded::default(), aliases.read()?);
    let (mut unchanged, mut changed) = (HashSet::default(), HashSet::default());
    while let Some(aliases) = batches.next_batch()? {
        let tx = run.session.tx().await?;
        tx.lock(rules::LOCK, true).await?;
        let ids: Vec<_> = aliases.iter().map(|alias| alias.document).collect();
        let nodes: HashMap<_, _> = tx.nodes(&ids).await?.into_iter().map(|node| (node.id, node)).collect();
        let (mut lines, mut batch) = (Vec::new(), Vec::new());
        for alias in aliases {
            unchanged.extend(alias.row_unchanged.then_some(alias.line));
            let node = nodes.get(&alias.document).ok_or(Error::no_document(alias.document))?;
            match rule_for(run.site, &alias, node) {
                Ok(Some(rule)) if loaded.is_new(run, alias.line, &rule) => {
                    lines.push(alias.line);
                    batch.push(rule);
                }
                Ok(_) => {}
                Err(error) => {
                    run.report.error(alias.line, error.code(), format!("the alias {:?}: {error}", alias.url))
                }
            }
        }
        let needless = needless(run, &nodes, &lines, &batch).await?;
        let (lines, batch): (Vec<_>, _) =
            lines.into_iter().zip(batch).filter(|(_, rule)| !needless.contains(&rule.id)).unzip();
        let effects = lines.iter().zip(loaded.save(run, &lines, batch).await?);
        changed.extend(
            effects
                .filter(|(line, effect)| *effect != Effect::Unchanged && unchanged.contains(*line))
                .map(|(line, _)| *line),
        );
    }
    run.report.unchanged -= changed.len() as u64;
    run.report.updated += changed.len() as u64;
    Ok(())
}

/// The ids of the rules that would repeat a former path, or take a working URL for a draft.
async fn needless(
    run: &mut Run<'_>,
    nodes: &HashMap<Uuid, Node>,
    lines: &[u64],
    rules: &[RedirectRule],
) -> Result<HashSet<Uuid>> {
    let (site, tx) = (run.site, &**run.session.tx().await?);
    let resolver = |visibility| Resolver { site, reader: tx, visibility, most_steps: REDIRECT_STEPS };
    let followed = |rule: &RedirectRule| nodes.get(&rule.follows.as_ref()?.0);
    let former = tx.former_paths_of(&Vec::from_iter(nodes.keys().copied())).await?;
    let moved: HashSet<_> = former.iter().map(|path| path.document).collect();
    let mut needless = HashSet::default();
    for (public, visibility) in [(true, Visibility::Published), (false, Visibility::Any)] {
        let has_moved = |node: &Node| node.is_public() == public && moved.contains(&node.id);
        let candidates: Vec<_> = rules.iter().filter(|rule| followed(rule).is_some_and(has_moved)).collect();
        let froms: Vec<_> = candidates.iter().map(|rule| rule.from.as_str()).collect();
        let found = candidates.into_iter().zip(resolver(visibility).resolve(&froms, None).await?);
        let repeats =
            found.filter(|(rule, found)| rule.to.as_ref().is_some_and(|to| found.is_former_path_of(to)));
        needless.extend(repeats.map(|(rule, _)| rule.id));
    }

    let is_new_to_draft = |rule: &RedirectRule| {
        !needless.contains(&rule.id) && followed(rule).is_some_and(|node| !node.is_public())
    };
    let to_drafts: Vec<_> = lines.iter().zip(rules).filter(|(_, rule)| is_new_to_draft(rule)).collect();
    let froms: Vec<_> = to_drafts.iter().map(|(_, rule)| rule.from.as_str()).collect();
    for ((line, rule), found) in
        to_drafts.into_iter().zip(resolver(Visibility::Published).resolve(&froms, None).await?)
    {
        if matches!(found.verdict, Verdict::Redirect { .. }) {
            run.report.leave_out(
                *line,
                0,
                format!("the alias {} redirects elsewhere, and a draft cannot take it", rule.from),
            );
            needless.insert(rule.id);
        }
    }
    Ok(needless)
}

/// An alias leads to its document in the locale of its own prefix, or else of its row.
fn rule_for(site: &Site, alias: &Alias, node: &Node) -> Result<Option<RedirectRule>> {
    if alias.url.contains('?') {
        return Ok(None);
    }
    let from = alias.url.split('#').next().unwrap_or_default();
    let key = rules::parse_from(site, from)?.key;
    let prefixed = site.config.locale_prefix(&key);
    let locale = prefixed.unwrap_or(&alias.locale);
    let own = site.url_of_node(node, prefixed.unwrap_or(site.default_locale()));
    if [site.config.respelled(&key), Some(key)].iter().flatten().any(|key| Some(site.config.url(key)) == own)
    {
        return Ok(None);
    }
    let row =
        RedirectRow { from: from.to_owned(), to: site.url_of_node(node, locale), ..RedirectRow::default() };
    Ok(Some(RedirectRule { follows: Some((node.id, locale.to_owned())), ..rules::parse(site, &row)? }))
}
