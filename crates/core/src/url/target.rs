//! Where a redirect leads.

use std::fmt;

use super::{RequestUrl, UrlError, encode, escape_unsafe, split_at_mark, split_host};
use crate::limits::URL_BYTES;

/// A value for `Location`: a site URL or an `http(s)` one, never anything else.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Target {
    address: String,
    query: Option<String>,
    fragment: Option<String>,
}

impl Target {
    /// Reads the `to` of a redirect.
    pub fn parse(url: &str) -> Result<Self, UrlError> {
        // It is stored escaped, and must be read again in that form.
        if url.len() > URL_BYTES || escape_unsafe(url).len() > URL_BYTES {
            return Err(UrlError::TooLong);
        }
        if url.chars().any(char::is_control) {
            return Err(UrlError::Control);
        }
        match split_host(url) {
            Some((host, _)) if host.is_empty() || host.contains([' ', '\\']) => {
                return Err(UrlError::NotWeb);
            }
            Some(_) => {}
            // Browsers read a backslash as a slash.
            None if !url.starts_with('/') || url[1..].starts_with(['/', '\\']) => {
                return Err(UrlError::NotWeb);
            }
            None => drop(RequestUrl::parse(url)?),
        }
        let (rest, fragment) = split_at_mark(url, '#');
        let (address, query) = split_at_mark(rest, '?');
        Ok(Self {
            address: escape_unsafe(address),
            query: query.map(escape_unsafe),
            fragment: fragment.map(escape_unsafe),
        })
    }

    /// A URL that docpath wrote itself.
    pub fn canonical(url: String) -> Self {
        Self { address: url, query: None, fragment: None }
    }

    /// The URL without its query and fragment.
    pub fn address(&self) -> &str {
        &self.address
    }

    /// The URL to resolve next, unless it leaves the site.
    pub fn on_site(&self) -> Option<RequestUrl> {
        let local = self.address.starts_with('/');
        local.then(|| RequestUrl::parse(&self.address).ok())?
    }

    /// The same query and fragment at another canonical URL.
    pub fn moved_to(self, url: String) -> Self {
        Self { address: url, ..self }
    }

    /// Appends the decoded segments `rest`, as a prefix redirect does.
    pub fn descend(mut self, rest: &str, trailing_slash: bool) -> Self {
        if !rest.is_empty() {
            self.address.truncate(self.address.trim_end_matches('/').len());
            self.address.push_str(&encode(rest));
            self.address.extend(trailing_slash.then_some('/'));
        }
        self
    }

    /// Takes over what a browser would keep from the step before: its query and its fragment.
    pub fn following(mut self, earlier: Option<Self>) -> Self {
        let Some(earlier) = earlier else { return self };
        self.fragment = self.fragment.or(earlier.fragment);
        self.with_query(earlier.query)
    }

    /// Appends an encoded query string to its own.
    pub fn with_query(mut self, query: Option<String>) -> Self {
        self.query = match (self.query, query) {
            (Some(own), Some(carried)) => Some(format!("{own}&{carried}")),
            (own, carried) => own.or(carried),
        };
        self
    }
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.address)?;
        if let Some(query) = &self.query {
            write!(f, "?{query}")?;
        }
        match &self.fragment {
            Some(fragment) => write!(f, "#{fragment}"),
            None => Ok(()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_site_and_web_urls_are_targets() {
        let refused = ["javascript:x", "//host", "/\\host", "/\t/host", "http://", "about", ""];
        for url in refused {
            assert!(Target::parse(url).is_err(), "{url:?}");
        }
    }

    #[test]
    fn the_limit_counts_a_target_as_it_is_sent() {
        let of = |letters| Target::parse(&format!("/{}", "é".repeat(letters)));
        assert_eq!(of(1366), Err(UrlError::TooLong));
        assert_eq!(Target::parse(&of(1365).unwrap().to_string()), of(1365));
    }

    #[test]
    fn a_remainder_cannot_leave_the_site() {
        let target = Target::parse("/").unwrap().descend("\\host/a?b", false);
        assert_eq!(target.to_string(), "/%5Chost/a%3Fb");
    }

    #[test]
    fn a_carried_query_goes_before_the_fragment() {
        let target = Target::parse("https://host/a?x=1#top").unwrap();
        let target = target.with_query(Some("y=2".into()));
        assert_eq!(target.to_string(), "https://host/a?x=1&y=2#top");
    }
}
