//! Finding and ranking the pages for an old URL.

use std::cell::RefCell;
use std::collections::BTreeMap;

use foldhash::HashMap;

use crate::address::Address;
use crate::catalog::{Catalog, PageId};
use crate::locales::{LocaleId, Locales};
use crate::moves::Moves;
use crate::postings::Postings;
use crate::profile::Profile;
use crate::weights::{Feature, Features};
use crate::words::{Phrase, is_digits};
use crate::{compounds, evidence, reason};

/// Pages in a suggestion.
const MAX_CANDIDATES: usize = 3;
/// Pages and former URLs that a search hands on to be compared in full.
const MAX_COMPARED: usize = 48;
/// The best of those, whose parents are compared too.
const MAX_PARENTS: usize = 8;
/// Former URLs of one page that are compared.
const MAX_FORMER_URLS: usize = 4;
/// The estimated chance from which the first page is `confident`.
const CONFIDENT_CHANCE: f32 = 0.9;
/// What a page loses, in log odds, for being in another language than the URL asks for.
const OTHER_LOCALE_PENALTY: f32 = 4.0;
/// The same in the search, as a factor, so that translations do not crowd out other pages.
const OTHER_LOCALE_FACTOR: f32 = 0.7;

/// The pages that an old URL may stand for.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Suggestion {
    /// Whether the first candidate is very likely right.
    pub confident: bool,
    /// Up to three pages, the best first. None if nothing is related.
    pub candidates: Vec<Candidate>,
}

/// One suggested page.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Candidate {
    /// The page's URL, as it was added.
    pub url: String,
    /// The page's title.
    pub title: String,
    /// Why it is suggested, in a few English words.
    pub reason: String,
}

/// A site's pages, ready to be asked about old URLs from any number of threads.
pub struct Index {
    pub(crate) catalog: Catalog,
    pub(crate) locales: Locales,
    pub(crate) moves: Moves,
    pub(crate) postings: Postings,
}

/// An old URL, taken apart.
struct Query {
    address: Address,
    profile: Profile,
    locale: Option<LocaleId>,
}

/// How a page came to be considered.
#[derive(Default)]
struct Leads<'a> {
    former_urls: Vec<&'a str>,
    moved_share: f32,
    sibling_share: f32,
}

impl Index {
    /// The pages that `url` most likely stands for. It may have a host, a query and a fragment.
    ///
    /// The cost is bounded whatever the URL and the size of the site.
    pub fn suggest(&self, url: &str) -> Suggestion {
        let query = self.query(url);
        let score = |(page, features): (PageId, Features)| {
            let penalty = if self.is_other_locale(&query, page) { OTHER_LOCALE_PENALTY } else { 0.0 };
            (features.score() - penalty, page, features)
        };
        let mut ranked: Vec<_> = self.compare(&query).into_iter().map(score).collect();
        // A translation is no rival of the page that has the same name in the language asked for.
        let is_namesake = |(_, page, features): &(f32, PageId, Features), is_other: bool| {
            features[Feature::SameName] + features[Feature::SamePath] > 0.0
                && self.is_other_locale(&query, *page) == is_other
        };
        if ranked.iter().any(|page| is_namesake(page, false)) {
            ranked.retain(|page| !is_namesake(page, true));
        }
        ranked.sort_by(|left, right| right.0.total_cmp(&left.0));
        let confident = ranked.first().is_some_and(|(_, page, features)| {
            let name_is_number = is_digits(&query.profile.name.compact);
            // The home page has no words to score.
            let is_home = query.profile.segments.is_empty() && ranked.len() == 1;
            (is_home || chance_of_first(ranked.iter().map(|(score, ..)| *score)) >= CONFIDENT_CHANCE)
                && reason::is_same_subject(features, name_is_number)
                && query.address.file_type == self.catalog.address(*page).file_type
        });
        let candidates = ranked.iter().take(MAX_CANDIDATES).map(|(_, page, features)| Candidate {
            url: self.catalog.url(*page).to_owned(),
            title: self.catalog.title(*page).to_owned(),
            reason: reason::describe(features, &self.shared_words(&query, *page)),
        });
        Suggestion { confident, candidates: candidates.collect() }
    }

    /// The URL of each page that is considered for `url`, with its evidence, for fitting the weights.
    #[doc(hidden)]
    pub fn evidence(&self, url: &str) -> Vec<(&str, Features)> {
        let compared = self.compare(&self.query(url)).into_iter();
        compared.map(|(page, features)| (self.catalog.url(page), features)).collect()
    }

