//! A URL as a browser sends it.

use percent_encoding::percent_decode_str;

use super::{escape_unsafe, split_at_mark, split_host};
use crate::limits::URL_BYTES;
use crate::path::nfc;

/// A URL that has been percent-decoded exactly once.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct RequestUrl {
    /// What it is matched by.
    pub key: String,
    /// Its decoded path as it was spelled, with the leading slash.
    pub spelling: String,
    /// Its query string, still encoded and safe in a header.
    pub query: Option<String>,
}

/// Why a text is not a URL of this site.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum UrlError {
    /// It is past the limit.
    #[error("is longer than the limit of {URL_BYTES} bytes")]
    TooLong,
    /// Its escapes are broken, or do not give text.
    #[error("is not percent-encoded UTF-8 (a literal % is written %25)")]
    Undecodable,
    /// No path can hold it.
    #[error("contains a control character")]
    Control,
    /// A browser would rewrite it.
    #[error("has a \".\" or \"..\" segment")]
    DotSegment,
    /// It is not an address on the web.
    #[error("must start with a single \"/\", \"http://\" or \"https://\"")]
    NotWeb,
}

impl RequestUrl {
    /// Reads an absolute `http(s)` URL or its path. The host and the fragment play no part.
    pub fn parse(url: &str) -> Result<Self, UrlError> {
        if url.len() > URL_BYTES {
            return Err(UrlError::TooLong);
        }
        let url = split_host(url).map_or(url, |(_, rest)| rest);
        let (path, query) = split_at_mark(split_at_mark(url, '#').0, '?');
        let decoded = decode(path)?;
        let mut key = String::with_capacity(decoded.len());
        for segment in nfc(&decoded).split('/').filter(|part| !part.is_empty()) {
            if matches!(segment, "." | "..") {
                return Err(UrlError::DotSegment);
            }
            if !key.is_empty() {
                key.push('/');
            }
            key.push_str(segment);
        }
        let slash = if decoded.starts_with('/') { "" } else { "/" };
        Ok(Self { key, spelling: format!("{slash}{decoded}"), query: query.map(escape_unsafe) })
    }
}

fn decode(path: &str) -> Result<std::borrow::Cow<'_, str>, UrlError> {
    let is_escape = |rest: &str| rest.bytes().take(2).filter(u8::is_ascii_hexdigit).count() == 2;
    if !path.split('%').skip(1).all(is_escape) {
        return Err(UrlError::Undecodable);
    }
    let decoded = percent_decode_str(path).decode_utf8().map_err(|_| UrlError::Undecodable)?;
    if decoded.chars().any(char::is_control) {
        return Err(UrlError::Control);
    }
    Ok(decoded)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn key(url: &str) -> Result<String, UrlError> {
        RequestUrl::parse(url).map(|url| url.key)
    }

    #[test]
    fn decodes_exactly_once() {
        assert_eq!(key("/100%2525").unwrap(), "100%25");
        assert_eq!(key("/a+b").unwrap(), "a+b");
        assert_eq!(key("/%c3%ab"), key("/%C3%AB"));
    }

    #[test]
    fn every_spelling_has_one_key() {
        for url in ["/a/ö", "//a//o%CC%88/", "HTTPS://host:1/a/%C3%B6?x=/#y"] {
            assert_eq!(key(url).unwrap(), "a/ö");
        }
    }

    #[test]
    fn refuses_what_no_path_can_be() {
        assert_eq!(key("/100%"), Err(UrlError::Undecodable));
        assert_eq!(key("/%ff"), Err(UrlError::Undecodable));
        assert_eq!(key("/%00"), Err(UrlError::Control));
        assert_eq!(key("/a/%2e%2e/b"), Err(UrlError::DotSegment));
    }

    #[test]
    fn a_query_cannot_break_out_of_a_header() {
        let url = RequestUrl::parse("/a?x=%20\r\nSet-Cookie: y").unwrap();
        assert_eq!(url.query.unwrap(), "x=%20%0D%0ASet-Cookie:%20y");
    }
}
