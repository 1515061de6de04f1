//! Documents as rows, with their translations and former URLs.

use std::collections::BTreeSet;

use docpath_core::data;
use docpath_core::rows::DocumentRow;
use docpath_core::url::RequestUrl;
use foldhash::HashMap;
use uuid::Uuid;

use super::{Emit, Snapshot};
use crate::redirects::rules::{PERMANENT, query_and_fragment};
use crate::relations::{self, Reference};
use crate::store::{Purpose, RedirectQuery, Scan, ScanKind, Stored, Visibility};
use crate::unit::Session;
use crate::{Registered, Result, Service};

/// Documents in a round trip. Each can have megabytes.
const PAGE: usize = 250;

/// By document and by the locale of the row that carries them, its former URLs.
type Aliases = HashMap<(Uuid, String), BTreeSet<String>>;

impl Service {
    /// Passes on a row for each document and each of its translations, of one collection or of all.
    pub async fn export(&self, collection: Option<&str>, emit: Emit<'_, DocumentRow>) -> Result<()> {
        let collections = match collection {
            Some(name) => vec![self.site.collection_option(name)?.id],
            None => self.site.collections().map(|collection| collection.id).collect(),
        };
        let session = Session::new(&*self.store, Purpose::Export);
        let snapshot = Snapshot { site: &self.site, tx: &**session.tx().await? };
        let scan = Scan { collections, kind: ScanKind::Exports, after: None, limit: PAGE };
        session.finish(snapshot.documents(scan, emit).await).await
    }
}

impl Snapshot<'_> {
    async fn documents(&self, mut scan: Scan, emit: Emit<'_, DocumentRow>) -> Result<()> {
        loop {
            let page = self.tx.scan(&scan).await?;
            let Some(last) = page.last() else { return Ok(()) };
            scan.after = Some(last.id);
            let mut aliases = Aliases::default();
            self.add_former_urls(&page, &mut aliases).await?;
            self.add_manual_redirects(&page, &mut aliases).await?;
            let mut rows = Vec::new();
            for stored in &page {
                let Some(collection) = self.site.collection_by_id(stored.collection) else { continue };
                rows.extend(self.rows(collection, stored, &mut aliases));
            }
            self.clear_dangling_relations(&mut rows).await?;
            if !rows.into_iter().all(&mut *emit) {
                return Ok(());
            }
        }
    }

    /// A deleted document is not exported, so an import would refuse a relation to it.
    async fn clear_dangling_relations(&self, rows: &mut [DocumentRow]) -> Result<()> {
        let (mut owners, mut references) = (Vec::new(), Vec::new());
        for (position, row) in rows.iter().enumerate() {
            let translation = row.locale.as_deref() != Some(self.site.default_locale());
            let found = data::validate(self.site.collection(&row.collection)?, &row.data, translation);
            references.extend(found.into_iter().flatten().map(Reference::from));
            owners.resize(references.len(), position);
        }
        for (position, _) in relations::dangling(self.site, self.tx, &references).await? {
            references[position].clear(&mut rows[owners[position]].data);
        }
        Ok(())
    }

    fn rows(&self, collection: &Registered, stored: &Stored, aliases: &mut Aliases) -> Vec<DocumentRow> {
        let default = self.site.default_locale();
        let others = self.site.config.locales.available.iter().map(String::as_str).filter(|l| *l != default);
        let rows =
            [default].into_iter().chain(others).filter(|locale| has_row(stored, locale)).map(|locale| {
                // Without a path, the import would derive one that the document does not have.
                let derives = collection.localized_paths && collection.has_source(&stored.content, locale);
                let has_path = derives || stored.places.own(locale).is_some();
                DocumentRow {
                    collection: collection.name.clone(),
                    id: Some(stored.id),
                    path: has_path.then(|| stored.places.path(self.site.chain(locale)).to_owned()),
                    locale: Some(locale.to_owned()),
                    status: Some(stored.status),
                    aliases: Vec::from_iter(
                        aliases.remove(&(stored.id, locale.to_owned())).unwrap_or_default(),
                    ),
                    data: stored.content.own(collection, locale, default),
                }
            });
        rows.collect()
    }

    /// Adds the URLs of former paths, as far as they lead to the document or would if it were published.
    async fn add_former_urls(&self, page: &[Stored], aliases: &mut Aliases) -> Result<()> {
        let by_id: HashMap<_, _> = page.iter().map(|stored| (stored.id, stored)).collect();
        let ids = Vec::from_iter(by_id.keys().copied());
        let former = self.tx.former_paths_of(&ids).await?;
        for visibility in [Visibility::Published, Visibility::Any] {
            let is_public = |id| by_id[id].is_visible(Visibility::Published);
            let these =
                former.iter().filter(|f| is_public(&f.document) == (visibility == Visibility::Published));
            let candidates =
                these.flat_map(|f| self.urls_of(f).into_iter().map(|url| (by_id[&f.document], url)));
            let (documents, urls): (Vec<_>, Vec<_>) = candidates.unzip();
            let resolutions = self.resolve(&urls, visibility).await?;
            for ((stored, url), resolution) in documents.into_iter().zip(urls).zip(resolutions) {
                let locale = self.locale_of(&url).unwrap_or(self.site.default_locale());
                let own =
                    self.site.collection_by_id(stored.collection).map(|c| self.site.url(c, stored, locale));
                if own.is_some_and(|own| resolution.is_former_path_of(&own)) {
                    aliases
                        .entry((stored.id, self.site.default_locale().to_owned()))
                        .or_default()
                        .insert(url);
                }
            }
        }
        Ok(())
    }

    /// Adds the manual redirects that an alias can express.
    async fn add_manual_redirects(&self, page: &[Stored], aliases: &mut Aliases) -> Result<()> {
        let by_id: HashMap<_, _> = page.iter().map(|stored| (stored.id, stored)).collect();
        let ids = Vec::from_iter(by_id.keys().copied());
        for rule in self.tx.redirects(&RedirectQuery::Following(&ids)).await? {
            let is_plain = !rule.prefix && rule.status == PERMANENT && query_and_fragment(&rule).is_empty();
            let Some((id, locale)) = rule.follows.filter(|_| is_plain) else { continue };
            let carrier = match self.locale_of(&rule.from) {
                Some(prefixed) => (prefixed == locale).then(|| self.site.default_locale().to_owned()),
                None => has_row(by_id[&id], &locale).then_some(locale),
            };
            if let Some(carrier) = carrier {
                aliases.entry((id, carrier)).or_default().insert(rule.from);
            }
        }
        Ok(())
    }

    fn locale_of(&self, url: &str) -> Option<&str> {
        self.site.config.locale_prefix(&RequestUrl::parse(url).ok()?.key)
    }
}

fn has_row(stored: &Stored, locale: &str) -> bool {
    stored.content.get(locale).is_some() || stored.places.own(locale).is_some()
}
