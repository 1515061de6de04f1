//! Matching Polylang's languages to a site's locales.

/// The locale in a language's description, which PHP serialized: `…s:6:"locale";s:5:"en_GB";…`.
pub fn described_locale(description: &str) -> Option<&str> {
    description.split_once("\"locale\";")?.1.split('"').nth(1)
}

/// The locale of `available` for the language with this slug and, if it is known, WordPress locale.
///
/// The slug goes first, as it is the prefix of the old URLs.
pub fn choose<'a>(slug: &str, described: Option<&str>, available: &[&'a str]) -> Option<&'a str> {
    let described = described.unwrap_or(slug).replace('_', "-");
    let find = |wanted: &str| available.iter().find(|tag| tag.eq_ignore_ascii_case(wanted));
    let is_same_language = |tag: &&&str| language(tag).eq_ignore_ascii_case(language(&described));
    // A slug is free text: `uk` may be English as well as Ukrainian.
    let by_slug = find(&slug.replace('_', "-"));
    by_slug
        .filter(is_same_language)
        .or_else(|| find(&described))
        .or_else(|| find(language(&described)))
        .or_else(|| available.iter().find(is_same_language))
        .or(by_slug)
        .copied()
}

fn language(tag: &str) -> &str {
    tag.split('-').next().unwrap_or(tag)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_nearest_locale_is_chosen() {
        let available = ["en-US", "de", "de-AT", "uk", "no"];
        for (slug, described, locale) in [
            ("de", Some("de_AT"), Some("de")),
            ("at", Some("de_AT"), Some("de-AT")),
            ("de-ch", None, Some("de")),
            ("uk", Some("en_GB"), Some("en-US")),
            ("no", Some("nb_NO"), Some("no")),
            ("fr", Some("fr_FR"), None),
        ] {
            assert_eq!(choose(slug, described, &available), locale, "{slug}");
        }
    }

    #[test]
    fn a_description_names_its_locale() {
        assert_eq!(described_locale(r#"a:2:{s:6:"locale";s:5:"pt_BR";s:3:"rtl";i:0;}"#), Some("pt_BR"));
        assert_eq!(described_locale("Portuguese"), None);
    }
}
