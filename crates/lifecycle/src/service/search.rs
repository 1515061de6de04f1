//! What a person has typed or pasted into a search box.

use docpath_core::limits::{SEARCH_CHARS, URL_BYTES};
use docpath_core::search::{pasted_url, unescaped};
use docpath_core::url::RequestUrl;
use docpath_routing::layout::SiteLayout;

use crate::error::{Error, Result};
use crate::model::page::check_search;
use crate::store::UrlSearch;

/// The `q` of a list.
pub(super) struct Typed<'a> {
    /// It without surrounding white space, unless only a URL may be that long.
    pub text: Option<&'a str>,
    /// It as a URL, if it looks like one. A path is one of the site that is listed.
    pub url: Option<String>,
}

impl<'a> Typed<'a> {
    /// None if there is nothing to search for.
    pub fn read(q: Option<&'a str>, site: &SiteLayout) -> Result<Option<Self>> {
        check_search("q", q)?;
        let Some(text) = q.map(str::trim).filter(|text| !text.is_empty()) else { return Ok(None) };
        // Without a host, a URL is the top-level site's.
        let base = site.config.base_url.as_ref().filter(|_| !site.config.name.is_empty());
        let url = pasted_url(text).filter(|_| text.len() <= URL_BYTES).map(|url| match base {
            Some(base) if url.starts_with('/') => format!("{base}{url}"),
            _ => url,
        });
        let text = Some(text).filter(|text| text.chars().count() <= SEARCH_CHARS);
        if text.is_none() && url.is_none() {
            let limits = format_args!("has at most {SEARCH_CHARS} characters, or as a URL {URL_BYTES} bytes");
            return Err(Error::invalid("q", limits));
        }
        Ok(Some(Self { text, url }))
    }

    /// It as a search among stored URLs.
    pub fn in_urls(&self) -> UrlSearch {
        let url = self.url.as_deref().and_then(|url| RequestUrl::parse(url).ok());
        let path = url.map(|url| format!("/{}", url.key)).filter(|path| path.chars().count() <= SEARCH_CHARS);
        UrlSearch { part: self.text.map(unescaped), path }
    }
}
