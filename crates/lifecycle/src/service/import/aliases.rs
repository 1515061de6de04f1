//! The former URLs that rows give, which become rules that follow their documents.

use docpath_core::id::{DocumentId, RedirectId};
use docpath_core::locale::Locale;
use docpath_core::rows::{MatchKind, RedirectRow};
use docpath_core::url::{RequestUrl, split_origin};
use docpath_routing::layout::HostRole;
use docpath_routing::outline::{Outline, Visibility};
use docpath_routing::resolve::{StepKind, Verdict};
use docpath_routing::rules::{HostPolicy, Rule, validate};
use foldhash::{HashMap, HashSet};
use serde::{Deserialize, Serialize};

use super::redirects::RuleLoader;
use crate::catalog::Catalog;
use crate::error::{Error, Result};
use crate::model::need::Lock;
use crate::service::bulk::Bulk;
use crate::service::redirects::saving::Effect;
use crate::service::resolver::DatabaseResolver;
use crate::service::session::plan_options;
use crate::service::spool::Spool;
use crate::store::{Detail, DocumentQuery, PathListing};

/// A former URL of a document, as a row gives it.
#[derive(Serialize, Deserialize)]
pub(super) struct Alias {
    pub line: u64,
    pub document: DocumentId,
    pub locale: Locale,
    pub url: String,
    /// Whether its row changed nothing else.
    pub row_unchanged: bool,
}

pub(super) async fn load(bulk: &mut Bulk<'_>, catalog: &Catalog, mut aliases: Spool<Alias>) -> Result<()> {
    let (mut loader, mut batches) = (RuleLoader::new(catalog, false), aliases.read()?);
    let (mut unchanged, mut changed) = (HashSet::default(), HashSet::default());
    while let Some(aliases) = batches.next_batch()? {
        bulk.session.lock(Lock::Rules).await?;
        let ids = Vec::from_iter(aliases.iter().map(|alias| alias.document).collect::<HashSet<_>>());
        let found = bulk
            .session
            .tx()
            .await?
            .documents(&DocumentQuery::ById(&ids, Visibility::Published, Detail::Outline))
            .await?;
        let documents: HashMap<_, _> =
            found.into_iter().map(|stored| (stored.outline.id, stored.outline)).collect();
        let mut batch = Vec::new();
        for alias in aliases {
            unchanged.extend(alias.row_unchanged.then_some(alias.line));
            match rule_for(
                catalog,
                &alias,
                documents.get(&alias.document).ok_or(Error::no_document(alias.document))?,
            ) {
                Ok(rule) => batch.extend(
                    rule.filter(|rule| loader.is_new(bulk, alias.line, rule)).map(|rule| (alias.line, rule)),
                ),
                Err(error) => {
                    bulk.report.error(alias.line, error.code(), format!("the alias {:?}: {error}", alias.url))
                }
            }
        }
        let needless = needless(bulk, catalog, &documents, &batch).await?;
        batch.retain(|(_, rule)| !needless.contains(&rule.id));
        let effects = loader.save(bulk, batch).await?.into_iter();
        changed.extend(
            effects
                .filter(|(line, effect)| *effect != Effect::Unchanged && unchanged.contains(line))
                .map(|(line, _)| line),
        );
    }
    bulk.report.unchanged -= changed.len() as u64;
    bulk.report.updated += changed.len() as u64;
    Ok(())
}