    fn query(&self, url: &str) -> Query {
        let mut address = Address::parse(url);
        let locale = self.locales.detect(&mut address);
        address.strip_view();
        let mark = |segment: &String| compounds::mark(segment, |key| self.postings.count(key));
        let segments: Vec<String> = address.segments.iter().map(mark).collect();
        Query { profile: Profile::new(&segments), address, locale }
    }

    fn is_other_locale(&self, query: &Query, page: PageId) -> bool {
        query.locale.is_some_and(|locale| locale != self.catalog.locale(page))
    }

    fn profile(&self, page: PageId) -> Profile {
        Profile::new(&self.catalog.address(page).segments)
    }

    /// The pages worth comparing: by their words, by the tree, and by the redirects.
    fn gather(&self, query: &Query) -> BTreeMap<PageId, Leads<'_>> {
        let mut leads = BTreeMap::<PageId, Leads<'_>>::new();
        let preference = |entry| match self.is_other_locale(query, self.catalog.entry(entry).0) {
            true => OTHER_LOCALE_FACTOR,
            false => 1.0,
        };
        let found = self.postings.search(query.profile.search_keys(), MAX_COMPARED, preference);
        for (rank, entry) in found.into_iter().enumerate() {
            let (page, former_url) = self.catalog.entry(entry);
            leads.entry(page).or_default().former_urls.extend(former_url);
            if rank < MAX_PARENTS
                && let Some((_, above)) = self.profile(page).segments.split_last()
                && let Some(parent) = self.catalog.find(self.catalog.locale(page), above)
            {
                leads.entry(parent).or_default();
            }
        }
        let (path, locale) = (&query.profile.segments, query.locale.unwrap_or_default());
        for length in 0..=path.len() {
            if let Some(page) = self.catalog.find(locale, &path[..length]) {
                leads.entry(page).or_default();
            }
        }
        for (renamed, share) in self.moves.renamed(path) {
            if let Some(page) = self.catalog.find(locale, &renamed) {
                let lead = leads.entry(page).or_default();
                lead.moved_share = lead.moved_share.max(share);
            }
        }
        for (page, share) in self.moves.sibling_pages(path) {
            leads.entry(page).or_default().sibling_share = share;
        }
        leads
    }

    fn compare(&self, query: &Query) -> Vec<(PageId, Features)> {
        let known = RefCell::new(HashMap::default());
        let rarity = |key| *known.borrow_mut().entry(key).or_insert_with(|| self.postings.rarity(key));
        let compare = |(page, leads): (PageId, Leads<'_>)| {
            let (profile, title) = (self.profile(page), Phrase::new(self.catalog.title(page)));
            let mut features = evidence::compare(&query.profile, &profile, &title, &rarity);
            for url in leads.former_urls.into_iter().take(MAX_FORMER_URLS) {
                evidence::compare_former(&query.profile, &self.query(url).profile, &rarity, &mut features);
            }
            let children = self.catalog.children(self.catalog.locale(page), &profile.segments);
            features[Feature::Children] = (children as f32).ln_1p();
            features[Feature::MovedSection] = leads.moved_share;
            features[Feature::SiblingsPage] = leads.sibling_share;
            features[Feature::SiblingsParent] =
                self.moves.parent_share(&query.profile.segments, &profile.segments);
            reason::is_related(&features).then_some((page, features))
        };
        self.gather(query).into_iter().filter_map(compare).collect()
    }

    /// The last few words of the old URL, as it spells them, of which the page has some part.
    fn shared_words<'q>(&self, query: &'q Query, page: PageId) -> Vec<&'q str> {
        let (profile, title) = (self.profile(page), Phrase::new(self.catalog.title(page)));
        let has = |word| profile.phrases().chain([&title]).any(|phrase| phrase.has(word));
        let runs =
            query.address.segments.iter().flat_map(|segment| segment.split(|c: char| !c.is_alphanumeric()));
        let shared = runs.rev().filter(|run| Phrase::new(run).words.into_iter().any(has));
        let mut shared: Vec<_> = shared.take(reason::MAX_QUOTED_WORDS).collect();
        shared.reverse();
        shared
    }
}

/// The chance that the first of some log odds is right, given that none may be.
fn chance_of_first(mut scores: impl Iterator<Item = f32>) -> f32 {
    let Some(first) = scores.next() else { return 0.0 };
    1.0 / (1.0 + scores.chain([0.0]).map(|score| (score - first).exp()).sum::<f32>())
}

#[cfg(test)]
mod tests {
    use super::chance_of_first;

    #[test]
    fn a_rival_or_a_low_score_lowers_the_chance() {
        assert!(chance_of_first([9.0, 1.0].into_iter()) > 0.99);
        assert!(chance_of_first([9.0, 9.0].into_iter()) < 0.5);
        assert_eq!(chance_of_first([0.0].into_iter()), 0.5);
    }
}
