//! Reading one document, by path or by id.

use docpath_core::limits::BATCH_ITEMS;
use docpath_core::path::Path;
use docpath_core::rows::SitemapUrl;
use uuid::Uuid;

use crate::document::{cursor, page_size};
use crate::store::{PathQuery, Reader, Scan, ScanKind, StoreResult, Stored, VersionQuery, Visibility};
use crate::{Basis, Document, Error, Page, Registered, Result, Service, Site, VersionSummary};

/// The locale and the visibility of a read.
#[derive(Debug, Clone, Copy, Default)]
pub struct View<'a> {
    /// The locale; the default if absent.
    pub locale: Option<&'a str>,
    /// Whether drafts are seen.
    pub visibility: Visibility,
}

impl Site {
    /// The locales in which `collection` can have a path for a reader of `locale`.
    pub(crate) fn path_chain(&self, collection: &Registered, locale: &str) -> &[String] {
        if collection.translated_paths {
            self.chain(locale)
        } else {
            std::slice::from_ref(&self.config.locales.default)
        }
    }

    pub(crate) fn path_query(
        &self,
        collection: &Registered,
        locale: &str,
        path: String,
        visibility: Visibility,
    ) -> PathQuery {
        PathQuery {
            collection: collection.id,
            chain: self.path_chain(collection, locale).to_vec(),
            path,
            visibility,
        }
    }
}

impl Service {
    /// The document with this current path, if there is one.
    pub async fn find_by_path(
        &self,
        collection: &str,
        path: &str,
        view: View<'_>,
    ) -> Result<(Option<Document>, Basis)> {
        let collection = self.site.collection(collection)?;
        let locale = self.site.locale(view.locale)?;
        let Ok(path) = Path::parse(path) else { return Ok((None, self.freshness.basis())) };
        let query = self.site.path_query(collection, locale, path.into(), view.visibility);
        let show =
            |stored: Option<Stored>| stored.map(|stored| self.site.document(collection, &stored, locale));

        if let Some((replica, mut basis)) = self.replica(view.visibility)
            && let Ok(found) = find(replica, query.clone(), &mut basis).await
            && self.freshness.holds(&basis)
        {
            return Ok((show(found), basis));
        }
        let mut basis = self.freshness.basis();
        let found = find(self.store.primary(), query, &mut basis).await?;
        Ok((show(found), basis))
    }

    /// The replica, if this read may try it. Its answer counts only if its basis still holds.
    pub(crate) fn replica(&self, visibility: Visibility) -> Option<(&dyn Reader, Basis)> {
        let replica = self.store.replica().filter(|_| visibility == Visibility::Published)?;
        Some((replica, self.freshness.replica_basis()?))
    }

    /// The document with this id. Without `fallback`, its data is that of the one locale alone.
    pub async fn get(&self, collection: &str, id: Uuid, view: View<'_>, fallback: bool) -> Result<Document> {
        let collection = self.site.collection(collection)?;
        let locale = self.site.locale(view.locale)?;
        let stored = self.store.document(id, view.visibility).await?;
        let stored =
            stored.filter(|stored| stored.collection == collection.id).ok_or(Error::no_document(id))?;
        let mut document = self.site.document(collection, &stored, locale);
        if !fallback {
            document.data = stored.content.own(collection, locale, self.site.default_locale());
        }
        Ok(document)
    }

    /// A document's versions, oldest first.
    pub async fn versions(
        &self,
        collection: &str,
        id: Uuid,
        after: Option<&str>,
        limit: Option<usize>,
    ) -> Result<Page<VersionSummary>> {
        let collection = self.site.collection(collection)?;
        let limit = page_size(limit, BATCH_ITEMS)?;
        let query = VersionQuery {
            collection: collection.id,
            document: id,
            title: collection.use_as_title.as_deref().map(|field| [self.site.default_locale(), field]),
            after: cursor(after)?.unwrap_or(0),
            limit: limit + 1,
        };
        let versions = self.store.versions(&query).await?;
        if versions.is_empty() && after.is_none() {
            return Err(Error::no_document(id));
        }
        Ok(Page::cut(versions, limit, |summary| summary.version.to_string()))
    }

    /// The next published documents in the order of their id, each with its sitemap entries.
    pub async fn sitemap_page(&self, after: Option<Uuid>) -> Result<Vec<(Uuid, Vec<SitemapUrl>)>> {
        let collections = self.site.collections().map(|collection| collection.id).collect();
        let scan = Scan { collections, kind: ScanKind::Outlines, after, limit: BATCH_ITEMS };
        let entries = |stored: Stored| {
            let alternates = self.site.alternates(self.site.collection_by_id(stored.collection)?, &stored);
            let urls = alternates.iter().map(|alternate| SitemapUrl {
                url: alternate.url.clone(),
                modified: stored.updated_at,
                alternates: alternates.clone(),
            });
            Some((stored.id, urls.collect()))
        };
        Ok(self.store.scan(&scan).await?.into_iter().filter_map(entries).collect())
    }
}

async fn find(reader: &dyn Reader, query: PathQuery, basis: &mut Basis) -> StoreResult<Option<Stored>> {
    basis.on_path(query.collection, &query.path);
    let nearest = reader.holders_of(vec![query]).await?.into_iter().flatten().next();
    Ok(nearest.inspect(|stored| basis.on_document(stored)))
}
