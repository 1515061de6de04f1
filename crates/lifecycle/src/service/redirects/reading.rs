//! Rules as callers are shown them.

use docpath_core::id::{DocumentId, RedirectId};
use docpath_core::url::Target;
use docpath_routing::layout::{Obstruction, PublicUrl, SiteLayout};
use docpath_routing::outline::{Outline, Visibility};
use docpath_routing::rules::Rule;
use foldhash::HashMap;

use super::checking::{LeadsTo, leads_to};
use crate::error::{Error, Result};
use crate::model::page::{Page, bad_cursor, page_size};
use crate::service::misses;
use crate::service::resolver::DatabaseResolver;
use crate::service::search::Typed;
use crate::service::state::Service;
use crate::store::{Detail, DocumentQuery, RuleOrder, RuleQuery, RuleRank, RuleSearch, ShownTarget};

/// A rule, whose `to` is where the document that it follows is now.
#[derive(Debug, Clone)]
pub struct RuleView {
    /// The rule. Its `hidden_by` is there only while that document is public.
    pub rule: Rule,
    /// What its target gives today.
    pub leads_to: LeadsTo,
}

/// Which rules to list.
#[derive(Debug, Clone, Copy, Default)]
pub struct RuleRequest<'a> {
    /// The site; the top-level one if absent.
    pub site: Option<&'a str>,
    /// Only those that have this in `from`, `to`, `host` or `note`, or that take this URL or lead to it.
    pub containing: Option<&'a str>,
    /// Their order.
    pub order: RuleOrder,
    /// The `next` of the page before.
    pub after: Option<&'a str>,
    /// The size of the page.
    pub limit: Option<usize>,
}

/// A page of one site's rules, and how many there are on all pages.
pub async fn list(service: &Service, request: RuleRequest<'_>) -> Result<(Page<RuleView>, i64)> {
    let (catalog, index, limit) = (service.catalog(), service.rule_index(), page_size(request.limit, 100)?);
    let (site, order) = (catalog.site(request.site)?, request.order);
    let source = DatabaseResolver::new(service.store.primary(), &catalog, &index);
    let parse = |text: &str| {
        let (rank, id) = if order.rank == RuleRank::Age { ("0", text) } else { text.split_once('.')? };
        Some((rank.parse().ok()?, id.parse().ok()?))
    };
    let after = request.after.map(|text| parse(text).ok_or_else(bad_cursor)).transpose()?;
    let search = match Typed::read(request.containing, site)? {
        Some(typed) => Some(search(source, site, &typed).await?),
        None => None,
    };
    let query =
        RuleQuery::Page { site: &site.config.name, search: search.as_ref(), order, after, limit: limit + 1 };
    misses::flush(service).await;
    let (rules, total) = service.store.primary().rules(&query).await?;
    let cursor = |rule: &Rule| match order.rank {
        RuleRank::Age => rule.id.to_string(),
        RuleRank::Hits => format!("{}.{}", rule.hits, rule.id),
        RuleRank::Position => format!("{}.{}", rule.position.unwrap_or_default(), rule.id),
    };
    let Page { items, next } = Page::cut(rules, limit, cursor);
    Ok((Page { items: views(source, items).await?, next }, total))
}

/// A URL also finds the rule that takes it, and the rules that follow the document at it.
async fn search<'a>(
    source: DatabaseResolver<'a>,
    site: &SiteLayout,
    typed: &Typed<'_>,
) -> Result<RuleSearch<'a>> {
    let resolution = source.resolve(typed.url.as_slice()).await?.pop();
    let first = resolution.and_then(|resolution| resolution.steps.into_iter().next());
    let root = site.config.base_url.as_ref().map(ToString::to_string).unwrap_or_default();
    let targets = source.resolver.router.current.collections_of(&site.config.name).map(|collection| {
        let shown = collection.locales().available.iter().map(|locale| {
            let whole = collection.url_at(locale, "").fullest();
            let start = format!("{}/", whole.strip_prefix(&root).unwrap_or(&whole).trim_end_matches('/'));
            (locale, ShownTarget { start, chain: collection.path_chain(locale) })
        });
        (collection.id, shown.collect())
    });
    Ok(RuleSearch {
        text: typed.in_urls(),
        rule: first.as_ref().and_then(|step| step.rule),
        following: first.filter(|step| step.rule.is_none()).and_then(|step| step.document),
        targets: targets.collect(),
    })
}

