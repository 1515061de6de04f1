//! Suggestions for a small site, through the public interface.

use std::sync::LazyLock;

use docpath_suggest::{Index, IndexBuilder};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

const PAGES: [(&str, &str, &str); 22] = [
    ("/", "Home", "en"),
    ("/about", "About us", "en"),
    ("/contact", "Contact", "en"),
    ("/guides", "Guides", "en"),
    ("/guides/pruning-roses", "Pruning roses", "en"),
    ("/guides/watering", "When to give a lawn a drink", "en"),
    ("/guides/png", "PNG", "en"),
    ("/shop/tools", "Tools", "en"),
    ("/shop/tools/spade", "Spade", "en"),
    ("/shop/tools/rake", "Rake", "en"),
    ("/shop/tools/hoe", "Hoe", "en"),
    ("/shop/tools/fork", "Fork", "en"),
    ("/hire/fork", "Fork", "en"),
    ("/news/version-1.2", "Version 1.2", "en"),
    ("/news/version-2.1", "Version 2.1", "en"),
    ("/news/12", "Issue 12", "en"),
    ("/news/2030/annual-report", "Annual report", "en"),
    ("/news/2031/annual-report", "Annual report", "en"),
    ("/de/contact", "Kontakt", "de"),
    ("/de/%C3%BCber-uns", "Über uns", "de"),
    ("/ja/a1", "東京の天気予報", "ja"),
    ("/ru/a2", "Доставка и оплата", "ru"),
];

fn site(redirects: &[(&str, &str)]) -> Index {
    let mut builder = IndexBuilder::new();
    redirects.iter().for_each(|(from, to)| builder.add_redirect(from, to));
    PAGES.iter().for_each(|(url, title, locale)| builder.add_page(url, title, locale));
    builder.build()
}

static SITE: LazyLock<Index> = LazyLock::new(|| site(&[]));

/// Asserts each URL's first candidate, and whether it is confident where that is given.
#[track_caller]
fn check(index: &Index, confident: Option<bool>, cases: &[(&str, &str)]) {
    let is_wrong = |(url, page): &&(&str, &str)| {
        let found = index.suggest(url);
        found.candidates.first().is_none_or(|first| first.url != *page)
            || confident.is_some_and(|confident| confident != found.confident)
    };
    let wrong: Vec<_> = cases.iter().filter(is_wrong).map(|(url, _)| (url, index.suggest(url))).collect();
    assert!(wrong.is_empty(), "{wrong:?}");
}

#[test]
fn a_page_is_found_behind_hosts_extensions_dates_and_queries() {
    let cases = [
        ("https://old.example/About.aspx?utm_source=mail", "/about"),
        ("/index.html", "/"),
        ("/2019/05/04/pruning_roses.html", "/guides/pruning-roses"),
        ("/index.php?id=7&title=PruningRoses", "/guides/pruning-roses"),
        ("/blog/when-to-give-a-lawn-a-drink/amp/", "/guides/watering"),
        ("/pages/about-us", "/about"),
        ("/products/spade", "/shop/tools/spade"),
    ];
    check(&SITE, Some(true), &cases);
}

#[test]
fn numbers_misspellings_and_other_scripts_match() {
    let cases = [
        ("/releases/2.1", "/news/version-2.1"),
        ("/2031/03/annual-report", "/news/2031/annual-report"),
        ("/contakt", "/contact"),
        ("/rosepruning", "/guides/pruning-roses"),
        ("/how-to-prune-a-rose", "/guides/pruning-roses"),
        ("/%E6%9D%B1%E4%BA%AC%E5%A4%A9%E6%B0%97", "/ja/a1"),
        ("/dostavka-i-oplata.html", "/ru/a2"),
        ("/ueber-uns.php", "/de/%C3%BCber-uns"),
    ];
    check(&SITE, None, &cases);
}

#[test]
fn a_url_keeps_its_language() {
    let cases = [
        ("/contact.html", "/contact"),
        ("/en-GB/contact.html", "/contact"),
        ("/de-de/contact.html", "/de/contact"),
        ("https://de.old.example/contact", "/de/contact"),
        ("/contact.php?lang=de", "/de/contact"),
    ];
    check(&SITE, Some(true), &cases);
}

#[test]
fn a_guess_is_offered_but_is_not_confident() {
    let cases = [
        ("/shop/tools/wheelbarrow", "/shop/tools"),
        ("/?p=12", "/news/12"),
        ("/img/spade.jpg", "/shop/tools/spade"),
    ];
    check(&SITE, Some(false), &cases);
    for url in ["/annual-report", "/old/fork", "/news/version-1.3", "/news/2029/annual-report", "/logo.png"] {
        assert!(!SITE.suggest(url).confident, "{url}");
    }
}

#[test]
fn an_unrelated_url_gets_nothing() {
    for url in ["/wp-login.php", "/.env", "/?p=99999", "/xyzzy/plugh"] {
        assert_eq!(SITE.suggest(url), Default::default(), "{url}");
    }
    assert_eq!(IndexBuilder::new().build().suggest("/about"), Default::default());
}

#[test]
fn redirects_show_where_a_section_went() {
    let index = site(&[
        ("/kit/spade", "/shop/tools/spade"),
        ("/kit/rake", "/shop/tools/rake/#top"),
        ("/kit/hoe", "/shop/tools/hoe"),
        ("/irrigation-tips", "/guides/watering"),
        ("/elsewhere", "https://other.example/"),
    ]);
    check(
        &index,
        Some(true),
        &[("/kit/fork", "/shop/tools/fork"), ("/irrigation-tips.html", "/guides/watering")],
    );
    let first = index.suggest("/kit/fork").candidates.remove(0);
    assert_eq!(
        (&*first.title, &*first.reason),
        ("Fork", "same name; existing redirects move this section here")
    );
    assert_eq!(index.suggest("/elsewhere.html"), Default::default());
}

/// Work in step with the square of any of these would not end.
#[test]
fn huge_inputs_finish() {
    for piece in ["/rake", "rake-", "Rake.", "天気", "%25", "?rake=rake&", "\u{fdfa}"] {
        let huge = format!("/{}", piece.repeat(200_000));
        let mut builder = IndexBuilder::new();
        builder.add_page(&huge, &huge, "en");
        builder.add_redirect(&huge, &huge);
        assert_eq!(builder.build().suggest(&huge).candidates.len(), 1, "{piece}");
    }
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_text_gives_at_most_three_different_pages(
        texts in prop::collection::vec("(/|\\.|:|%|\\?|=|#|en|rake|Tool|1|html|天|\u{301}|\\PC){0,12}", 4),
    ) {
        let mut builder = IndexBuilder::new();
        PAGES.iter().for_each(|(url, title, locale)| builder.add_page(url, title, locale));
        builder.add_page(&texts[0], &texts[1], &texts[2]);
        builder.add_redirect(&texts[1], &texts[0]);
        let index = builder.build();
        for text in &texts {
            let found = index.suggest(text).candidates;
            let urls: std::collections::BTreeSet<_> = found.iter().map(|candidate| &candidate.url).collect();
            prop_assert!(found.len() <= 3 && urls.len() == found.len());
            prop_assert!(found.iter().all(|candidate| !candidate.reason.is_empty()));
        }
    }
}
