//! Real sites with known answers, read from the folder that `DOCPATH_SHARED` names.

use std::collections::BTreeSet;
use std::error::Error;
use std::fs;
use std::path::Path;

use docpath_suggest::{Index, IndexBuilder};
use percent_encoding::percent_decode_str;

pub type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// An old URL, and the page that it should lead to; none if it left the site.
#[derive(Clone)]
pub struct Case {
    pub from: String,
    pub to: Option<String>,
}

pub struct Site {
    /// Each URL with its title.
    pub pages: Vec<(String, String)>,
    pub cases: Vec<Case>,
}

impl Site {
    fn new(pages: Vec<(String, String)>, redirects: Vec<(String, String)>) -> Self {
        let urls: BTreeSet<&str> = pages.iter().map(|(url, _)| url.as_str()).collect();
        let case = |(from, to): (String, String)| {
            let to = percent_decode_str(to.split('#').next().unwrap_or(&to)).decode_utf8_lossy();
            Case { from, to: urls.contains(to.as_ref()).then(|| to.into_owned()) }
        };
        let cases = redirects.into_iter().map(case).collect();
        Self { pages, cases }
    }

    pub fn index(&self, redirects: &[Case]) -> Index {
        let mut builder = IndexBuilder::new();
        self.pages.iter().for_each(|(url, title)| builder.add_page(url, title, "en-US"));
        for Case { from, to } in redirects {
            builder.add_redirect(from, to.as_deref().unwrap_or_default());
        }
        builder.build()
    }

    /// The URLs that a CMS with slugs from titles would have given the pages.
    pub fn cases_from_titles(&self) -> Vec<Case> {
        let case = |(number, (url, title)): (usize, &(String, String))| {
            let words: Vec<_> =
                title.split(|c: char| !c.is_alphanumeric()).filter(|w| !w.is_empty()).collect();
            let slug = words.join("-").to_lowercase();
            let from = match number % 3 {
                0 => format!("/blog/{slug}/"),
                1 => format!("/articles/{}-{slug}.html", 5000 + number),
                _ => format!("/2012/{:02}/{slug}", number % 12 + 1),
            };
            Case { from, to: Some(url.clone()) }
        };
        self.pages.iter().enumerate().map(case).collect()
    }
}

/// The half to tune on and the half to report, parted by the target so that no page is in both.
pub fn halves(cases: &[Case]) -> (Vec<Case>, Vec<Case>) {
    cases.iter().cloned().partition(|case| is_even(case.to.as_ref().unwrap_or(&case.from)))
}

/// Two halves parted by the old URL, so that one can be the site's known redirects.
pub fn known_and_asked(cases: &[Case]) -> (Vec<Case>, Vec<Case>) {
    cases.iter().cloned().partition(|case| is_even(&case.from))
}

/// A bit of FNV-1a, which is the same on every machine.
fn is_even(text: &str) -> bool {
    let step = |hash: u32, byte: u8| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193);
    text.bytes().fold(0x811c_9dc5, step) & (1 << 16) == 0
}

fn pairs(file: &Path) -> Result<Vec<(String, String)>> {
    Ok(csv::Reader::from_path(file)?.deserialize().collect::<csv::Result<_>>()?)
}

pub fn mdn(data: &Path) -> Result<Site> {
    let pages = pairs(&data.join("mdn-pages.csv"))?.into_iter();
    let pages = pages.map(|(path, title)| (format!("/en-US/docs/{path}"), title));
    Ok(Site::new(pages.collect(), pairs(&data.join("mdn-redirects.csv"))?))
}

pub fn rust_blog(data: &Path) -> Result<Site> {
    let mut pages = Vec::new();
    for line in fs::read_to_string(data.join("rust-blog.ndjson"))?.lines() {
        let row: serde_json::Value = serde_json::from_str(line)?;
        let (path, title) = (row["path"].as_str().ok_or("no path")?, row["data"]["title"].as_str());
        pages.push((format!("/{path}"), title.unwrap_or_default().to_owned()));
    }
    Ok(Site::new(pages, pairs(&data.join("rust-blog-redirects.csv"))?))
}

/// A site whose pages are the final targets of a `_redirects` file. They have no titles.
pub fn from_redirects_file(file: &Path) -> Result<Site> {
    let text = fs::read_to_string(file)?;
    let is_plain = |url: &&str| url.starts_with('/') && !url.contains(['*', ':', '#', '?', '%']);
    let rule = |line: &str| {
        let mut urls = line.split_whitespace().take_while(is_plain).map(|url| url.trim_end_matches('/'));
        Some((urls.next()?.to_owned(), urls.next()?.to_owned()))
    };
    let mut rules: Vec<_> = text.lines().filter_map(rule).collect();
    let sources: BTreeSet<String> = rules.iter().map(|(from, _)| from.clone()).collect();
    rules.retain(|(_, to)| !sources.contains(to));
    let pages: BTreeSet<_> = rules.iter().map(|(_, to)| (to.clone(), String::new())).collect();
    Ok(Site::new(pages.into_iter().collect(), rules))
}
