//! The pages and the former URLs of a site, stored compactly.

use std::ops::Range;

use foldhash::HashMap;

use crate::address::Address;
use crate::locales::LocaleId;
use crate::words::{Key, key};

/// Bytes of a title that are kept.
const MAX_TITLE_BYTES: usize = 1024;

/// A page's number.
pub type PageId = u32;

/// Many texts in one allocation.
#[derive(Default)]
pub struct Texts(String);

impl Texts {
    pub fn push(&mut self, text: &str) -> Range<usize> {
        self.0.push_str(text);
        self.0.len() - text.len()..self.0.len()
    }

    pub fn get(&self, range: &Range<usize>) -> &str {
        &self.0[range.clone()]
    }
}

struct Page {
    url: Range<usize>,
    title: Range<usize>,
    locale: LocaleId,
    /// Whether the first segment of `url` names the locale.
    has_prefix: bool,
}

/// What a search finds: first all pages, and after them the former URLs.
#[derive(Default)]
pub struct Catalog {
    texts: Texts,
    pages: Vec<Page>,
    former_urls: Vec<(Range<usize>, PageId)>,
    /// By the key of a locale and a path.
    by_path: HashMap<Key, PageId>,
    /// By the key of a path, how many pages stand right below it.
    children: HashMap<Key, u32>,
}

impl Catalog {
    /// How many pages and former URLs there are.
    pub fn entries(&self) -> usize {
        self.pages.len() + self.former_urls.len()
    }

    /// Adds a page whose segments, without a locale's prefix, have the keys `path`.
    pub fn add_page(&mut self, url: &str, title: &str, locale: LocaleId, has_prefix: bool, path: &[Key]) {
        self.by_path.entry(key((locale, path))).or_insert(self.pages.len() as PageId);
        if let Some((_, parent)) = path.split_last() {
            *self.children.entry(key((locale, parent))).or_default() += 1;
        }
        let title = self.texts.push(&title[..title.floor_char_boundary(MAX_TITLE_BYTES)]);
        self.pages.push(Page { url: self.texts.push(url), title, locale, has_prefix });
    }

    /// Adds a former URL. No page may be added afterwards, since entries are numbered in order.
    pub fn add_former_url(&mut self, url: &str, page: PageId) {
        self.former_urls.push((self.texts.push(url), page));
    }

    /// The page of an entry, and the former URL if the entry is one.
    pub fn entry(&self, entry: u32) -> (PageId, Option<&str>) {
        match (entry as usize).checked_sub(self.pages.len()).map(|index| &self.former_urls[index]) {
            Some((url, page)) => (*page, Some(self.texts.get(url))),
            None => (entry, None),
        }
    }

    pub fn url(&self, page: PageId) -> &str {
        self.texts.get(&self.pages[page as usize].url)
    }

    pub fn title(&self, page: PageId) -> &str {
        self.texts.get(&self.pages[page as usize].title)
    }

    pub fn locale(&self, page: PageId) -> LocaleId {
        self.pages[page as usize].locale
    }

    /// The page's address without its locale's prefix.
    pub fn address(&self, page: PageId) -> Address {
        let mut address = Address::parse(self.url(page));
        address.segments.drain(..usize::from(self.pages[page as usize].has_prefix));
        address
    }

    pub fn find(&self, locale: LocaleId, path: &[Key]) -> Option<PageId> {
        self.by_path.get(&key((locale, path))).copied()
    }

    pub fn children(&self, locale: LocaleId, path: &[Key]) -> u32 {
        self.children.get(&key((locale, path))).copied().unwrap_or(0)
    }
}
