//! Comparing an old URL with one page.

use crate::profile::Profile;
use crate::weights::{Feature, Features};
use crate::words::{Key, Phrase, Word, similarity};

/// A shorter name starts or ends too many others by chance.
const MIN_AFFIX_BYTES: usize = 3;

/// How much a word tells, from 0 to 1.
pub type Rarity<'a> = &'a dyn Fn(Key) -> f32;

/// The worth of some words: those that the other side has, and all.
#[derive(Clone, Copy, Default)]
struct Overlap {
    shared: f32,
    total: f32,
}

impl Overlap {
    fn of<'a>(own: impl IntoIterator<Item = &'a Phrase>, other: &[&Phrase], rarity: Rarity<'_>) -> Self {
        let mut overlap = Self::default();
        for &word in own.into_iter().flat_map(|phrase| &phrase.words) {
            let worth = rarity(word.key);
            overlap.total += worth;
            overlap.shared += if has(other, word) { worth } else { 0.0 };
        }
        overlap
    }

    fn share(self) -> f32 {
        if self.total > 0.0 { self.shared / self.total } else { 0.0 }
    }
}

fn has(phrases: &[&Phrase], word: Word) -> bool {
    phrases.iter().any(|phrase| phrase.has(word))
}

fn is_same(left: &Phrase, right: &Phrase) -> bool {
    !left.compact.is_empty() && left.compact == right.compact
}

/// What the words, the spelling and the places of `old` and `page` say.
pub fn compare(old: &Profile, page: &Profile, title: &Phrase, rarity: Rarity<'_>) -> Features {
    let mut features = Features::default();
    let in_url: Vec<&Phrase> = old.phrases().collect();
    let in_page: Vec<&Phrase> = page.phrases().chain([title]).collect();
    let overlap = |own: &Phrase, other: &[&Phrase]| Overlap::of([own], other, rarity);
    let (name, parent) = (overlap(&old.name, &in_page), overlap(&old.parent, &in_page));
    let ancestors = Overlap::of(&old.ancestors, &in_page, rarity);
    let (page_name, page_parent) = (overlap(&page.name, &in_url), overlap(&page.parent, &in_url));
    for (feature, value) in [
        (Feature::NameInName, overlap(&old.name, &[&page.name]).share()),
        (Feature::NameInTitle, overlap(&old.name, &[title]).share()),
        (Feature::NameInPage, name.share()),
        (Feature::ParentInName, overlap(&old.parent, &[&page.name]).share()),
        (Feature::ParentInPage, parent.share()),
        (Feature::AncestorsInPage, ancestors.share()),
        (Feature::PageNameInUrl, page_name.share()),
        (Feature::PageParentInUrl, page_parent.share()),
        (Feature::PageAncestorsInUrl, Overlap::of(&page.ancestors, &in_url, rarity).share()),
        (Feature::TitleInUrl, overlap(title, &in_url).share()),
        (Feature::SharedWords, (name.shared + parent.shared + ancestors.shared).ln_1p()),
        (Feature::SharedNameWords, name.shared.ln_1p()),
        (Feature::ExtraNameWords, (page_name.total - page_name.shared).ln_1p()),
        (Feature::ExtraParentWords, (page_parent.total - page_parent.shared).ln_1p()),
        (Feature::Baseline, 1.0),
    ] {
        features[feature] = value;
    }
    let by_name = features[Feature::NameInName] * features[Feature::PageNameInUrl];
    features[Feature::BestMatch] =
        by_name.max(features[Feature::NameInTitle] * features[Feature::TitleInUrl]);
    compare_spelling(old, page, title, &mut features);
    compare_places(old, page, &mut features);
    compare_numbers(old, page, &in_url, &in_page, &mut features);
    features
}

