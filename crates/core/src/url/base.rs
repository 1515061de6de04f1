//! The address at which a site or a locale is served.

use super::host::Host;
use super::key::UrlKey;
use super::request::RequestUrl;
use super::syntax::split_origin;

/// An `http(s)` URL below which a site or one of its locales is served.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct BaseUrl {
    /// Its scheme and host, such as `https://example.org`.
    pub origin: String,
    /// Its host.
    pub host: Host,
    /// Its path, which is mostly empty.
    pub path: UrlKey,
}

impl BaseUrl {
    /// Reads a URL that has no query and no fragment.
    pub fn parse(url: &str) -> Option<Self> {
        let is_stray = |c: char| c.is_whitespace() || c.is_control() || "?#<>\"\\".contains(c);
        let (origin, _) = split_origin(url).filter(|_| !url.contains(is_stray))?;
        let RequestUrl { host, key: path, .. } = RequestUrl::parse(url).ok()?;
        let host = host?;
        let origin = match origin.is_ascii() {
            true => origin.to_ascii_lowercase(),
            false => format!("{}://{host}", origin.split(':').next()?.to_ascii_lowercase()),
        };
        Some(Self { origin, host, path })
    }
}

impl std::fmt::Display for BaseUrl {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}{}", self.origin, self.path.encode().trim_end_matches('/'))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_base_url_has_no_trailing_slash() {
        assert_eq!(BaseUrl::parse("HTTPS://Example.org/").unwrap().to_string(), "https://example.org");
        assert_eq!(BaseUrl::parse("http://a:81/büro/").unwrap().to_string(), "http://a:81/b%C3%BCro");
        assert_eq!(BaseUrl::parse("https://a/?x"), None);
    }
}
