//! Writing a site out, from one snapshot, in the rows that an import reads.

mod documents;
mod redirects;

use docpath_core::limits::REDIRECT_STEPS;

use crate::resolve::Resolver;
use crate::store::{FormerPath, Transaction, Visibility};
use crate::{Resolution, Result, Site};

/// Where rows go. It returns false when it wants no more.
type Emit<'a, Row> = &'a mut (dyn FnMut(Row) -> bool + Send);

/// What an export reads from.
struct Snapshot<'a> {
    site: &'a Site,
    tx: &'a dyn Transaction,
}

impl Snapshot<'_> {
    async fn resolve(&self, urls: &[String], visibility: Visibility) -> Result<Vec<Resolution>> {
        let urls: Vec<_> = urls.iter().map(String::as_str).collect();
        let resolver = Resolver { site: self.site, reader: self.tx, visibility, most_steps: REDIRECT_STEPS };
        Ok(resolver.resolve(&urls, None).await?)
    }

    /// Every URL that a former path may answer.
    fn urls_of(&self, former: &FormerPath) -> Vec<String> {
        let collection = self.site.collection_by_id(former.collection);
        collection.map(|c| self.site.urls_of_path(c, &former.locale, &former.path)).unwrap_or_default()
    }
}
