//! A regex as text, cut so that it can be edited without losing its spelling.

/// An escape, a whole class or one character.
#[derive(Debug, Clone, Copy)]
pub struct Token<'a> {
    pub text: &'a str,
    pub offset: usize,
    /// How many groups it is inside. A bracket is outside its own group.
    pub depth: usize,
}

pub fn tokens(regex: &str) -> Vec<Token<'_>> {
    let (mut found, mut offset, mut depth) = (Vec::new(), 0, 0_usize);
    while offset < regex.len() {
        let rest = &regex[offset..];
        let text = &rest[..if rest.starts_with('[') { class_length(rest) } else { atom_length(rest) }];
        depth = depth.saturating_sub(usize::from(text == ")"));
        found.push(Token { text, offset, depth });
        depth += usize::from(text == "(");
        offset += text.len();
    }
    found
}

/// The bytes of the character or the escape that `text` starts with.
pub fn atom_length(text: &str) -> usize {
    text.chars().take(if text.starts_with('\\') { 2 } else { 1 }).map(char::len_utf8).sum()
}

/// The bytes of a class such as `[:alpha:]`, if `text` starts with one.
pub fn posix_length(text: &str) -> Option<usize> {
    let rest = text.strip_prefix("[:")?.trim_start_matches(|c: char| c.is_ascii_lowercase() || c == '^');
    rest.starts_with(":]").then(|| text.len() - rest.len() + 2)
}

fn class_length(text: &str) -> usize {
    // A bracket that comes first is a member.
    let first = if text.starts_with("[^") { 2 } else { 1 };
    let mut at = first;
    while at < text.len() {
        if at > first && text[at..].starts_with(']') {
            return at + 1;
        }
        at += posix_length(&text[at..]).unwrap_or_else(|| atom_length(&text[at..]));
    }
    text.len()
}

/// `regex` cut at each `separator` that is in no group or class.
pub fn split<'a>(regex: &'a str, separator: &str) -> Vec<&'a str> {
    let (mut pieces, mut start) = (Vec::new(), 0);
    for token in tokens(regex).iter().filter(|token| token.depth == 0 && token.text == separator) {
        pieces.push(&regex[start..token.offset]);
        start = token.offset + separator.len();
    }
    pieces.push(&regex[start..]);
    pieces
}

/// How many groups capture.
pub fn groups(regex: &str) -> usize {
    let captures = |rest: &str| !rest.starts_with('?') || rest.starts_with("?<") || rest.starts_with("?P<");
    tokens(regex).iter().filter(|token| token.text == "(" && captures(&regex[token.offset + 1..])).count()
}

/// `regex` in a group if it has branches, so that text can be put before and after it.
pub fn grouped(regex: &str) -> String {
    if split(regex, "|").len() > 1 { format!("(?:{regex})") } else { regex.to_owned() }
}

/// `regex` without its final `$`, if it has one.
pub fn without_end(regex: &str) -> Option<&str> {
    tokens(regex).last().filter(|token| token.text == "$").map(|token| &regex[..token.offset])
}

/// A regex for `text` alone, with no more escapes than it needs.
pub fn literal(text: &str) -> String {
    regex_syntax::escape(text).replace(r"\-", "-")
}