/// One rule.
pub async fn get(service: &Service, id: RedirectId) -> Result<RuleView> {
    let (catalog, index) = (service.catalog(), service.rule_index());
    misses::flush(service).await;
    let (rules, _) = service.store.primary().rules(&RuleQuery::ById(&[id])).await?;
    views(DatabaseResolver::new(service.store.primary(), &catalog, &index), rules)
        .await?
        .pop()
        .ok_or_else(|| no_rule(id))
}

pub(super) fn no_rule(id: RedirectId) -> Error {
    Error::NotFound(format!("there is no redirect {id}"))
}

pub(super) async fn views(source: DatabaseResolver<'_>, mut rules: Vec<Rule>) -> Result<Vec<RuleView>> {
    let documents = refresh(source, &mut rules).await?;
    let destinations = leads_to(source, &Vec::from_iter(&rules)).await?;
    let views = rules.into_iter().zip(destinations).map(|(rule, by_url)| {
        // Another document may have the URL of one that was deleted.
        let admitted =
            rule.follows.as_ref().filter(|_| by_url != LeadsTo::Varies).and_then(|(id, locale)| {
                let document = documents.get(id)?;
                Some(source.resolver.router.current.collection(document.collection)?.admits(document, locale))
            });
        let leads_to = match admitted {
            Some(Err(Obstruction::Gone)) if by_url != LeadsTo::External => LeadsTo::Gone,
            Some(Err(_)) if by_url != LeadsTo::External => LeadsTo::Draft,
            _ => by_url,
        };
        RuleView { rule, leads_to }
    });
    Ok(views.collect())
}

/// Sets each `to` to where its document is now, forgets hiders that are not public, and returns the documents.
pub(crate) async fn refresh(
    source: DatabaseResolver<'_>,
    rules: &mut [Rule],
) -> Result<HashMap<DocumentId, Outline>> {
    let router = source.resolver.router;
    let ids: Vec<_> = rules
        .iter()
        .flat_map(|rule| rule.follows.as_ref().map(|(id, _)| *id).into_iter().chain(rule.hidden_by))
        .collect();
    let found =
        source.reader.documents(&DocumentQuery::ById(&ids, Visibility::Published, Detail::Outline)).await?;
    let documents: HashMap<_, _> =
        found.into_iter().map(|stored| (stored.outline.id, stored.outline)).collect();
    for rule in rules {
        rule.hidden_by.take_if(|id| documents.get(id).is_none_or(|hider| !hider.visible));
        let now = rule.follows.as_ref().and_then(|(id, locale)| {
            let (document, site) = (documents.get(id)?, router.current.site(&rule.site)?);
            let written = Target::parse(&rule.absolute(&router.current, rule.to.as_deref()?)?).ok()?;
            let target = match rule.target_varies() {
                true => document.visible.then(|| router.subtree_target(document, locale, written))?,
                false => written
                    .moved_to(router.current.collection(document.collection)?.url(document, locale).target()),
            };
            let root = PublicUrl {
                base: site.config.base_url.as_ref().filter(|_| rule.host.is_none()),
                path: String::new(),
            };
            let (whole, root) = (target.to_string(), root.fullest());
            Some(whole.strip_prefix(&root).filter(|path| path.starts_with('/')).unwrap_or(&whole).to_owned())
        });
        rule.to = now.or(rule.to.take());
    }
    Ok(documents)
}
