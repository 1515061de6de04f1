//! The path of a pattern: literal segments, `:name` and one `*`.

use std::ops::Range;

use regex_syntax::escape;

use super::captures::Capture;
use super::decoded::{Decoded, Part};
use super::error::PatternError;

/// What a target calls the text of `*`.
pub const SPLAT: &str = "splat";

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Segment {
    Literal(String),
    Placeholder,
}

/// The segment that holds the `*`, and those after it.
#[derive(Debug, Clone)]
pub struct Splat {
    pub before: String,
    pub after: String,
    pub tail: Vec<Segment>,
    /// Whether the `*` ends the pattern, and so takes a request's trailing slash.
    is_last: bool,
}

impl Splat {
    /// Whether it is a final `/*`, which also matches nothing at all.
    pub fn is_subtree(&self) -> bool {
        self.before.is_empty() && self.after.is_empty() && self.tail.is_empty()
    }
}

#[derive(Debug, Clone)]
pub struct Segments {
    pub head: Vec<Segment>,
    pub splat: Option<Splat>,
}

/// The name that `text` starts with, which may be empty.
pub fn leading_name(text: &str) -> &str {
    if text.starts_with(|c: char| c.is_ascii_digit()) {
        return "";
    }
    text.split(|c: char| !c.is_ascii_alphanumeric() && c != '_').next().unwrap_or_default()
}

/// The names of a source's captures, by number.
#[derive(Debug, Clone, Default)]
pub struct Names(pub Vec<Option<String>>);

impl Names {
    /// Adds a capture that stands at `offset` of `from`.
    pub fn add(&mut self, name: Option<&str>, from: &str, offset: usize) -> Result<(), PatternError> {
        if let Some(name) = name.filter(|name| self.position(name).is_some()) {
            return Err(PatternError::at(from, offset, format!("the name {name:?} is used twice")));
        }
        self.0.push(name.map(str::to_owned));
        Ok(())
    }

    /// Adds the placeholder that `text` is, if it is one.
    pub fn add_placeholder(&mut self, text: &str, from: &str, offset: usize) -> Result<bool, PatternError> {
        let name = text.strip_prefix(':').map_or("", leading_name);
        if name.is_empty() {
            return Ok(false);
        }
        if name.len() + 1 < text.len() {
            let reason = format!(
                "the placeholder :{name} must be a whole segment or value; use a regex, or %3A for a colon"
            );
            return Err(PatternError::at(from, offset + name.len() + 1, reason));
        }
        self.add(Some(name), from, offset).map(|()| true)
    }

    pub fn position(&self, name: &str) -> Option<usize> {
        self.0.iter().position(|known| known.as_deref() == Some(name))
    }
}

/// Where the segments of `path` are. Empty ones do not count.
pub fn ranges(path: &str) -> impl Iterator<Item = Range<usize>> {
    let mut start = 0;
    let all = path.split('/').map(move |segment| {
        let range = start..start + segment.len();
        start = range.end + 1;
        range
    });
    all.filter(|range| !range.is_empty())
}

impl Segments {
    /// Reads `path`, which is the start of a rule's `from`.
    pub fn parse(path: &str, names: &mut Names) -> Result<Self, PatternError> {
        if !path.starts_with('/') {
            return Err(PatternError::at(path, 0, "a pattern starts with \"/\""));
        }
        if let Some((offset, _)) = path.match_indices('*').nth(1) {
            return Err(PatternError::at(path, offset, "a pattern has at most one *; use a regex"));
        }
        let decode = |text| Decoded::new(text, Part::Segments).text.into_owned();
        let mut pattern = Self { head: Vec::new(), splat: None };
        for range in ranges(path) {
            let text = &path[range.clone()];
            let segment = if names.add_placeholder(text, path, range.start)? {
                Segment::Placeholder
            } else if let Some((before, after)) = text.split_once('*') {
                names.add(Some(SPLAT), path, range.start + before.len())?;
                let (before, after, is_last) = (decode(before), decode(after), path.ends_with('*'));
                pattern.splat = Some(Splat { before, after, tail: Vec::new(), is_last });
                continue;
            } else if matches!(decode(text).as_str(), "." | "..") {
                return Err(PatternError::at(path, range.start, "no URL has a \".\" or \"..\" segment"));
            } else {
                Segment::Literal(decode(text))
            };
            pattern.splat.as_mut().map_or(&mut pattern.head, |splat| &mut splat.tail).push(segment);
        }
        Ok(pattern)
    }

