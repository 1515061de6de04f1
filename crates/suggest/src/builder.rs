//! Building an index from a stream of pages and redirects.

use std::ops::Range;

use foldhash::HashMap;
use percent_encoding::percent_decode_str;

use crate::address::Address;
use crate::catalog::{Catalog, PageId, Texts};
use crate::index::Index;
use crate::locales::Locales;
use crate::moves::Moves;
use crate::postings::PostingsBuilder;
use crate::profile::Profile;
use crate::words::{Key, Phrase, key};

/// Takes a site's public pages and its redirects, in any order.
#[derive(Default)]
pub struct IndexBuilder {
    catalog: Catalog,
    locales: Locales,
    postings: PostingsBuilder,
    by_url: HashMap<Key, PageId>,
    /// Each source with its target's key. They wait here, since a target may come after its redirect.
    redirects: Vec<(Range<usize>, Key)>,
    sources: Texts,
}

impl IndexBuilder {
    /// A builder with no pages.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a page that may be suggested. `url` is percent-encoded, and is a path or has a host.
    ///
    /// `title` may be empty. A second page with the same URL is ignored.
    pub fn add_page(&mut self, url: &str, title: &str, locale: &str) {
        let Ok(page) = PageId::try_from(self.catalog.entries()) else { return };
        if *self.by_url.entry(url_key(url)).or_insert(page) != page {
            return;
        }
        let mut address = Address::parse(url);
        let depth = address.segments.len();
        let locale = self.locales.learn(locale, &mut address);
        let profile = Profile::new(&address.segments);
        self.catalog.add_page(url, title, locale, address.segments.len() < depth, &profile.segments);
        self.postings.add(page, profile.index_keys(&Phrase::new(title)));
    }

    /// Adds a redirect or a former URL as evidence. It is ignored unless `to` is a page's URL.
    pub fn add_redirect(&mut self, from: &str, to: &str) {
        self.redirects.push((self.sources.push(from), url_key(to)));
    }

    /// The index of all that was added.
    pub fn build(self) -> Index {
        let Self { mut catalog, locales, mut postings, by_url, redirects, sources } = self;
        let mut moves = Moves::default();
        for (from, to) in redirects {
            let (Some(&page), Ok(entry)) = (by_url.get(&to), u32::try_from(catalog.entries())) else {
                continue;
            };
            let from = sources.get(&from);
            let mut address = Address::parse(from);
            locales.detect(&mut address);
            let former = Profile::new(&address.segments);
            moves.learn(&former.segments, &Profile::new(&catalog.address(page).segments).segments, page);
            catalog.add_former_url(from, page);
            postings.add(entry, former.index_keys(&Phrase::default()));
        }
        drop((by_url, sources));
        Index { catalog, locales, moves, postings: postings.build() }
    }
}

/// A redirect's target may add a query, a fragment or a slash to its page's URL, or encode it otherwise.
fn url_key(url: &str) -> Key {
    let path = url.split(['?', '#']).next().unwrap_or(url);
    key(percent_decode_str(path.trim_end_matches('/')).collect::<Vec<u8>>())
}
