//! A rule made of another engine's regex and target.

use docpath_core::rows::{MatchKind, RedirectRow};
use docpath_routing::query::Query;
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};

use super::facts::{self, is_end_anchored, is_start_anchored, only_spelling};
use super::query::Condition;
use super::tokens::{grouped, groups, tokens};
use crate::redirects::matcher::Matcher;
use crate::redirects::url::{encode_path, split_host};

/// A part of a target.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Part {
    Text(String),
    /// A group of the regex for the path. One that it lacks is empty.
    Group(usize),
    /// A group of the regex that the conditions came from.
    QueryGroup(usize),
    /// A group with a name.
    Named(String),
    /// The value of this key in the query.
    Value(String),
    /// The request's whole path.
    Path,
}

/// Adds text to a target.
pub fn push_text(target: &mut Vec<Part>, text: &str) {
    match target.last_mut() {
        Some(Part::Text(last)) => last.push_str(text),
        _ => target.push(Part::Text(text.to_owned())),
    }
}

/// Reads a target in which `$1`, `${1}` and `\1` are groups, as in PHP.
pub fn numbered_target(mut text: &str) -> Vec<Part> {
    let mut target = Vec::new();
    while let Some(first) = text.chars().next() {
        let (opening, closing) = if text.starts_with("${") { (2, "}") } else { (first.len_utf8(), "") };
        let digits = text[opening..].bytes().take(2).take_while(u8::is_ascii_digit).count();
        match (text[opening..opening + digits].parse(), text[opening + digits..].strip_prefix(closing)) {
            (Ok(number), Some(rest)) if matches!(first, '$' | '\\') => {
                target.push(Part::Group(number));
                text = rest;
            }
            _ => {
                push_text(&mut target, &text[..first.len_utf8()]);
                text = &text[first.len_utf8()..];
            }
        }
    }
    target
}

/// What an engine matches, and where it leads. Its regexes are already translated.
#[derive(Debug, Clone, Default)]
pub struct RegexRule {
    /// A regex that is searched for in the decoded path.
    pub path: String,
    pub conditions: Vec<Condition>,
    pub any_case: bool,
    /// Empty if there is no target.
    pub target: Vec<Part>,
}

impl RegexRule {
    /// `base` with this rule's `from`, `to` and kind. A regex for one URL gives an exact rule.
    pub fn into_row(mut self, base: RedirectRow) -> RedirectRow {
        if let Some(rest) = self.path.strip_prefix("(?i)") {
            (self.path, self.any_case) = (rest.to_owned(), true);
        }
        if base.keep_query && !self.target.is_empty() {
            self.carry_matched_pairs();
        }
        if self.target.contains(&Part::Path) {
            self.path = spanning(&self.path);
        }
        self.add_conditions_for_values();
        let flags = if self.any_case { "(?i)" } else { "" };
        let mut from = format!("{flags}{}", self.path);
        for (index, Condition { key, value, .. }) in self.conditions.iter().enumerate() {
            let value: String =
                tokens(value).iter().map(|it| it.text.replace(r"\&", "&").replace('&', r"\x26")).collect();
            let value = if self.needs_value(key) { format!("({value})") } else { value };
            from.push_str(&format!("{}{key}={value}", if index == 0 { " ?" } else { "&" }));
        }
        let to = (!self.target.is_empty()).then(|| self.template());
        let row = RedirectRow { from, to, kind: Some(MatchKind::Regex), ..base };
        self.as_exact(&row).unwrap_or(row)
    }

    fn needs_value(&self, key: &str) -> bool {
        self.target.iter().any(|part| matches!(part, Part::Value(wanted) if wanted == key))
    }

    fn add_conditions_for_values(&mut self) {
        for part in &self.target {
            if let Part::Value(key) = part
                && self.conditions.iter().all(|condition| condition.key != *key)
            {
                self.conditions.push(Condition { key: key.clone(), value: ".*".into(), groups_before: 0 });
            }
        }
    }