    /// The captures, in the order of the pattern, if `path` matches.
    pub fn captures(&self, path: &Decoded<'_>) -> Option<Vec<Capture>> {
        if !path.text.starts_with('/') {
            return None;
        }
        let found: Vec<_> = ranges(&path.text).collect();
        let mut captures = Vec::new();
        let (head, rest) = found.split_at_checked(self.head.len())?;
        take(&self.head, head, path, &mut captures)?;
        let Some(splat) = &self.splat else {
            return rest.is_empty().then_some(captures);
        };
        let (middle, tail) = rest.split_at(rest.len().checked_sub(splat.tail.len())?);
        let (Some(first), Some(last)) = (middle.first(), middle.last()) else {
            captures.push(Capture::default());
            return splat.is_subtree().then_some(captures);
        };
        let end = if splat.is_last { path.text.len() } else { last.end };
        let text = path.text[first.start..end].strip_prefix(&splat.before)?.strip_suffix(&splat.after)?;
        let start = first.start + splat.before.len();
        captures.push(path.capture(start..start + text.len()));
        take(&splat.tail, tail, path, &mut captures)?;
        Some(captures)
    }

    /// A regex with the same matches and captures.
    pub fn to_regex(&self) -> String {
        let of = |segments: &[Segment]| -> String {
            let each = segments.iter().map(|segment| match segment {
                Segment::Literal(text) => format!("/{}", escape(text)),
                Segment::Placeholder => "/([^/]+)".to_owned(),
            });
            each.collect()
        };
        let rest = match &self.splat {
            None => "/?".to_owned(),
            Some(splat) if splat.is_last && splat.is_subtree() => "(?:/(.*))?".to_owned(),
            Some(splat) if splat.is_last => format!("/{}(.*)", escape(&splat.before)),
            Some(splat) if splat.is_subtree() => "(?:/(.*?))?/?".to_owned(),
            Some(Splat { before, after, tail, .. }) => {
                format!("/{}(.*?){}{}/?", escape(before), escape(after), of(tail))
            }
        };
        format!("^{}{rest}$", of(&self.head))
    }

    /// Each run of literal text, with its slashes.
    pub fn literal_runs(&self) -> Vec<String> {
        let mut runs = Vec::new();
        let mut run = String::new();
        let add = |segments: &[Segment], run: &mut String, runs: &mut Vec<String>| {
            for segment in segments {
                run.push('/');
                match segment {
                    Segment::Literal(text) => run.push_str(text),
                    Segment::Placeholder => runs.push(std::mem::take(run)),
                }
            }
        };
        add(&self.head, &mut run, &mut runs);
        if let Some(splat) = self.splat.as_ref().filter(|splat| !splat.is_subtree()) {
            runs.push(format!("{run}/{}", splat.before));
            run.clone_from(&splat.after);
            add(&splat.tail, &mut run, &mut runs);
        }
        runs.push(run);
        runs
    }
}

/// Compares segments one by one, and adds what the placeholders among them capture.
fn take(
    segments: &[Segment],
    found: &[Range<usize>],
    path: &Decoded<'_>,
    captures: &mut Vec<Capture>,
) -> Option<()> {
    for (segment, range) in segments.iter().zip(found) {
        match segment {
            Segment::Placeholder => captures.push(path.capture(range.clone())),
            Segment::Literal(text) if *text == path.text[range.clone()] => {}
            Segment::Literal(_) => return None,
        }
    }
    Some(())
}
