//! Rules, former paths and the URLs of former layouts as rows.

use std::cmp::Reverse;

use docpath_core::id::RedirectId;
use docpath_core::limits::BATCH_ITEMS;
use docpath_core::rows::{MatchKind, RedirectRow};
use docpath_routing::layout::{CollectionLayout, PathRange, PublicUrl};
use docpath_routing::outline::Outline;
use docpath_routing::resolve::{StepKind, Verdict};
use docpath_routing::rules::Rule;
use foldhash::HashSet;

use crate::error::Result;
use crate::service::redirects::reading::refresh;
use crate::service::resolver::DatabaseResolver;
use crate::service::scan::{DocumentScan, PathScan};
use crate::service::session::Session;
use crate::service::state::Service;
use crate::store::{Detail, Purpose, RuleQuery, Selection};

/// Which redirects to export, and for whom.
#[derive(Debug, Clone, Copy, Default)]
pub struct RedirectScope<'a> {
    /// Only this site's. If absent, all sites', or with `flatten` the top-level one's.
    pub site: Option<&'a str>,
    /// Whether the rows are for a server that knows no documents: each exact one then leads to
    /// where `resolve` ends, and none leads to a draft.
    pub flatten: bool,
}

/// Passes on every redirect in the order in which they apply, until `emit` returns false.
pub async fn export_redirects(
    service: &Service,
    scope: RedirectScope<'_>,
    emit: &mut (dyn FnMut(RedirectRow) -> bool + Send),
) -> Result<()> {
    let catalog = service.catalog();
    let only = (scope.flatten || scope.site.is_some()).then(|| catalog.site(scope.site)).transpose()?;
    let session = Session::new(&*service.store, Purpose::Export);
    let exported = async {
        let index = service.rules_in(session.tx().await?).await?;
        let source = DatabaseResolver::new(session.tx().await?, &catalog, &index);
        let site = only.map(|site| site.config.name.as_str());
        Export { source, site, flatten: scope.flatten, emit, is_open: true, written: HashSet::default() }
            .run()
            .await
    };
    session.finish(exported.await).await
}

struct Export<'a> {
    source: DatabaseResolver<'a>,
    site: Option<&'a str>,
    flatten: bool,
    emit: &'a mut (dyn FnMut(RedirectRow) -> bool + Send),
    /// Whether more rows are wanted.
    is_open: bool,
    /// Each URL that has been resolved, as one can be a former path in several locales and layouts.
    written: HashSet<String>,
}

impl<'a> Export<'a> {
    async fn run(&mut self) -> Result<()> {
        // Rules that come before the exact ones are few, so all but those wait in memory.
        let mut others = self.rules(false).await?;
        others.sort_by_key(|(pairs, row)| {
            let kind = row.match_kind();
            let is_literal = matches!(kind, MatchKind::Exact | MatchKind::Prefix);
            let length = if kind == MatchKind::Prefix { row.from.trim_end_matches('/').len() } else { 0 };
            // As in `resolve`, a host beats a wildcard, and the longer wildcard the shorter.
            let host = row.host.as_ref().map(|host| (host.starts_with('*'), Reverse(host.len())));
            (
                host.is_none(),
                Reverse(*pairs),
                kind != MatchKind::Exact,
                is_literal,
                host,
                Reverse(length),
                row.position,
            )
        });
        let first = others.partition_point(|(pairs, row)| {
            row.host.is_some() || *pairs > 0 || row.match_kind() == MatchKind::Exact
        });
        let last = others.split_off(first);
        others.into_iter().for_each(|(_, row)| self.write(row));
        self.rules(true).await?;
        self.former_paths().await?;
        self.current_paths().await?;
        last.into_iter().for_each(|(_, row)| self.write(row));
        Ok(())
    }

    fn write(&mut self, row: RedirectRow) {
        // A server's file is for one site.
        let row = RedirectRow { site: row.site.filter(|_| !self.flatten), ..row };
        self.is_open = self.is_open && (self.emit)(row);
    }

    /// Writes the plain exact rules, or returns all others, each with the number of pairs that it asks for.
    async fn rules(&mut self, plain: bool) -> Result<Vec<(usize, RedirectRow)>> {
        let (mut others, mut after, layout) =
            (Vec::new(), RedirectId::default(), &self.source.resolver.router.current);
        while self.is_open {
            let (mut page, _) = self.source.reader.rules(&RuleQuery::After(after, BATCH_ITEMS)).await?;
            let Some(last) = page.last() else { break };
            after = last.id;
            let is_plain = |rule: &Rule| {
                rule.kind == MatchKind::Exact && Rule { site: String::new(), ..rule.clone() }.is_plain()
            };
            page.retain(|rule| self.site.is_none_or(|site| rule.site == site) && is_plain(rule) == plain);
            let (documents, mut urls) = (refresh(self.source, &mut page).await?, Vec::new());
            for rule in page {
                let url = rule.absolute(layout, &rule.from).unwrap_or_default();
                match self.row(&rule, rule.follows.as_ref().and_then(|(id, _)| documents.get(id))) {
                    Some(row) if !plain => others.push((rule.pair_count(), row)),
                    Some(row) if self.flatten => urls.push((url, row)),
                    Some(row) => {
                        self.written.extend(row.enabled.then(|| url.trim_end_matches('/').to_owned()));
                        self.write(row);
                    }
                    None => {}
                }
            }
            self.write_resolved(urls, &[StepKind::Manual, StepKind::Former, StepKind::Gone]).await?;
        }
        Ok(others)
    }

