//! The kinds of evidence, and what each is worth.
//!
//! A *name* is the last part of a path, and a *parent* the part before it. Shares of words are
//! weighted by each word's rarity. `cargo run --release --example evaluate -- fit` prints the weights.

use std::ops::{Index, IndexMut};

macro_rules! features {
    ($($(#[$doc:meta])* $name:ident = $weight:expr,)*) => {
        /// One kind of evidence for a page.
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub enum Feature {
            $($(#[$doc])* $name,)*
        }

        impl Feature {
            /// Every kind, in the order of [`Features`].
            pub const ALL: &[Self] = &[$(Self::$name,)*];
        }

        const WEIGHTS: [f32; Feature::ALL.len()] = [$($weight,)*];
    };
}

features! {
    /// The share of the old name's words that the page's name has.
    NameInName = 0.01,
    /// The share of them that its title has.
    NameInTitle = 0.01,
    /// The share of them that its path or title has.
    NameInPage = 0.01,
    /// The share of the old parent's words that the page's name has.
    ParentInName = 0.26,
    /// The share of them that its path or title has.
    ParentInPage = 1.32,
    /// The share of the earlier words that its path or title has.
    AncestorsInPage = 0.26,
    /// The share of them that the old URL has.
    PageNameInUrl = 0.06,
    /// The share of the words in the page's parent that the old URL has.
    PageParentInUrl = 0.27,
    /// The share of the page's earlier words that the old URL has.
    PageAncestorsInUrl = 0.95,
    /// The share of the title's words that the old URL has.
    TitleInUrl = 0.34,
    /// The worth of all words that both have.
    SharedWords = 3.96,
    /// The worth of the old name's words that the page has.
    SharedNameWords = 1.06,
    /// The worth of the words in the page's name that the old URL lacks.
    ExtraNameWords = -2.02,
    /// The same for the page's parent.
    ExtraParentWords = -1.31,
    /// The names are equal but for case and punctuation.
    SameName = 0.01,
    /// The names are equal to the letter.
    SameSpelling = 0.79,
    /// The names are equal, and so are the parents.
    SameNameAndParent = 2.42,
    /// All segments are equal.
    SamePath = 6.00,
    /// The old name is the title.
    SameTitle = 0.13,
    /// One name ends with the other.
    NameEndsAlike = 0.20,
    /// How alike the names are spelled.
    NameLikeness = 0.89,
    /// How alike the old name and the title are spelled.
    TitleLikeness = 2.87,
    /// How alike the parents are spelled.
    ParentLikeness = 0.88,
    /// How fully the old name and the page's name or title have each other's words.
    BestMatch = 1.83,
    /// The page has the old parent's name.
    NamedAsParent = 0.38,
    /// The page stands above the old URL.
    IsAncestor = 1.19,
    /// The logarithm of the number of pages right below the page.
    Children = 0.13,
    /// How much deeper than the old URL the page is.
    ExtraDepth = 0.48,
    /// The old name has one number or version, and the page another.
    OtherNumber = -1.45,
    /// The page has the version in the old name.
    SameVersion = 4.00,
    /// How like the old URL a former URL of the page is.
    FormerLikeness = 5.27,
    /// A former URL of the page has the old name.
    FormerName = 3.23,
    /// The share of the redirects from a section whose move leads the old URL here.
    MovedSection = 4.00,
    /// The share of the old URL's siblings that lead to the page's siblings.
    SiblingsParent = 3.46,
    /// The share of them that lead to the page itself.
    SiblingsPage = 4.46,
    /// Always 1. It sets the score against the chance that no page is right.
    Baseline = -7.83,
}

/// The strength of each kind of evidence for one page.
#[derive(Debug, Clone)]
pub struct Features(pub [f32; Feature::ALL.len()]);

impl Features {
    /// The log odds that the page is right, against there being no right page.
    pub fn score(&self) -> f32 {
        self.0.iter().zip(WEIGHTS).map(|(value, weight)| value * weight).sum()
    }
}

impl Default for Features {
    fn default() -> Self {
        Self([0.0; Feature::ALL.len()])
    }
}

impl Index<Feature> for Features {
    type Output = f32;

    fn index(&self, feature: Feature) -> &f32 {
        &self.0[feature as usize]
    }
}

impl IndexMut<Feature> for Features {
    fn index_mut(&mut self, feature: Feature) -> &mut f32 {
        &mut self.0[feature as usize]
    }
}
