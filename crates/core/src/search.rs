//! The forms in which text is searched and sorted, whatever the locale of the database.

use percent_encoding::percent_decode_str;
use unicode_normalization::UnicodeNormalization;

use crate::path::{fold, nfc};
use crate::url::split_origin;

/// `text` on one line and without case. Letters with the same capital are one, such as `ß` and `ss`.
pub fn search_form(text: &str) -> String {
    let folded = if text.is_ascii() { fold(text) } else { fold(&fold(&nfc(text)).to_uppercase()) };
    let is_blank = |c: char| c != ' ' && (c.is_control() || c.is_whitespace());
    if folded.contains(is_blank) { folded.replace(is_blank, " ") } else { folded }
}

/// A [`search_form`] without accents, so that `ärger` sorts among the words with `a`.
pub fn sort_form(searched: &str) -> impl Iterator<Item = char> {
    searched.trim_start().nfd().filter(|c| !matches!(c, '\u{300}'..='\u{36f}'))
}

/// `text` with its percent escapes read, if they give text that can be shown.
pub fn unescaped(text: &str) -> String {
    let decoded = percent_decode_str(text).decode_utf8().ok();
    nfc(decoded.as_deref().filter(|decoded| !decoded.contains(char::is_control)).unwrap_or(text)).into_owned()
}

/// `text` as a URL, if it looks like one: a path, or a host with or without a scheme.
pub fn pasted_url(text: &str) -> Option<String> {
    if split_origin(text).is_some() || (text.starts_with('/') && !text.starts_with("//")) {
        return Some(text.to_owned());
    }
    let (host, _) = text.trim_start_matches('/').split_once('/')?;
    let is_host = host.contains(['.', ':']) && !host.contains(char::is_whitespace);
    is_host.then(|| format!("https://{}", text.trim_start_matches('/')))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_case_of_a_text_has_one_form() {
        for (one, other) in [
            ("Straße", "STRASSE"),
            ("STRAẞE", "strasse"),
            ("Ko\u{308}ln", "KÖLN"),
            ("ΟΔΟΣ", "οδος"),
            ("İstanbul", "istanbul"),
            ("ısparta", "ISPARTA"),
            ("a\nb\u{a0}c", "A B C"),
        ] {
            assert_eq!(search_form(one), search_form(other), "{one}");
        }
        assert_ne!(search_form("Köln"), search_form("Koln"));
    }

    #[test]
    fn accents_play_no_part_in_the_order() {
        assert_eq!(String::from_iter(sort_form(" ärger école")), "arger ecole");
    }

    #[test]
    fn broken_escapes_stay_as_they_are() {
        assert_eq!(["k%C3%B6ln", "100%", "%F3", "%00"].map(unescaped), ["köln", "100%", "%F3", "%00"]);
    }

    #[test]
    fn a_url_is_known_by_its_start() {
        for (text, url) in [
            ("/a?b", Some("/a?b")),
            ("HTTP://example.org", Some("HTTP://example.org")),
            ("example.org/a", Some("https://example.org/a")),
            ("//localhost:3000/a", Some("https://localhost:3000/a")),
            ("news/a.html", None),
            ("Node.js", None),
            ("v1.2 and/or later", None),
        ] {
            assert_eq!(pasted_url(text).as_deref(), url, "{text}");
        }
    }
}
