use docpath_core::path::Path;
use docpath_core::slug::SlugSettings;
use docpath_core::slug::{SlugContext, SlugStyle, Slugifier, is_strict_segment};
use proptest::prelude::*;
use proptest::sample::select;

const STYLES: &[SlugStyle] = &[SlugStyle::Unicode, SlugStyle::Ascii, SlugStyle::Strict, SlugStyle::Filename];
const LOCALES: &[&str] = &["en", "de-AT", "fr", "ca", "da", "th", "uk", "be", "el", "hy", "ja", "ko"];
const FRAGMENTS: &[&str] = &[
    " ",
    "-",
    ".",
    "/",
    "'",
    "·",
    "<b>",
    "</p>",
    "<",
    "&amp;",
    "&#0;",
    ".Txt",
    "2030-01-02",
    "T10:00",
    "\u{200c}",
    "\u{200d}",
    "\u{ad}",
    "\u{fe0f}",
    "\u{20e3}",
    "\u{308}",
    "\u{345}",
    "क",
    "\u{94d}",
    "\u{93c}",
    "ො",
    "\u{dda}",
    "ำ",
    "ก",
    "Σ",
    "İ",
    "ß",
    "ｶ",
    "ﾞ",
    "\u{1100}",
    "\u{1161}",
];

fn text() -> impl Strategy<Value = String> {
    let piece = prop_oneof![
        3 => select(FRAGMENTS).prop_map(String::from),
        1 => "[a-zA-Z0-9]{1,8}",
        1 => proptest::char::range('\0', '\u{33ff}').prop_map(String::from),
        1 => any::<char>().prop_map(String::from),
    ];
    prop::collection::vec(piece, 0..40).prop_map(|pieces| pieces.concat())
}

fn check(text: &str, locale: &str, max_length: usize) {
    let context = SlugContext::new(locale, None);
    for &style in STYLES {
        let settings = SlugSettings { style, max_length, replace: [].into(), reserved: vec![] };
        let slug = settings.slugify(text, &context);
        if slug.is_empty() {
            continue;
        }
        let case = format!("{style:?} made {slug:?} of {text:?}");
        assert_eq!(Path::parse(&slug).map(String::from).as_ref(), Ok(&slug), "{case}");
        assert!(slug.chars().count() <= max_length, "{case}");
        assert!(!slug.contains('/') && !slug.split('-').any(str::is_empty), "{case}");
        assert!(style != SlugStyle::Ascii || slug.is_ascii(), "{case}");
        assert!(style != SlugStyle::Strict || is_strict_segment(&slug), "{case}");
        assert_eq!(settings.slugify(&slug, &context), slug, "{case}");
    }
}

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn a_slug_is_a_short_stable_path(text in text(), locale in select(LOCALES)) {
        check(&text, locale, 255);
    }

    #[test]
    fn so_is_a_slug_that_was_cut(text in text(), locale in select(LOCALES), limit in 1..30usize) {
        check(&text, locale, limit);
    }
}

#[test]
fn so_is_the_slug_of_each_character_of_the_alphabetic_blocks() {
    for c in ('\0'..='\u{33ff}').chain('\u{a640}'..='\u{abff}').chain('\u{fb00}'..='\u{ffff}') {
        check(&format!("{c} a{c}я{c}"), "de", 255);
    }
}
