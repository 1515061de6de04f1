//! A regex for a whole query string as conditions on its pairs.

use super::dialect::decode_escapes;
use super::facts::only_spelling;
use super::tokens::{groups, split, tokens, without_end};

/// How people say "at the start of a pair" and "at the end of one", longest first.
const STARTS: [&str; 14] = [
    "^(?:.*&)?",
    "^(.*&)?",
    "(?:^|&)",
    "(?:&|^)",
    "(^|&)",
    "(&|^)",
    "^(.*)&?",
    "^(.*)",
    "^.*&?",
    "(.*)",
    "^.*",
    ".*",
    "^",
    "&",
];
const ENDS: [&str; 10] =
    ["(?:&.*)?$", "(?:&.*|$)", "(&.*)?$", "(&.*|$)", "(?:&|$)", "(?:$|&)", "(&|$)", "($|&)", "&.*$", "&"];

/// One pair that a query must have.
#[derive(Debug, Clone)]
pub struct Condition {
    pub key: String,
    /// A regex for the whole decoded value.
    pub value: String,
    /// How many groups of the original regex stand before the value.
    pub groups_before: usize,
}

/// Reads a translated regex. The error completes a sentence about the rule.
pub fn conditions(regex: &str) -> Result<Vec<Condition>, String> {
    let refusal = || "its condition on the query is no list of keys and values".to_owned();
    let regex = regex.replace(r"\&", "&");
    let (mut rest, mut groups_before) = (regex.as_str(), 0);
    while let Some(start) = STARTS.iter().find(|start| rest.starts_with(**start)) {
        (rest, groups_before) = (&rest[start.len()..], groups_before + groups(start));
    }
    let ended = ENDS.iter().find_map(|end| rest.strip_suffix(end)).or_else(|| without_end(rest));
    let pairs = split(ended.unwrap_or(rest), "&");
    if split(rest, "|").len() > 1 {
        return Err(refusal());
    }
    let mut found = Vec::new();
    for (index, pair) in pairs.iter().enumerate() {
        let key = split(pair, "=")[0];
        let mut value = decoded(pair.get(key.len() + 1..).unwrap_or_default());
        // With no end, `id=1` also takes `id=12`.
        if ended.is_none() && index + 1 == pairs.len() && !value.ends_with(".*)") && !value.ends_with(".*") {
            value.push_str(".*");
        }
        let name = only_spelling(&decode_escapes(&key.replace(r"\.", ".").replace('.', r"\.")));
        let name = name.filter(|name| is_key(name) && key != ".").ok_or_else(refusal)?;
        groups_before += groups(key);
        found.push(Condition { key: name, groups_before, value });
        groups_before += groups(pair) - groups(key);
    }
    Ok(found)
}

/// Whether a rule can name this key as it is.
pub fn is_key(text: &str) -> bool {
    !text.is_empty() && text.chars().all(|c| c.is_alphanumeric() || "_-.~[]".contains(c))
}

/// A regex for a value as it is sent, as one for the decoded value.
fn decoded(value: &str) -> String {
    let each = tokens(value).into_iter().map(|token| if token.text == r"\+" { " " } else { token.text });
    decode_escapes(&each.collect::<String>())
}

/// A translated regex for a path and its query, cut at the `\?` between them.
pub fn split_url(regex: &str) -> Result<(String, Vec<Condition>), String> {
    let path = split(regex, r"\?")[0];
    match regex.get(path.len() + 2..) {
        // In `\??`, the query may be absent.
        Some(query) if !query.starts_with(['?', '*']) => Ok((format!("{path}$"), conditions(query)?)),
        _ => Ok((regex.to_owned(), Vec::new())),
    }
}