fn compare_spelling(old: &Profile, page: &Profile, title: &Phrase, features: &mut Features) {
    let same_name = is_same(&old.name, &page.name);
    let mut names = [&old.name.compact, &page.name.compact];
    names.sort_by_key(|name| name.len());
    let [short, long] = names;
    let can_contain = short.len() >= MIN_AFFIX_BYTES;
    for (feature, holds) in [
        (Feature::SameName, same_name),
        (Feature::SameSpelling, same_name && old.written_name == page.written_name),
        (Feature::SameNameAndParent, same_name && is_same(&old.parent, &page.parent)),
        (Feature::SameTitle, is_same(&old.name, title)),
        (Feature::NameEndsAlike, can_contain && long.ends_with(short.as_str())),
    ] {
        features[feature] = holds.into();
    }
    // Squared, since any two texts share a few pairs of letters.
    features[Feature::NameLikeness] = similarity(short, long).powi(2);
    features[Feature::TitleLikeness] = similarity(&old.name.compact, &title.compact).powi(2);
    features[Feature::ParentLikeness] = similarity(&old.parent.compact, &page.parent.compact).powi(2);
}

fn compare_places(old: &Profile, page: &Profile, features: &mut Features) {
    let shared = old.segments.iter().zip(&page.segments).take_while(|(old, new)| old == new).count();
    // The home page is above everything, which says nothing.
    let is_above = shared == page.segments.len() && (1..old.segments.len()).contains(&shared);
    features[Feature::SamePath] = (old.segments == page.segments).into();
    features[Feature::IsAncestor] = is_above.into();
    features[Feature::NamedAsParent] = is_same(&old.parent, &page.name).into();
    features[Feature::ExtraDepth] = (page.ancestors.len().saturating_sub(old.ancestors.len()) as f32).ln_1p();
}

fn compare_numbers(
    old: &Profile,
    page: &Profile,
    in_url: &[&Phrase],
    in_page: &[&Phrase],
    features: &mut Features,
) {
    let lacks_number =
        |name: &Phrase, other: &[&Phrase]| name.words.iter().any(|&word| word.is_number && !has(other, word));
    let is_missing = lacks_number(&old.name, in_page);
    let versions = || in_page.iter().flat_map(|phrase| &phrase.versions);
    let is_same_version = versions().any(|version| old.name.versions.contains(version));
    let has_other_version = !old.name.versions.is_empty() && versions().next().is_some();
    let has_other_number = has_other_version || (is_missing && lacks_number(&page.name, in_url));
    features[Feature::SameVersion] = is_same_version.into();
    features[Feature::OtherNumber] = (has_other_number && !is_same_version).into();
}

/// Adds what `former`, a URL that leads to the page already, says.
pub fn compare_former(old: &Profile, former: &Profile, rarity: Rarity<'_>, features: &mut Features) {
    let share = |own: &Profile, other: &Profile| {
        let other: Vec<&Phrase> = other.phrases().collect();
        Overlap::of(own.phrases(), &other, rarity).share()
    };
    let likeness = (share(old, former) * share(former, old)).powi(2);
    features[Feature::FormerLikeness] = features[Feature::FormerLikeness].max(likeness);
    if is_same(&old.name, &former.name) {
        features[Feature::FormerName] = 1.0;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::address::Address;

    fn features(old: &str, page: &str, title: &str) -> Features {
        let profile = |url| Profile::new(&Address::parse(url).segments);
        compare(&profile(old), &profile(page), &Phrase::new(title), &|_| 1.0)
    }

    #[test]
    fn words_are_counted_on_both_sides() {
        let found = features("/tips/rose-care", "/guides/care-of-old-roses", "Care");
        assert_eq!(found[Feature::NameInName], 1.0);
        assert_eq!(found[Feature::PageNameInUrl], 0.5);
        assert_eq!(found[Feature::NameInTitle], 0.5);
        assert_eq!(found[Feature::ParentInPage], 0.0);
    }

    #[test]
    fn the_tree_is_compared() {
        assert_eq!(features("/shop/roses/red", "/Shop/roses", "")[Feature::IsAncestor], 1.0);
        assert_eq!(features("/dom/Node.clone", "/api/node/clone", "")[Feature::SameNameAndParent], 1.0);
    }

    #[test]
    fn numbers_must_agree() {
        assert_eq!(features("/v1.2", "/v1.3", "")[Feature::OtherNumber], 1.0);
        assert_eq!(features("/v1.2", "/v2.1", "")[Feature::SameVersion], 0.0);
        assert_eq!(features("/v1.2", "/news", "Version 1.2")[Feature::SameVersion], 1.0);
    }
}
