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
use crate::store::{Node, RedirectRule, Transaction, Visibility};
use crate::{Error, Result, Rule, Site, Verdict};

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
        let covered = covered_by_former_paths(run.site, &**tx, &batch).await?;
        let (lines, batch): (Vec<_>, _) =
            lines.into_iter().zip(batch).filter(|(_, rule)| !covered.contains(&rule.id)).unzip();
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

/// The ids of the rules that would repeat a former path, as an export's aliases do where it was made.
async fn covered_by_former_paths(
    site: &Site,
    tx: &dyn Transaction,
    rules: &[RedirectRule],
) -> Result<HashSet<Uuid>> {
    let followed = |rule: &RedirectRule| rule.follows.as_ref().map(|(id, _)| *id);
    let former = tx.former_paths_of(&Vec::from_iter(rules.iter().filter_map(followed))).await?;
    let moved: HashSet<_> = former.iter().map(|path| Some(path.document)).collect();
    let candidates: Vec<_> = rules.iter().filter(|rule| moved.contains(&followed(rule))).collect();
    let froms: Vec<_> = candidates.iter().map(|rule| rule.from.as_str()).collect();
    let resolver =
        Resolver { site, reader: tx, visibility: Visibility::Published, most_steps: REDIRECT_STEPS };
    let covered = candidates.into_iter().zip(resolver.resolve(&froms, None).await?).filter(|(rule, found)| {
        found.first_rule() == Rule::Former
            && matches!(&found.verdict, Verdict::Redirect { location, .. } if Some(location) == rule.to.as_ref())
    });
    Ok(covered.map(|(rule, _)| rule.id).collect())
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