    /// Other engines pass the whole query on, and docpath uses up the pairs that it matched.
    fn carry_matched_pairs(&mut self) {
        let is_text_with = |part: &Part, mark| matches!(part, Part::Text(text) if text.contains(mark));
        let mut fragment = Vec::new();
        if let Some(at) = self.target.iter().position(|part| is_text_with(part, '#')) {
            fragment = self.target.split_off(at);
            if let Some(Part::Text(text)) = fragment.first_mut() {
                let after = text.split_off(text.find('#').unwrap_or(0));
                push_text(&mut self.target, &std::mem::replace(text, after));
            }
        }
        for Condition { key, value, .. } in &self.conditions {
            let mark = if self.target.iter().any(|part| is_text_with(part, '?')) { '&' } else { '?' };
            push_text(&mut self.target, &format!("{mark}{key}="));
            match only_spelling(value) {
                Some(text) => push_text(&mut self.target, &encode_value(&text)),
                None => self.target.push(Part::Value(key.clone())),
            }
        }
        self.target.extend(fragment);
    }

    /// The number that a part has among all the groups of the rule.
    fn number(&self, part: &Part) -> Option<usize> {
        let mut before = groups(&self.path);
        match part {
            Part::Path => return Some(0),
            Part::Group(number) => return Some(*number).filter(|&number| number <= before),
            _ => {}
        }
        for Condition { key, value, groups_before } in &self.conditions {
            before += usize::from(self.needs_value(key));
            match part {
                Part::Value(wanted) if wanted == key => return Some(before),
                Part::QueryGroup(number)
                    if (groups_before + 1..=groups_before + groups(value)).contains(number) =>
                {
                    return Some(before + number - groups_before);
                }
                _ => before += groups(value),
            }
        }
        None
    }

    fn template(&self) -> String {
        let mut to = String::new();
        for (index, part) in self.target.iter().enumerate() {
            let name = match part {
                Part::Text(text) => {
                    to.push_str(&text.replace('$', "$$"));
                    continue;
                }
                Part::Named(name) => format!("{{{name}}}"),
                _ => match (self.number(part), self.target.get(index + 1)) {
                    (None, _) => continue,
                    (Some(number), Some(Part::Text(next)))
                        if next.starts_with(|c: char| c.is_ascii_digit()) =>
                    {
                        format!("{{{number}}}")
                    }
                    (Some(number), _) => number.to_string(),
                },
            };
            // A capture may not touch the host. Where it brings its own slash, the two become one.
            if to.is_empty()
                || matches!(split_host(&to), Some((host, "")) if facts::is_host(host.split(':').next().unwrap_or(host)))
            {
                to.push('/');
            }
            to.extend(["$", &name]);
        }
        to
    }

    /// An exact rule follows its document through renames, and costs no memory in a server.
    fn as_exact(&self, row: &RedirectRow) -> Option<RedirectRow> {
        let regex = facts::parse(&self.path).filter(|it| is_start_anchored(it) && is_end_anchored(it))?;
        let mut paths = facts::spellings(&regex, &|_| None)?;
        // A request's repeated slashes are merged.
        paths.retain(|path| path.starts_with('/') && !path.contains("//"));
        let path = match &paths[..] {
            [bare, slashed] if slashed.strip_suffix('/') == Some(bare) => bare,
            // Elsewhere the other spelling may be meant for another rule.
            [only] if only == "/" || only.rsplit('/').next().is_some_and(|name| name.contains('.')) => only,
            _ => return None,
        };
        let pairs = self
            .conditions
            .iter()
            .map(|it| Some(format!("{}={}", it.key, encode_value(&only_spelling(&it.value)?))));
        let (path, query) = (encode_path(path), pairs.collect::<Option<Vec<_>>>()?.join("&"));
        let matcher = Matcher::of(row).ok()?;
        let (captures, _) = matcher.source.matches(&path, &Query::parse(&query))?;
        let to = matcher.template.map(|template| template.render(&captures));
        let from = if query.is_empty() { path } else { format!("{path}?{query}") };
        Some(RedirectRow { from, to, kind: None, ..row.clone() })
    }
}

fn encode_value(text: &str) -> String {
    const RESERVED: &percent_encoding::AsciiSet =
        &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'/');
    utf8_percent_encode(text, RESERVED).to_string()
}

/// A regex with the same groups whose match is the whole text.
fn spanning(regex: &str) -> String {
    let Some(parsed) = facts::parse(regex) else { return regex.to_owned() };
    let start = if is_start_anchored(&parsed) { "" } else { "^.*?" };
    let end = if is_end_anchored(&parsed) { "" } else { ".*" };
    format!("{start}{}{end}", grouped(regex))
}
