//! A URL as a browser sends it.

use percent_encoding::percent_decode_str;

use super::host::Host;
use super::key::{RAW_BYTE, UrlKey, encode};
use super::syntax::{authority, escape_unsafe, split_at_mark, split_origin};
use crate::limits::URL_BYTES;
use crate::path::nfc;

/// A URL that has been percent-decoded exactly once.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct RequestUrl {
    /// Its host, if it has one that can be read.
    pub host: Option<Host>,
    /// What its path is matched by.
    pub key: UrlKey,
    /// Its path as it was sent, with the leading slash.
    pub path: String,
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
    /// Its escapes are broken.
    #[error("is not percent-encoded (a literal % is written %25)")]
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
    /// Reads an absolute `http(s)` URL or its path. The scheme and the fragment play no part.
    pub fn parse(url: &str) -> Result<Self, UrlError> {
        if url.len() > URL_BYTES {
            return Err(UrlError::TooLong);
        }
        let (origin, rest) = split_origin(url).unzip();
        let (path, query) = split_at_mark(split_at_mark(rest.unwrap_or(url), '#').0, '?');
        let path = if path.starts_with('/') { path.to_owned() } else { format!("/{path}") };
        let spelling = decode(&path)?;
        if spelling.split('/').any(|segment| matches!(segment, "." | "..")) {
            return Err(UrlError::DotSegment);
        }
        Ok(Self {
            host: origin.and_then(|origin| Host::parse(authority(origin))),
            key: UrlKey::join(normalized(&spelling).split('/')),
            path,
            spelling,
            query: query.map(escape_unsafe),
        })
    }

    /// The end of its path that gives `rest`, the end of its key, as it was sent and with a leading slash.
    pub fn tail(&self, rest: &str) -> String {
        let count = |text: &str| text.split('/').filter(|segment| !segment.is_empty()).count();
        let (mut missing, mut tail) = (count(rest), Vec::new());
        for segment in self.path.rsplit('/').filter(|segment| !segment.is_empty()) {
            // An escaped slash makes one segment of the path several of the key.
            let given = count(&percent_decode_str(segment).decode_utf8_lossy());
            let Some(fewer) = missing.checked_sub(given).filter(|_| missing > 0) else { break };
            missing = fewer;
            tail.extend([segment, "/"]);
        }
        let mut tail = if missing > 0 { encode(rest) } else { tail.into_iter().rev().collect() };
        tail.extend((tail.is_empty() || self.path.ends_with('/')).then_some('/'));
        tail
    }
}

fn decode(path: &str) -> Result<String, UrlError> {
    let is_escape = |rest: &str| rest.bytes().take(2).filter(u8::is_ascii_hexdigit).count() == 2;
    if !path.split('%').skip(1).all(is_escape) {
        return Err(UrlError::Undecodable);
    }
    let mut decoded = String::with_capacity(path.len());
    for chunk in std::borrow::Cow::from(percent_decode_str(path)).utf8_chunks() {
        if chunk.valid().chars().any(char::is_control) {
            return Err(UrlError::Control);
        }
        decoded.push_str(chunk.valid());
        decoded.extend(chunk.invalid().iter().map(|byte| format!("{RAW_BYTE}{byte:02x}")));
    }
    Ok(decoded)
}

/// NFC, except that a combining mark never joins the digits that stand for a raw byte.
fn normalized(spelling: &str) -> std::borrow::Cow<'_, str> {
    let Some((start, rest)) = spelling.split_once(RAW_BYTE) else { return nfc(spelling) };
    let mut text = nfc(start).into_owned();
    for piece in rest.split(RAW_BYTE) {
        let (digits, after) = piece.split_at_checked(2).unwrap_or((piece, ""));
        text.push(RAW_BYTE);
        text.extend([digits, &nfc(after)]);
    }
    text.into()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn key(url: &str) -> Result<String, UrlError> {
        RequestUrl::parse(url).map(|url| url.key.into())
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
        assert_eq!(key("/%00"), Err(UrlError::Control));
        assert_eq!(key("/a/%2e%2e/b"), Err(UrlError::DotSegment));
    }

    #[test]
    fn bytes_that_are_not_utf8_keep_their_identity() {
        let url = RequestUrl::parse("/Jam%f3n").unwrap();
        assert_eq!((url.key.encode().as_str(), url.key.is_text()), ("/Jam%F3n", false));
        assert_ne!(key("/Jam%F3n"), key("/Jam%F4n"));
        assert_ne!(key("/Jam%F3n"), key("/Jam%25F3n"));
    }

    #[test]
    fn a_tail_stays_as_it_was_sent() {
        let tail = |url, rest| RequestUrl::parse(url).unwrap().tail(rest);
        assert_eq!(tail("/go//a%2Fb/%c3%b6/", "a/b/ö"), "/a%2Fb/%c3%b6/");
        assert_eq!(tail("/go%2Fa/b", "a/b"), "/a/b");
        assert_eq!(tail("/go", ""), "/");
    }

    #[test]
    fn a_query_cannot_break_out_of_a_header() {
        let url = RequestUrl::parse("/a?x=%20\r\nSet-Cookie: y").unwrap();
        assert_eq!(url.query.unwrap(), "x=%20%0D%0ASet-Cookie:%20y");
    }

    #[test]
    fn a_combining_mark_leaves_the_raw_byte_before_it_alone() {
        assert_eq!(RequestUrl::parse("/a%CC%88%ea%CC%88").unwrap().key.encode(), "/%C3%A4%EA%CC%88");
    }
}
