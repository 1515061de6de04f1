//! Where a redirect leads.

use std::fmt;

use super::host::Host;
use super::request::{RequestUrl, UrlError};
use super::syntax::{authority, escape_unsafe, split_at_mark, split_origin};
use crate::limits::URL_BYTES;

const CONTACT_SCHEMES: [&str; 2] = ["mailto:", "tel:"];

/// A value for `Location`: a path, or an `http(s)`, `mailto` or `tel` URL, and never anything else.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Target {
    /// The scheme and the host. It is empty unless this is an `http(s)` URL.
    pub origin: String,
    /// The path, percent-encoded, or the start of a `mailto` or `tel` URL.
    pub path: String,
    /// The query string, percent-encoded.
    pub query: Option<String>,
    /// The fragment, percent-encoded.
    pub fragment: Option<String>,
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
        let (origin, rest) = split_origin(url).unwrap_or(("", url));
        let has_scheme = |scheme: &str| {
            url.split_at_checked(scheme.len()).is_some_and(|(start, rest)| {
                start.eq_ignore_ascii_case(scheme) && !rest.trim_matches(['?', '#']).is_empty()
            })
        };
        if !origin.is_empty() {
            if authority(origin).is_empty() || origin.contains([' ', '\\']) {
                return Err(UrlError::NotWeb);
            }
        } else if !CONTACT_SCHEMES.into_iter().any(has_scheme) {
            // Browsers read a backslash as a slash.
            if !url.starts_with('/') || url[1..].starts_with(['/', '\\']) {
                return Err(UrlError::NotWeb);
            }
            RequestUrl::parse(url)?;
        }
        let (rest, fragment) = split_at_mark(rest, '#');
        let (path, query) = split_at_mark(rest, '?');
        let origin = match Host::parse(authority(origin)).filter(|_| !origin.is_ascii()) {
            Some(host) => origin.replacen(authority(origin), &host, 1),
            None => escape_unsafe(origin),
        };
        Ok(Self {
            origin,
            path: escape_unsafe(path),
            query: query.map(escape_unsafe),
            fragment: fragment.map(escape_unsafe),
        })
    }

    /// Whether it is a path, which a browser takes to be on the host that it asked.
    pub fn is_path(&self) -> bool {
        self.origin.is_empty() && self.path.starts_with('/')
    }

    /// Its host, if it has one.
    pub fn host(&self) -> Option<Host> {
        Host::parse(authority(&self.origin))
    }

    /// The request that a browser makes for it, unless it is no address on the web.
    pub fn request(&self) -> Option<RequestUrl> {
        let is_web = self.is_path() || !self.origin.is_empty();
        let url = RequestUrl::parse(&self.path).ok().filter(|_| is_web)?;
        Some(RequestUrl { host: self.host(), query: self.query.clone(), ..url })
    }

    /// The same query and fragment at the address of `other`.
    pub fn moved_to(self, other: Self) -> Self {
        Self { origin: other.origin, path: other.path, ..self }
    }

    /// Appends the percent-encoded segments `tail`, as a prefix redirect does.
    pub fn descend(mut self, tail: &str) -> Self {
        let tail = tail.trim_start_matches('/');
        if !tail.is_empty() {
            self.path = format!("{}/{}", self.path.trim_end_matches('/'), escape_unsafe(tail));
        }
        self
    }
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.origin, self.path)?;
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
    fn only_paths_and_web_and_contact_urls_are_targets() {
        for url in ["javascript:x", "//host", "/\\host", "/\t/host", "http://", "about", "", "tel:"] {
            assert!(Target::parse(url).is_err(), "{url:?}");
        }
        for url in ["/a?b#c", "HTTP://host", "mailto:a@example.org?subject=b", "tel:+431"] {
            assert_eq!(Target::parse(url).unwrap().to_string(), url);
        }
    }

    #[test]
    fn the_limit_counts_a_target_as_it_is_sent() {
        let of = |letters| Target::parse(&format!("/{}", "é".repeat(letters)));
        assert_eq!(of(1366), Err(UrlError::TooLong));
        assert_eq!(Target::parse(&of(1365).unwrap().to_string()), of(1365));
    }

    #[test]
    fn a_tail_cannot_leave_the_site() {
        let below_root = |tail| Target::parse("/").unwrap().descend(tail).to_string();
        assert_eq!(below_root("\\host/a%3Fb"), "/%5Chost/a%3Fb");
        assert_eq!(below_root("//host/"), "/host/");
    }

    #[test]
    fn a_scheme_with_only_marks_after_it_is_no_target() {
        for url in ["mailto:", "mailto:?", "tel:#", "mailto:?#"] {
            assert_eq!(Target::parse(url), Err(UrlError::NotWeb), "{url}");
        }
    }
}
