//! Saying why a page is suggested, and whether that is enough to rely on.

use crate::weights::{Feature, Features};

/// Words that a reason quotes.
pub const MAX_QUOTED_WORDS: usize = 4;
/// The likeness from which two names count as spellings of one.
const ALIKE: f32 = 0.35;

/// Whether anything ties the page to the old URL, beyond a few letters or a very common word.
pub fn is_related(features: &Features) -> bool {
    let ties = [
        Feature::SamePath,
        Feature::SameName,
        Feature::SameTitle,
        Feature::IsAncestor,
        Feature::NamedAsParent,
        Feature::FormerName,
        Feature::MovedSection,
    ];
    ties.into_iter().any(|feature| features[feature] > 0.0)
        || features[Feature::SharedWords] > 0.25
        || features[Feature::FormerLikeness] > 0.1
        || features[Feature::SiblingsPage] > 0.5
        || features[Feature::NameLikeness].max(features[Feature::TitleLikeness]) >= ALIKE
}

/// Whether the page stands for the old URL itself. A section above it is only ever a guess.
pub fn is_same_subject(features: &Features, name_is_number: bool) -> bool {
    let is_exact = features[Feature::SamePath] > 0.0 || features[Feature::FormerLikeness] > 0.99;
    // A bare number may be an id, a day or a page of a list.
    let is_named = match name_is_number {
        true => features[Feature::SameNameAndParent] > 0.0,
        false => features[Feature::NameInPage] > 0.5 || features[Feature::FormerName] > 0.0,
    };
    is_exact || features[Feature::MovedSection] >= 0.5 || (is_named && features[Feature::OtherNumber] == 0.0)
}

/// The strongest evidence in a few words. `shared` are words of the old URL that the page has.
pub fn describe(features: &Features, shared: &[&str]) -> String {
    let holds = |feature| features[feature] > 0.0;
    let likeness = [
        (holds(Feature::SamePath), "same path, written differently"),
        (holds(Feature::SameNameAndParent), "same name and parent"),
        (holds(Feature::SameName), "same name"),
        (holds(Feature::SameTitle), "the URL spells the title"),
        (holds(Feature::SameVersion), "same version number or date"),
        (holds(Feature::IsAncestor), "a page above the old URL"),
        (holds(Feature::NamedAsParent), "named as the old URL's parent"),
    ];
    let redirects = [
        (holds(Feature::MovedSection), "existing redirects move this section here"),
        (features[Feature::FormerLikeness] > 0.5, "a similar URL redirects here"),
        (holds(Feature::FormerName), "a URL of the same name redirects here"),
        (features[Feature::SiblingsPage] > 0.5, "neighbouring URLs redirect here"),
        (features[Feature::SiblingsParent] > 0.5, "neighbouring URLs redirect to this section"),
    ];
    let first = |reasons: &[(bool, &str)]| reasons.iter().find(|(holds, _)| *holds).map(|r| r.1.to_owned());
    let is_alike = features[Feature::NameLikeness].max(features[Feature::TitleLikeness]) >= ALIKE;
    let words = first(&likeness)
        .or_else(|| (!shared.is_empty()).then(|| format!("shares the words: {}", shared.join(" "))))
        .or_else(|| is_alike.then(|| "similar spelling".to_owned()));
    match (words, first(&redirects)) {
        (Some(words), Some(redirects)) => format!("{words}; {redirects}"),
        (words, redirects) => words.or(redirects).unwrap_or_else(|| "has words in common".to_owned()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn with(values: &[(Feature, f32)]) -> Features {
        let mut features = Features::default();
        values.iter().for_each(|&(feature, value)| features[feature] = value);
        features
    }

    #[test]
    fn a_reason_gives_the_strongest_of_each_kind() {
        let features =
            with(&[(Feature::SameName, 1.0), (Feature::SameTitle, 1.0), (Feature::MovedSection, 0.5)]);
        assert_eq!(describe(&features, &["rose"]), "same name; existing redirects move this section here");
        assert_eq!(describe(&with(&[]), &["rose", "care"]), "shares the words: rose care");
    }

    #[test]
    fn a_section_is_related_but_not_the_same_subject() {
        let section = with(&[(Feature::IsAncestor, 1.0)]);
        assert!(is_related(&section) && !is_same_subject(&section, false));
        assert!(!is_related(&with(&[(Feature::NameLikeness, 0.1)])));
    }

    #[test]
    fn a_number_needs_its_parent() {
        let named = with(&[(Feature::NameInPage, 1.0)]);
        assert!(is_same_subject(&named, false) && !is_same_subject(&named, true));
    }
}
