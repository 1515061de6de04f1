//! In every style, a slug is empty or a path, within its limit, and its own slug.
#![no_main]

use docpath_core::fit::with_suffix;
use docpath_core::path::Path;
use docpath_core::slug::{SlugContext, SlugSettings, SlugStyle, Slugifier, is_strict_segment};
use libfuzzer_sys::fuzz_target;

const STYLES: [SlugStyle; 4] = [SlugStyle::Unicode, SlugStyle::Ascii, SlugStyle::Strict, SlugStyle::Filename];
const LOCALES: [&str; 6] = ["en", "de-AT", "fr", "ca", "da", "th"];

fuzz_target!(|input: &[u8]| {
    let [locale, limit, text @ ..] = input else { return };
    let context = SlugContext::new(LOCALES[usize::from(*locale) % LOCALES.len()], None);
    let max_length = usize::from(*limit).max(1);
    let text = String::from_utf8_lossy(text);
    for style in STYLES {
        let settings = SlugSettings { style, max_length, replace: [].into(), reserved: vec![] };
        let slug = settings.slugify(&text, &context);
        if slug.is_empty() {
            continue;
        }
        assert!(slug.chars().count() <= max_length && !slug.contains('/'), "{style:?}: {slug:?}");
        assert!(style != SlugStyle::Ascii || slug.is_ascii(), "{slug:?}");
        assert_eq!(settings.slugify(&slug, &context), slug, "{style:?}");
        for path in [with_suffix(&slug, "2", style).to_string(), slug] {
            assert_eq!(Path::parse(&path).as_ref().map(Path::as_str), Ok(&*path), "{style:?}");
            assert!(style != SlugStyle::Strict || is_strict_segment(&path), "{path:?}");
        }
    }
});
