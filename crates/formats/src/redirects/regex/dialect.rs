//! A regex of PCRE or JavaScript in the syntax of the `regex` crate.

use docpath_core::limits::MAX_PATTERN_BYTES;
use percent_encoding::percent_decode_str;

use super::lookahead;
use super::tokens::{atom_length, literal, posix_length, tokens};

/// `\w` knows only ASCII there, which also compiles to far less.
const WORD: &str = "0-9A-Za-z_";
const LOOKS_AROUND: &str = "its regex looks ahead or behind in a way that a rule cannot";

/// The error completes a sentence about the rule.
pub fn translate(regex: &str) -> Result<String, String> {
    without_lookahead(&translate_part(regex)?)
}

/// Spells out the lookaheads of a whole regex, which depends on what follows them.
pub fn without_lookahead(regex: &str) -> Result<String, String> {
    lookahead::spell_out(regex).ok_or_else(|| LOOKS_AROUND.into())
}

/// Like [`translate`], but it leaves negative lookaheads as they are.
pub fn translate_part(regex: &str) -> Result<String, String> {
    if regex.len() > MAX_PATTERN_BYTES {
        return Err(format!("its regex is longer than the limit of {MAX_PATTERN_BYTES} bytes"));
    }
    let regex = decode_runs(&unquote(regex), r"\x");
    let (mut out, mut done) = (String::new(), 0);
    for token in tokens(&regex) {
        let rest = &regex[token.offset..];
        let (text, length) = match token.text {
            _ if token.offset < done => continue,
            "(" if ["(?=", "(?<=", "(?<!"].iter().any(|start| rest.starts_with(start)) => {
                return Err(LOOKS_AROUND.into());
            }
            "(" if rest.starts_with("(?>") => ("(?:".to_owned(), 3),
            "{" if !starts_count(rest) && !out.ends_with(r"\x") && !out.to_lowercase().ends_with(r"\p") => {
                (r"\{".to_owned(), 1)
            }
            // A possessive repetition would be read as two.
            "*" | "+" | "?" if rest[1..].starts_with('+') => (token.text.to_owned(), 2),
            // In a rule, a space and a `?` start the conditions on the query.
            " " | r"\ " if rest[token.text.len()..].starts_with('?') => {
                (r"\x20".to_owned(), token.text.len())
            }
            r"\w" => (format!("[{WORD}]"), 2),
            r"\W" => (format!("[^{WORD}]"), 2),
            r"\A" => ("^".to_owned(), 2),
            r"\Z" | r"\z" => ("$".to_owned(), 2),
            text if text.starts_with('[') => (class(text), text.len()),
            text => (plain_escape(text).to_owned(), text.len()),
        };
        out.push_str(&text);
        done = token.offset + length;
    }
    Ok(out)
}

/// A regex for a URL as it is sent, as one for the decoded URL.
pub fn decode_escapes(regex: &str) -> String {
    decode_runs(&regex.replace(r"\%", "%"), "%")
}

/// Turns each run of bytes that are written as `mark` and two digits into the text that it spells.
fn decode_runs(regex: &str, mark: &str) -> String {
    let digits = |text: &'_ str| -> Option<String> {
        let digits = text.strip_prefix(mark)?.get(..2)?;
        digits.bytes().all(|byte| byte.is_ascii_hexdigit()).then(|| format!("%{digits}"))
    };
    let (mut out, mut done) = (String::new(), 0);
    for token in tokens(regex) {
        if token.offset < done {
            continue;
        }
        let (mut run, mut end) = (String::new(), token.offset);
        while let Some(escape) = digits(&regex[end..]) {
            run.push_str(&escape);
            end += mark.len() + 2;
        }
        match percent_decode_str(&run).decode_utf8() {
            _ if run.is_empty() => out.push_str(token.text),
            Ok(text) if !text.contains(char::is_control) => out.push_str(&literal(&text)),
            _ => out.push_str(&regex[token.offset..end]),
        }
        done = end;
    }
    out
}

/// Spells out `\Q…\E`.
fn unquote(regex: &str) -> String {
    let mut pieces = regex.split(r"\Q");
    let mut out = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let (quoted, rest) = piece.split_once(r"\E").unwrap_or((piece, ""));
        out.extend([&literal(quoted), rest]);
    }
    out
}

fn starts_count(text: &str) -> bool {
    let inside = text[1..].split_once('}').map_or("", |(inside, _)| inside);
    inside.starts_with(|c: char| c.is_ascii_digit())
        && inside.bytes().all(|b| b.is_ascii_digit() || b == b',')
}

/// Drops an escape that is not needed, and that may mean something else here, as `\<` does.
fn plain_escape(atom: &str) -> &str {
    match atom.strip_prefix('\\') {
        Some(rest)
            if !rest.is_ascii()
                || ["/", "<", ">", " ", ":", "=", "_", "%", ",", "!", "@"].contains(&rest) =>
        {
            rest
        }
        _ => atom,
    }
}

/// Escapes what is text in their classes and an operator in ours.
fn class(text: &str) -> String {
    let start = if text.starts_with("[^") { 2 } else { 1 };
    let (mut out, mut at, mut is_set) = (text[..start].to_owned(), start, true);
    let starts_set = |text: &str| [r"\w", r"\d", r"\s", "[:"].iter().any(|set| text.starts_with(set));
    let mut in_range = false;
    while at < text.len() {
        let rest = &text[at..];
        let atom = &rest[..posix_length(rest).unwrap_or_else(|| atom_length(rest))];
        let is_range = atom == "-" && !is_set && !in_range && !starts_set(&rest[1..]) && rest != "-]";
        match atom {
            r"\w" => out.push_str(WORD),
            "-" if !is_range => out.push_str(r"\-"),
            "[" | "&" | "~" => out.extend(["\\", atom]),
            _ => out.push_str(plain_escape(atom)),
        }
        // Neither a set nor the end of a range can start a range.
        (is_set, in_range) = (starts_set(atom) || in_range, is_range);
        at += atom.len();
    }
    out
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_text_there_stays_text() {
        for (theirs, ours) in [
            (r"^\/a\<b{c}\d{1,2}\Z", r"^/a<b\{c}\d{1,2}$"),
            (r"[\w-.][a-z-_[&&][[:alpha:]-]", r"[0-9A-Za-z_\-.][a-z\-_\[\&\&][[:alpha:]\-]"),
            (r"\Qa.b\E(?>c++)\xC3\xB6\p{L}", r"a\.b(?:c+)ö\p{L}"),
            ("a ?b=c", r"a\x20?b=c"),
        ] {
            assert_eq!(translate(theirs).unwrap(), ours);
        }
        assert_eq!(decode_escapes(r"^/k%c3%b6ln\%20%2B/%F3"), r"^/köln \+/%F3");
    }
}
