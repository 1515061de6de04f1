//! Time and memory on a generated site of a million pages.

use std::time::Instant;

use docpath_suggest::IndexBuilder;

const PAGES: u64 = 1_000_000;
const VOCABULARY: f64 = 50_000.0;

/// A made-up word. As in a language, a few are very common.
fn word(seed: u64) -> String {
    let mixed = seed.wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let mixed = (mixed ^ (mixed >> 31)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let rank = VOCABULARY.powf((mixed >> 11) as f64 / (1u64 << 53) as f64) as u64;
    let letters = rank.wrapping_mul(0x9e37_79b9_7f4a_7c15).to_be_bytes();
    letters[..6].iter().map(|byte| char::from(b'a' + byte % 26)).collect()
}

fn title(page: u64) -> String {
    (0..6).map(|place| word(page * 8 + place)).collect::<Vec<_>>().join(" ")
}

fn url(page: u64) -> String {
    format!("/{}/{}/{}-{page}", word(page % 20), word(page % 2000), title(page).replace(' ', "-"))
}

/// With `former_urls`, every page has one too.
pub fn report(former_urls: bool) {
    let start = Instant::now();
    let mut builder = IndexBuilder::new();
    for page in 0..PAGES {
        let url = url(page);
        builder.add_page(&url, &title(page), "en");
        if former_urls {
            builder.add_redirect(&format!("/?p={page}"), &url);
        }
    }
    let index = builder.build();
    println!("{PAGES} pages indexed in {:.1?}", start.elapsed());

    let start = Instant::now();
    let is_found = |page: &u64| {
        let suggestion = index.suggest(&format!("/old/{}.html", title(*page).replace(' ', "_")));
        suggestion.candidates.first().is_some_and(|first| first.url == url(*page))
    };
    let found = (0..PAGES).step_by(1000).filter(is_found).count();
    println!("1000 URLs in {:.1?}, {found} with the right page first", start.elapsed());

    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    println!("{}", status.lines().find(|line| line.starts_with("VmHWM")).unwrap_or("peak memory unknown"));
}
