//! What visitors' requests add to the statistics, and the list of URLs that were not found.

use docpath_core::id::RedirectId;
use docpath_core::url::RequestUrl;
use docpath_routing::resolve::{Resolution, Verdict};

use super::counters::is_ignored;
use super::resolver::DatabaseResolver;
use super::search::Typed;
use super::state::Service;
use crate::error::Result;
use crate::model::page::{Page, check_search, cursor, page_size};
use crate::model::view::Miss;
use crate::store::MissQuery;

/// What one answer to a visitor counts as. It is kept with a cached answer.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Tally {
    /// A miss of this site and URL.
    Miss(Box<str>, Box<str>),
    /// A hit of each of these rules.
    Hits(Box<[RedirectId]>),
}

impl Tally {
    /// That of a resolution, if it counts as anything.
    pub fn of(resolution: &Resolution) -> Option<Self> {
        match resolution.missed() {
            Some(url) => Some(Self::Miss(resolution.site.as_str().into(), url.into())),
            None => Some(resolution.rules_hit().collect::<Box<[_]>>())
                .filter(|rules| !rules.is_empty())
                .map(Self::Hits),
        }
    }

    /// Counts it.
    pub fn count(&self, service: &Service) {
        match self {
            Self::Miss(site, url) => service.counts.miss(site, url),
            Self::Hits(rules) => service.counts.hit(rules),
        }
    }

    /// The bytes that it takes on the heap, once it is boxed.
    pub fn heap_bytes(&self) -> usize {
        size_of::<Self>()
            + match self {
                Self::Miss(site, url) => site.len() + url.len(),
                Self::Hits(rules) => size_of_val(&**rules),
            }
    }
}

/// Stores what has been counted so far.
pub async fn flush(service: &Service) {
    service.counts.flush(&*service.store, &service.catalog().config.ignored_misses).await;
}

/// Which missed URLs to list.
#[derive(Debug, Clone, Copy, Default)]
pub struct MissRequest<'a> {
    /// The site; the top-level one if absent.
    pub site: Option<&'a str>,
    /// Only those that contain this.
    pub containing: Option<&'a str>,
    /// The `next` of the page before.
    pub after: Option<&'a str>,
    /// The size of the page.
    pub limit: Option<usize>,
}

/// The most requested URLs that are still not found.
pub async fn list(service: &Service, request: MissRequest<'_>) -> Result<Page<Miss>> {
    let (catalog, rules, limit) = (service.catalog(), service.rule_index(), page_size(request.limit, 100)?);
    let layout = catalog.site(request.site)?;
    let (site, search) =
        (&layout.config, Typed::read(request.containing, layout)?.map(|typed| typed.in_urls()));
    let offset = cursor::<u32>(request.after)?.unwrap_or(0) as usize;
    let mut query =
        MissQuery { site: &site.name, search: search.as_ref(), offset, limit: limit.max(200) + 1 };
    flush(service).await;
    let mut missing = Vec::new();
    while missing.len() <= limit {
        let stored = service.store.misses(&query).await?;
        let whole = |miss: &Miss| match site.base_url.as_ref().filter(|_| miss.url.starts_with('/')) {
            Some(base) => format!("{base}{}", miss.url),
            None => miss.url.clone(),
        };
        let urls: Vec<_> = stored.iter().map(whole).collect();
        let now = DatabaseResolver::new(service.store.primary(), &catalog, &rules).resolve(&urls).await?;
        let still = stored
            .into_iter()
            .zip(query.offset + 1..)
            .zip(now)
            .filter(|(_, now)| now.verdict == Verdict::NotFound);
        missing.extend(
            still
                .map(|(miss, _)| miss)
                .filter(|(miss, _)| !is_ignored(&catalog.config.ignored_misses, &miss.url)),
        );
        query.offset += query.limit;
        if urls.len() < query.limit {
            break;
        }
    }
    Ok(Page::cut(missing, limit, |(_, next)| next.to_string()).map(|(miss, _)| miss))
}

/// Forgets one missed URL of a site, or all of them. One that is missed again is counted anew.
pub async fn dismiss(service: &Service, site: Option<&str>, url: Option<&str>) -> Result<()> {
    let catalog = service.catalog();
    let site = &catalog.site(site)?.config.name;
    check_search("url", url)?;
    flush(service).await;
    let path = url
        .filter(|url| url.starts_with('/'))
        .and_then(|url| Some(RequestUrl::parse(url).ok()?.key.encode()));
    Ok(service.store.dismiss_misses(site, path.as_deref().or(url)).await?)
}