    fn row(&self, rule: &Rule, followed: Option<&Outline>) -> Option<RedirectRow> {
        // A file cannot say that a document hides a rule, so it is switched off there.
        let row = RedirectRow { enabled: rule.enabled && rule.hidden_by.is_none(), ..rule.to_row() };
        match followed {
            Some(document) if row.prefix && document.ever_published => Some(row),
            Some(document) if document.deleted => document.ever_published.then_some(RedirectRow {
                to: None,
                status: Some(410),
                only_if_found: false,
                ..row
            }),
            Some(document) if self.flatten && !document.visible => None,
            _ => Some(row),
        }
    }

    /// The collections of every layout that are on the exported site, each once.
    fn collections(&self, is_wanted: impl Fn(&CollectionLayout) -> bool) -> Vec<&'a CollectionLayout> {
        let all = self.source.resolver.router.layouts().flat_map(|layout| &layout.collections);
        let mut wanted: Vec<_> = all
            .filter(|own| self.site.is_none_or(|site| own.site.config.name == site) && is_wanted(own))
            .collect();
        wanted.sort_by_key(|own| own.id);
        wanted.dedup_by_key(|own| own.id);
        wanted
    }

    async fn former_paths(&mut self) -> Result<()> {
        let router = self.source.resolver.router;
        for collection in self.collections(|_| true) {
            let mut scan =
                PathScan::new(router, PathRange { collection: collection.id, path: String::new() }, true);
            while let Some(page) = scan.next(self.source.reader).await?.filter(|_| self.is_open) {
                let urls = page
                    .iter()
                    .flat_map(|former| router.urls_of_path(former.collection, &former.locale, &former.path));
                self.write_resolved(
                    urls.map(|url| self.asked(url)).collect(),
                    &[StepKind::Former, StepKind::Gone],
                )
                .await?;
            }
        }
        Ok(())
    }

    /// A current path redirects in a former layout, and where it is a fallback behind a nearer one.
    async fn current_paths(&mut self) -> Result<()> {
        let router = self.source.resolver.router;
        let has_moved = |own: &CollectionLayout| router.current.collection(own.id) != Some(own);
        let collections = self.collections(|own| has_moved(own) || (self.flatten && own.translated_paths));
        let mut scan = DocumentScan::new(
            collections.iter().map(|own| own.id).collect(),
            Selection::Published,
            Detail::Outline,
            BATCH_ITEMS,
        );
        while let Some(page) = scan.next(self.source.reader).await?.filter(|_| self.is_open) {
            let mut urls = Vec::new();
            for outline in page.iter().map(|stored| &stored.outline) {
                let now = router.current.collection(outline.collection);
                let own: Vec<_> = now
                    .iter()
                    .flat_map(|now| now.locales().available.iter().map(|locale| now.url(outline, locale)))
                    .collect();
                let all = outline
                    .paths
                    .iter()
                    .flat_map(|(locale, path)| router.urls_of_path(outline.collection, locale, path));
                urls.extend(all.filter(|url| !own.contains(url)).map(|url| self.asked(url)));
            }
            self.write_resolved(urls, &[StepKind::Former, StepKind::Gone]).await?;
        }
        Ok(())
    }

    /// A URL to resolve, and the row that is for it: by its path on a site's own host, and else by its host.
    fn asked(&self, url: PublicUrl<'_>) -> (String, RedirectRow) {
        let sites = &self.source.resolver.router.current.sites;
        let site = sites.iter().find(|site| url.base.is_none() || site.config.base_url.as_ref() == url.base);
        let row = match site {
            Some(site) => RedirectRow {
                from: url.path.clone(),
                site: Some(site.config.name.clone()).filter(|name| !name.is_empty()),
                ..RedirectRow::default()
            },
            None => RedirectRow {
                from: url.target().path,
                host: url.base.map(|base| base.host.to_string()),
                ..RedirectRow::default()
            },
        };
        (url.fullest(), row)
    }

    /// Writes what `resolve` answers for each URL that one of these decides.
    async fn write_resolved(
        &mut self,
        mut rows: Vec<(String, RedirectRow)>,
        deciding: &[StepKind],
    ) -> Result<()> {
        rows.retain(|(url, _)| self.written.insert(url.trim_end_matches('/').to_owned()));
        // A path without a host gets a location without the base path, as a file's `to` is.
        let urls: Vec<_> = rows
            .iter()
            .map(
                |(url, row)| {
                    if row.site.is_none() && row.host.is_none() { row.from.clone() } else { url.clone() }
                },
            )
            .collect();
        for ((_, row), resolution) in rows.into_iter().zip(self.source.resolve(&urls).await?) {
            let (to, status) = match (deciding.contains(&resolution.first_kind()), resolution.verdict) {
                (true, Verdict::Redirect { status, location }) => (Some(location), status),
                (true, Verdict::Gone { status }) => (None, status),
                _ => continue,
            };
            self.write(RedirectRow {
                to,
                status: Some(status),
                enabled: true,
                kind: Some(MatchKind::Exact),
                ..row
            });
        }
        Ok(())
    }
}