/// The rules that would repeat a former path, or take a working URL for a draft.
async fn needless(
    bulk: &mut Bulk<'_>,
    catalog: &Catalog,
    documents: &HashMap<DocumentId, Outline>,
    rules: &[(u64, Rule)],
) -> Result<HashSet<RedirectId>> {
    let (tx, index) = (bulk.session.tx().await?, bulk.service.rule_index());
    let source = DatabaseResolver::new(tx, catalog, &index);
    let former = tx.paths(&PathListing::FormerOf(&Vec::from_iter(documents.keys().copied()), 1)).await?;
    let moved: HashSet<_> = former.iter().map(|path| path.document).collect();
    let followed = |rule: &Rule| documents.get(&rule.follows.as_ref()?.0);
    let froms = |rules: &[&(u64, Rule)]| -> Vec<_> {
        rules.iter().map(|(_, rule)| rule.sample_url(&catalog.router.current).unwrap_or_default()).collect()
    };
    let mut needless = HashSet::default();
    for (is_public, visibility) in [(true, Visibility::Published), (false, Visibility::Any)] {
        let has_moved = |document: &Outline| document.visible == is_public && moved.contains(&document.id);
        let candidates: Vec<_> =
            rules.iter().filter(|(_, rule)| followed(rule).is_some_and(has_moved)).collect();
        let found = candidates.iter().zip(source.seeing(visibility).resolve(&froms(&candidates)).await?);
        let repeats = found.filter(|((_, rule), found)| {
            found.first_kind() == StepKind::Former
                && found.reached == rule.follows
                && !rule.from.contains('?')
        });
        needless.extend(repeats.map(|((_, rule), _)| rule.id));
    }

    let is_new_to_draft =
        |rule: &Rule| !needless.contains(&rule.id) && followed(rule).is_some_and(|own| !own.visible);
    let to_drafts: Vec<_> = rules.iter().filter(|(_, rule)| is_new_to_draft(rule)).collect();
    for ((line, rule), found) in to_drafts.iter().zip(source.resolve(&froms(&to_drafts)).await?) {
        if matches!(found.verdict, Verdict::Redirect { .. }) {
            bulk.report.leave_out(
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
///
/// Its host is that of the site that it comes from, so it counts only if it is one of this site's locales.
fn rule_for(catalog: &Catalog, alias: &Alias, document: &Outline) -> Result<Option<Rule>> {
    let collection = catalog.collection_by_id(document.collection).ok_or(Error::no_document(document.id))?;
    let (layout, site) = (&collection.layout, &collection.layout.site);
    let from = alias.url.trim().split('#').next().unwrap_or_default();
    let known = RequestUrl::parse(from).ok().and_then(|url| catalog.router.site_of(&url.host?));
    let on_locale_host = known.is_some_and(|(_, role)| role == HostRole::Locale);
    let from = match split_origin(from).filter(|_| known.is_none_or(|(_, role)| role == HostRole::Alias)) {
        Some((_, rest)) => format!("/{}", rest.trim_start_matches('/')),
        None => from.to_owned(),
    };
    let site_name = known.is_none_or(|(_, role)| role != HostRole::Main).then(|| collection.site.clone());
    // The status stands in for the target until the locale is known.
    let row = RedirectRow {
        from,
        site: site_name,
        kind: Some(MatchKind::Exact),
        status: Some(410),
        ..RedirectRow::default()
    };
    let (rule, _) = validate(&catalog.router.current, &row, HostPolicy::Keep, plan_options().now)?;

    let asked = rule.sample_url(&catalog.router.current).and_then(|url| RequestUrl::parse(&url).ok());
    let asked = asked.map(|url| catalog.router.locate(url));
    let of_url = asked
        .as_ref()
        .and_then(|address| Some(address.locale()?.0))
        .filter(|own| collection.locales.available.contains(own));
    let named = of_url.filter(|own| {
        on_locale_host || *own != collection.default_locale() || site.locale_prefix(&rule.key).is_some()
    });
    let own = layout.key(document, of_url.unwrap_or(collection.default_locale()));
    if !rule.from.contains('?') && (own == rule.key || site.respelled(&rule.key) == Some(own)) {
        return Ok(None);
    }
    let locale = named.unwrap_or(&alias.locale);
    let url = layout.url(document, locale);
    let to = if rule.host.is_none() && url.base == site.config.base_url.as_ref() {
        url.path
    } else {
        url.fullest()
    };
    Ok(Some(Rule { to: Some(to), status: 301, follows: Some((document.id, locale.clone())), ..rule }))
}
