//! Files of URLs to check.

use std::collections::HashSet;
use std::hash::BuildHasher;
use std::io::Read;

use docpath_core::rows::Entry;

use crate::access_log::Request;
use crate::report::{Halt, Report};
use crate::source::columns::same_name;
use crate::source::lines::Lines;
use crate::source::text::Text;
use crate::source::xml::{Element, Xml};
use crate::source::{self, Source};

const NEITHER: &str =
    "the file is neither a list with one URL on each line, nor a sitemap, nor an access log";
const HEADERS: [&str; 6] = ["url", "urls", "address", "link", "loc", "path"];

/// Reads a list with one URL on each line, a sitemap with its `hreflang` alternates, or an access log.
///
/// Each URL and each problem goes to `emit`, which returns false to stop.
pub fn read_urls(input: impl Read, emit: &mut dyn FnMut(Entry<String>) -> bool) {
    Report::run(emit, |report| match source::open(Box::new(input), None)? {
        Source::Plain(text) if text.head().lines().any(|line| Request::parse(line).is_some()) => {
            read_log(text, report)
        }
        Source::Plain(text) => read_list(text, report),
        Source::Xml(text) => read_sitemap(Xml::new(text), report),
        Source::Json(_) | Source::Workbook(_) => Err(Halt::invalid(1, NEITHER)),
    });
}

fn read_list(text: Text<'_>, report: &mut Report<'_, String>) -> Result<(), Halt> {
    let mut lines = Lines::new(text);
    while let Some(line) = lines.next()? {
        let url = line.text.map(|text| unquoted(text.trim()));
        let is_header = |url| line.number == 1 && HEADERS.iter().any(|name| same_name(name, url));
        let is_noise = |url: &&str| url.is_empty() || url.starts_with('#');
        if !url.as_ref().is_ok_and(|url| is_noise(url) || (!url.contains('/') && is_header(url))) {
            report.row(line.number, url.map(str::to_owned))?;
        }
    }
    Ok(())
}

/// Gives each URL once, at its first line, since a log repeats a few of them endlessly.
fn read_log(text: Text<'_>, report: &mut Report<'_, String>) -> Result<(), Halt> {
    let mut lines = Lines::new(text);
    let mut seen = HashSet::new();
    while let Some(line) = lines.next()? {
        if let Some(url) = line.text.ok().and_then(Request::parse).and_then(|request| request.working_url())
            && seen.insert(seen.hasher().hash_one(&url))
        {
            report.row(line.number, Ok(url))?;
        }
    }
    Ok(())
}

/// A spreadsheet puts quotes around a URL with a comma.
fn unquoted(text: &str) -> &str {
    text.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(text)
}

fn read_sitemap(mut xml: Xml<Text<'_>>, report: &mut Report<'_, String>) -> Result<(), Halt> {
    let root = xml.root()?;
    match root.name().1 {
        "urlset" => {
            while let Some(entry) = xml.child(&root)? {
                read_entry(&mut xml, &entry, report)?;
            }
            xml.finish()
        }
        "sitemapindex" => Err(Halt::invalid(
            root.line,
            "the file is a sitemap index; download the sitemaps that it lists, and pass each",
        )),
        _ => Err(Halt::invalid(root.line, NEITHER)),
    }
}

fn read_entry(xml: &mut Xml<Text<'_>>, entry: &Element, report: &mut Report<'_, String>) -> Result<(), Halt> {
    let mut location = String::new();
    while let Some(element) = xml.child(entry)? {
        let url = match element.name().1 {
            "loc" => {
                location = xml.text(&element)?.trim().to_owned();
                Some(location.clone())
            }
            // A page lists itself among its alternates.
            "link" if element.attribute("hreflang").is_some() => {
                element.attribute("href").filter(|href| *href != location)
            }
            _ => None,
        };
        if let Some(url) = url {
            report.row(element.line, Ok(url))?;
        }
    }
    Ok(())
}
