//! The sources of Vercel and Next.js, in the syntax of path-to-regexp 6.

use percent_encoding::percent_decode_str;

use super::regex::dialect::{decode_escapes, translate_part};
use super::regex::tokens::{literal, tokens};

/// A source as a regex for the decoded path, without anchors.
#[derive(Debug, Default)]
pub struct Compiled {
    pub regex: String,
    /// The name of each group. Those without one are numbered from 0.
    pub names: Vec<String>,
    /// The text since the last parameter, still encoded.
    pub text: String,
    is_after_parameter: bool,
}

/// The error completes a sentence about the rule.
pub fn compile(source: &str) -> Result<Compiled, String> {
    let (mut compiled, mut rest) = (Compiled::default(), source);
    // Whether the last character was written plainly, and so can be a parameter's prefix.
    let mut is_plain = false;
    while let Some(first) = rest.chars().next() {
        match first {
            ':' | '(' => {
                let has_prefix = is_plain && compiled.text.ends_with(['/', '.']);
                let prefix = if has_prefix { compiled.text.pop().map(String::from) } else { None };
                let parameter = take_parameter(&mut rest)?;
                compiled.add(&prefix.unwrap_or_default(), Some(parameter), "", take_modifier(&mut rest))?;
            }
            '{' => {
                rest = &rest[1..];
                let prefix = take_text(&mut rest);
                let parameter =
                    rest.starts_with([':', '(']).then(|| take_parameter(&mut rest)).transpose()?;
                let suffix = take_text(&mut rest);
                rest = rest.strip_prefix('}').ok_or("its source has a { that is not closed")?;
                compiled.add(&prefix, parameter, &suffix, take_modifier(&mut rest))?;
            }
            '*' | '+' | '?' | '}' => {
                return Err(format!("its source has a {first} that follows no parameter"));
            }
            _ => compiled.text.extend(take_character(&mut rest)),
        }
        is_plain = !matches!(first, ':' | '(' | '{' | '\\');
    }
    compiled.regex.push_str(&text_regex(&compiled.text));
    Ok(compiled)
}

impl Compiled {
    /// Whether it has no parameter, so that `text` is all of it.
    pub fn is_literal(&self) -> bool {
        !self.is_after_parameter
    }

    fn add(
        &mut self,
        prefix: &str,
        parameter: Option<(&str, &str)>,
        suffix: &str,
        modifier: &str,
    ) -> Result<(), String> {
        let text = std::mem::take(&mut self.text);
        self.regex.push_str(&text_regex(&text));
        self.is_after_parameter = true;
        let (before, after) = (text_regex(prefix), text_regex(suffix));
        let Some((name, pattern)) = parameter else {
            self.regex.push_str(&format!("(?:{before}{after}){modifier}"));
            return Ok(());
        };
        let unnamed = self.names.iter().filter(|name| name.parse::<usize>().is_ok()).count();
        self.names.push(if name.is_empty() { unnamed.to_string() } else { name.to_owned() });
        let pattern = match (pattern, if prefix.is_empty() { text.as_str() } else { prefix }) {
            // A parameter inside a segment does not hold the mark that leads it.
            ("", mark) if mark.len() == 1 && mark != "/" => format!("[^/{}]+?", regex_syntax::escape(mark)),
            ("", _) => "[^/]+?".to_owned(),
            _ => decode_escapes(&translate_part(pattern)?),
        };
        let is_repeated = matches!(modifier, "*" | "+");
        self.regex.push_str(&match (before.is_empty() && after.is_empty(), is_repeated) {
            (true, true) => format!("((?:{pattern}){modifier})"),
            (false, true) => {
                let optional = if modifier == "*" { "?" } else { "" };
                let pattern = if pattern == "[^/]+?" { pattern } else { format!("(?:{pattern})") };
                format!("(?:{before}({pattern}(?:{after}{before}{pattern})*){after}){optional}")
            }
            _ if modifier.is_empty() => format!("{before}({pattern}){after}"),
            _ => format!("(?:{before}({pattern}){after})?"),
        });
        Ok(())
    }
}

fn text_regex(text: &str) -> String {
    literal(&percent_decode_str(text).decode_utf8_lossy())
}

fn take_character(rest: &mut &str) -> Option<char> {
    let mut characters = rest.strip_prefix('\\').unwrap_or(rest).chars();
    let character = characters.next();
    *rest = characters.as_str();
    character
}

fn take_text(rest: &mut &str) -> String {
    let mut text = String::new();
    while !rest.is_empty() && !rest.starts_with([':', '(', '{', '}', '*', '+', '?']) {
        text.extend(take_character(rest));
    }
    text
}

fn take_modifier<'a>(rest: &mut &'a str) -> &'a str {
    let modifier;
    (modifier, *rest) = rest.split_at(usize::from(rest.starts_with(['*', '+', '?'])));
    modifier
}

/// The name that `text` starts with, which may be empty.
pub fn leading_name(text: &str) -> &str {
    text.split(|c: char| !c.is_ascii_alphanumeric() && c != '_').next().unwrap_or_default()
}

/// A parameter's name and its pattern, either of which may be empty.
fn take_parameter<'a>(rest: &mut &'a str) -> Result<(&'a str, &'a str), String> {
    let mut name = "";
    if let Some(after) = rest.strip_prefix(':') {
        name = Some(leading_name(after))
            .filter(|name| !name.is_empty())
            .ok_or("its source has a : with no name")?;
        *rest = &after[name.len()..];
    }
    if !rest.starts_with('(') {
        return Ok((name, ""));
    }
    let found = tokens(rest);
    let end = found.iter().find(|token| token.text == ")" && token.depth == 0);
    let end = end.ok_or("its source has a ( that is not closed")?.offset;
    let inner = found.iter().filter(|token| token.text == "(" && (1..end).contains(&token.offset));
    let pattern = &rest[1..end];
    if pattern.is_empty() || pattern.starts_with('?') || { inner }
        .any(|token| !rest[token.offset..].starts_with("(?"))
    {
        return Err("its source has a group that path-to-regexp refuses".into());
    }
    *rest = &rest[end + 1..];
    Ok((name, pattern))
}
