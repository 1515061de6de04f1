//! Manual redirects and former paths as rows.

use std::cmp::Reverse;

use docpath_core::limits::BATCH_ITEMS;
use docpath_core::rows::RedirectRow;
use foldhash::HashSet;

use super::{Emit, Snapshot};
use crate::redirects::rules::{self, GONE};
use crate::store::{Node, Purpose, RedirectQuery, RedirectRule, Scan, ScanKind, Visibility};
use crate::unit::Session;
use crate::{Result, Rule, Service, Verdict};

impl Service {
    /// Passes on every exact redirect, and then the prefix redirects, longest first.
    ///
    /// With `flatten` the rows are for a server that knows no documents: each exact one leads to
    /// where `resolve` ends, and none leads to a draft.
    pub async fn export_redirects(&self, flatten: bool, emit: Emit<'_, RedirectRow>) -> Result<()> {
        let session = Session::new(&*self.store, Purpose::Export);
        let snapshot = Snapshot { site: &self.site, tx: &**session.tx().await? };
        let mut export = Export { snapshot, flatten, emit, open: true, written: HashSet::default() };
        session.finish(export.run().await).await
    }
}

struct Export<'a> {
    snapshot: Snapshot<'a>,
    flatten: bool,
    emit: Emit<'a, RedirectRow>,
    /// Whether more rows are wanted.
    open: bool,
    /// The `from` of each exact row, as one URL can be a former path in several locales.
    written: HashSet<String>,
}

impl Export<'_> {
    async fn run(&mut self) -> Result<()> {
        let mut prefixes = self.manual_redirects().await?;
        self.former_paths().await?;
        if self.flatten {
            self.fallback_paths().await?;
        }
        prefixes.sort_by_key(|row| Reverse(row.from.trim_end_matches('/').len()));
        prefixes.into_iter().for_each(|row| self.write(row));
        Ok(())
    }

    fn write(&mut self, row: RedirectRow) {
        if self.open && (row.prefix || self.written.insert(row.from.trim_end_matches('/').to_owned())) {
            self.open = (self.emit)(row);
        }
    }

    /// Writes the exact ones, and returns the others.
    async fn manual_redirects(&mut self) -> Result<Vec<RedirectRow>> {
        let Snapshot { site, tx } = self.snapshot;
        let (mut prefixes, mut after) = (Vec::new(), None);
        while self.open {
            let mut page =
                tx.redirects(&RedirectQuery::Page { containing: None, after, limit: BATCH_ITEMS }).await?;
            let Some(last) = page.last() else { break };
            after = Some(last.id);
            let nodes = rules::refresh_targets(site, tx, &mut page).await?;
            let mut exact = Vec::new();
            for rule in page {
                let followed = rule.follows.as_ref().and_then(|(id, _)| nodes.get(id));
                match self.row(rule, followed) {
                    Some(row) if row.prefix => prefixes.push(row),
                    Some(row) if self.flatten => exact.push(row.from),
                    Some(row) => self.write(row),
                    None => {}
                }
            }
            self.write_resolved(exact, &[Rule::Manual, Rule::Gone]).await?;
        }
        Ok(prefixes)
    }

    fn row(&self, rule: RedirectRule, followed: Option<&Node>) -> Option<RedirectRow> {
        let row =
            RedirectRow { from: rule.from, to: rule.to, status: Some(rule.status), prefix: rule.prefix };
        match followed {
            Some(node) if row.prefix && node.ever_published => Some(row),
            Some(node) if node.deleted => {
                node.ever_published.then_some(RedirectRow { to: None, status: Some(GONE), ..row })
            }
            Some(node) if self.flatten && !node.is_public() => None,
            _ => Some(row),
        }
    }

    async fn former_paths(&mut self) -> Result<()> {
        let mut after = None;
        while self.open {
            let mut page = self.snapshot.tx.former_paths(after.as_ref(), BATCH_ITEMS).await?;
            let urls = page.iter().flat_map(|former| self.snapshot.urls_of(former)).collect();
            self.write_resolved(urls, &[Rule::Former, Rule::Gone]).await?;
            after = page.pop();
            if after.is_none() {
                break;
            }
        }
        Ok(())
    }

    /// A fallback path redirects where its document has a nearer one.
    async fn fallback_paths(&mut self) -> Result<()> {
        let Snapshot { site, tx } = self.snapshot;
        let collections = site.collections().filter(|c| c.translated_paths).map(|c| c.id).collect();
        let mut scan = Scan { collections, kind: ScanKind::Outlines, after: None, limit: BATCH_ITEMS };
        while self.open {
            let page = tx.scan(&scan).await?;
            let Some(last) = page.last() else { break };
            scan.after = Some(last.id);
            let mut urls = Vec::new();
            for stored in page.iter().filter(|stored| stored.places.iter().count() > 1) {
                let Some(collection) = site.collection_by_id(stored.collection) else { continue };
                urls.extend(
                    stored
                        .places
                        .iter()
                        .flat_map(|(locale, path)| site.urls_of_path(collection, locale, path)),
                );
            }
            self.write_resolved(urls, &[Rule::Former]).await?;
        }
        Ok(())
    }

    /// Writes what `resolve` answers for each URL that one of these rules decides.
    async fn write_resolved(&mut self, urls: Vec<String>, deciding: &[Rule]) -> Result<()> {
        let resolutions = self.snapshot.resolve(&urls, Visibility::Published).await?;
        for (from, resolution) in urls.into_iter().zip(resolutions) {
            let (to, status) = match (deciding.contains(&resolution.first_rule()), resolution.verdict) {
                (true, Verdict::Redirect { status, location }) => (Some(location), status),
                (true, Verdict::Gone { status }) => (None, status),
                _ => continue,
            };
            self.write(RedirectRow { from, to, status: Some(status), prefix: false });
        }
        Ok(())
    }
}
