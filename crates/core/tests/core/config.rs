use std::collections::HashSet;

use docpath_core::config::{Config, OnConflict, Regenerate, STARTER, TrailingSlash};
use docpath_core::slug::SlugStyle;

use crate::collection;

#[test]
fn only_fields_is_required() {
    let config = Config::parse("collections.notes.fields = []").unwrap();
    let site = config.top_level();
    assert_eq!(site.locales.available, ["en"]);
    assert!(site.trailing_slash == TrailingSlash::Never && !site.prefix_default);
    let notes = &config.collections["notes"];
    assert_eq!(&*notes.url_prefixes["en"], "notes");
    assert_eq!((notes.slugs.style, notes.slugs.max_length), (SlugStyle::Unicode, 200));
    assert_eq!((notes.on_conflict, notes.regenerate), (OnConflict::Reject, Regenerate::Never));
    assert!(notes.drafts && notes.redirects && notes.slugs.reserved.is_empty());
    assert!(!notes.always_unique && !notes.localized_paths && !notes.nested);
}

#[test]
fn the_starter_loads_also_as_windows_saves_it() {
    for text in [STARTER.to_owned(), format!("\u{feff}{}", STARTER.replace('\n', "\r\n"))] {
        let config = Config::parse(&text).unwrap();
        assert_eq!(config.top_level().locales.chain(&"de-AT".into()), ["de-AT", "de", "en"]);
        let pages = &config.collections["pages"];
        assert_eq!((&*pages.url_prefixes["en"], pages.home.as_deref()), ("", Some("home")));
        assert!(pages.nested && pages.localized_paths);
    }
}

#[test]
fn the_keys_that_the_starter_comments_out_are_valid() {
    let is_setting = |rest: &&str| rest.starts_with('[') || rest.split(' ').nth(1) == Some("=");
    let uncomment = |line: &'static str| line.strip_prefix("# ").filter(is_setting);
    let lines: Vec<_> = STARTER.lines().map(|line| uncomment(line).unwrap_or(line)).collect();
    let config = Config::parse(&lines.join("\n")).unwrap();
    assert_eq!(config.top_level().base_url.as_ref().unwrap().to_string(), "https://example.org");
}

#[test]
fn the_default_locale_and_the_available_ones_imply_each_other() {
    let locales =
        |lines: &str| Config::parse(&format!("[locales]\n{lines}")).unwrap().sites.remove(0).locales;
    assert_eq!(locales("default = 'th'").available, ["th"]);
    assert_eq!(locales("available = ['fr', 'en']").default, "en");
    assert_eq!(locales("available = ['fr', 'zh-Hant-TW']").default, "fr");
}

#[test]
fn a_chain_takes_listed_fallbacks_before_theirs_and_survives_cycles() {
    let text = "[locales]
        available = ['en', 'gl', 'pt', 'es', 'pt-BR']
        fallbacks = { gl = ['pt', 'es'], pt = ['pt-BR', 'gl'] }";
    let locales = Config::parse(text).unwrap().sites.remove(0).locales;
    assert_eq!(locales.chain(&"gl".into()), ["gl", "pt", "es", "pt-BR", "en"]);
    assert_eq!(locales.chain(&"en".into()), ["en"]);
}

#[test]
fn slug_keys_are_overridden_one_by_one() {
    let text = "slugs = { style = 'strict', max_length = 100, replace = { a = 'b' } }
        collections.same.fields = []
        collections.loose = { fields = [], slugs.style = 'ascii' }
        collections.open = { fields = [], slugs.reserved = [] }";
    let config = Config::parse(text).unwrap();
    let slugs = |name: &str| &config.collections[name].slugs;
    assert_eq!((slugs("same").max_length, slugs("loose").max_length), (64, 100));
    assert_eq!(slugs("loose").replace["a"], "b");
    assert!(slugs("same").reserved.contains(&"admin".into()));
    assert!(slugs("loose").reserved.is_empty() && slugs("open").reserved.is_empty());
}

#[test]
fn a_site_wide_reserved_list_displaces_the_strict_one() {
    let notes = collection("fields = []\nslugs.style = 'strict'\n[slugs]\nreserved = ['/login/']");
    assert_eq!(notes.slugs.reserved, ["login"]);
}

#[test]
fn addresses_are_normalized() {
    assert_eq!(&*collection("fields = []\nurl_prefix = '/a/bu%CC%88ro/'").url_prefixes["en"], "a/büro");
    let config = Config::parse("base_url = 'http://localhost:8080/site/'").unwrap();
    assert_eq!(config.top_level().base_url.as_ref().unwrap().to_string(), "http://localhost:8080/site");
}

const SHAPE: &str = "use_as_title = 'a'
use_as_path = 'a'
fields = [
  { name = 'a', type = 'select', options = ['x', 'y'], localized = true, required = true },
  { name = 'b', type = 'blocks', blocks = [{ name = 'c', fields = [{ name = 'd', type = 'relation', collection = 'notes' }] }] },
]";

/// Stored fingerprints are compared with new ones, so this value must never change.
#[test]
fn the_fingerprint_is_pinned() {
    assert_eq!(
        collection(SHAPE).fingerprint,
        "00ff2d098ccd79e6657a194148273a34fa890b5f503ae4a82123b16f30630fed"
    );
}

#[test]
fn the_fingerprint_ignores_layout_and_policy() {
    let reworded = SHAPE.replace("name = 'b', type = 'blocks'", "type=\"blocks\",required=false,name='b'");
    let reworded = reworded.replace("'relation'", "'relation', many = false");
    let other = collection(&format!("# Notes\nnested = true\nurl_prefix = '/n'\n{reworded}"));
    assert_eq!(other.fingerprint, collection(SHAPE).fingerprint);
}

#[test]
fn the_fingerprint_follows_each_part_of_the_shape() {
    let mut seen = HashSet::from([collection(SHAPE).fingerprint]);
    for (from, to) in [
        ("use_as_title = 'a'", ""),
        ("use_as_path = 'a'", "path_pattern = '{a}'"),
        ("'x', 'y'", "'xy'"),
        ("localized = true", "localized = false"),
        ("required = true", "required = false"),
        ("'c'", "'e'"),
        ("'d'", "'e'"),
        ("'relation', collection = 'notes'", "'text'"),
        ("'relation'", "'relation', many = true"),
    ] {
        assert!(seen.insert(collection(&SHAPE.replace(from, to)).fingerprint), "{from}");
    }
}
