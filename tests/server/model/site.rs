//! The rules of paths and verdicts, restated in the plainest way and sharing no code with the service.

use std::collections::{BTreeMap, BTreeSet};

pub type Locale = &'static str;

pub const LOCALES: [Locale; 4] = ["en", "de", "de-AT", "fr"];

fn chain(locale: Locale) -> Vec<Locale> {
    match locale {
        "en" => vec!["en"],
        "de-AT" => vec!["de-AT", "de", "en"],
        _ => vec![locale, "en"],
    }
}

#[derive(Clone, Debug, Default)]
pub struct Page {
    pub parent: Option<usize>,
    pub segments: BTreeMap<Locale, &'static str>,
    pub translated: BTreeSet<Locale>,
    pub published: bool,
    pub deleted: bool,
}

#[derive(Debug, PartialEq)]
pub enum Verdict {
    Document(usize),
    Redirect(String),
    Gone,
    NotFound,
}

#[derive(Clone, Default)]
pub struct Model {
    pub prefix: &'static str,
    pub pages: Vec<Page>,
    /// The page that was last published at each locale and path.
    pub last_published: BTreeMap<(Locale, String), usize>,
}

impl Model {
    pub fn live(&self) -> impl Iterator<Item = usize> {
        (0..self.pages.len()).filter(|page| !self.pages[*page].deleted)
    }

    fn public(&self) -> impl Iterator<Item = usize> {
        self.live().filter(|page| self.pages[*page].published)
    }

    /// The page itself, then its ancestors.
    pub fn lineage(&self, page: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(page), |page| self.pages[*page].parent)
    }

    pub fn under(&self, parent: Option<usize>, locale: Locale, segment: &str) -> String {
        parent.map_or(segment.to_owned(), |parent| format!("{}/{segment}", self.path(parent, locale)))
    }

    pub fn path(&self, page: usize, locale: Locale) -> String {
        let Page { parent, segments, .. } = &self.pages[page];
        self.under(*parent, locale, chain(locale).iter().find_map(|locale| segments.get(locale)).unwrap())
    }

    fn has_row(&self, page: usize, locale: Locale) -> bool {
        self.lineage(page).any(|page| self.pages[page].segments.contains_key(locale))
    }

    pub fn rows(&self, page: usize) -> impl Iterator<Item = (Locale, String)> {
        let locales = LOCALES.into_iter().filter(move |locale| self.has_row(page, locale));
        locales.map(move |locale| (locale, self.path(page, locale)))
    }

    pub fn clashes(&self, page: usize, locale: Locale) -> bool {
        let mut others = self.live().filter(|other| *other != page && self.has_row(*other, locale));
        self.has_row(page, locale) && others.any(|other| self.path(other, locale) == self.path(page, locale))
    }

    pub fn remember_public_paths(&mut self) {
        let rows: Vec<_> =
            self.public().flat_map(|page| self.rows(page).map(move |row| (row, page))).collect();
        self.last_published.extend(rows);
    }

    pub fn url(&self, locale: Locale, path: &str) -> String {
        let prefix = self.prefix;
        if locale == "en" { format!("{prefix}/{path}") } else { format!("/{locale}{prefix}/{path}") }
    }

    /// The position in the chain of the row that gives the page its path.
    fn rank(&self, page: usize, locale: Locale) -> usize {
        chain(locale).iter().position(|locale| self.has_row(page, locale)).unwrap()
    }

    fn current(&self, locale: Locale, path: &str) -> Option<usize> {
        self.public()
            .filter(|page| self.path(*page, locale) == path)
            .min_by_key(|page| self.rank(*page, locale))
    }

    fn canonical_url(&self, page: usize, locale: Locale) -> String {
        let path = self.path(page, locale);
        let hidden = self.current(locale, &path) != Some(page);
        self.url(if hidden { chain(locale)[self.rank(page, locale)] } else { locale }, &path)
    }

    pub fn former_holder(&self, locale: Locale, path: &str) -> Option<usize> {
        chain(locale)
            .into_iter()
            .find_map(|locale| self.last_published.get(&(locale, path.to_owned())).copied())
    }

    pub fn verdict(&self, locale: Locale, path: &str) -> Verdict {
        if let Some(page) = self.current(locale, path) {
            return Verdict::Document(page);
        }
        match self.former_holder(locale, path) {
            Some(page) if self.pages[page].deleted => Verdict::Gone,
            Some(page) if self.pages[page].published => Verdict::Redirect(self.canonical_url(page, locale)),
            _ => Verdict::NotFound,
        }
    }
}
