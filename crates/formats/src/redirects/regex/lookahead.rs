//! "Anything but these", as in `(?!api/|static/).*`, spelled out for an engine that cannot look ahead.

use std::collections::BTreeMap;

use docpath_core::limits::MAX_PATTERN_BYTES;
use regex_syntax::hir::{Hir, HirKind, Look};

use super::facts::{self, is_any_character};
use super::tokens::tokens;

/// In an excluded text, the end of the path.
const END: char = '\0';
/// In an excluded text, anything further.
const REST: char = '\u{1}';
/// Characters in an excluded text, each of which nests one more group.
const MAX_EXCLUDED_CHARS: usize = 60;

/// The regex with its negative lookaheads spelled out, if they all exclude a few texts from a wildcard.
pub fn spell_out(regex: &str) -> Option<String> {
    let found = tokens(regex);
    let Some(open) = found.iter().position(|it| it.text == "(" && regex[it.offset..].starts_with("(?!"))
    else {
        return Some(regex.to_owned());
    };
    let close = found[open..].iter().find(|it| it.text == ")" && it.depth == found[open].depth)?.offset;
    let (before, after) = (&regex[..found[open].offset], &regex[close + 1..]);
    let excluded = excluded_texts(&regex[found[open].offset + 3..close])?;
    // Where the wildcard is in a group of its own, the exclusion moves into that group.
    let (bracket, after) = after.split_at(usize::from(after.starts_with('(')));
    let wildcard = [".*", ".+", "[^/]*", "[^/]+"].into_iter().find(|it| after.starts_with(it))?;
    let (class, after) = (&wildcard[..wildcard.len() - 1], &after[wildcard.len()..]);
    let follows = after.trim_start_matches([')', '?', '*']);
    let is_last = ["", "$", "/?$"].contains(&follows);
    let ends_segment = follows.starts_with('/') || follows.starts_with("(?:/");
    let is_segment = ends_segment && excluded.iter().all(|it| !it.contains([END, '/']));
    if !(is_last || is_segment) || class != "." && excluded.iter().any(|text| text.contains('/')) {
        return None;
    }
    let texts: Vec<_> = excluded.iter().map(String::as_str).collect();
    let others =
        none_of(&texts, class, wildcard.ends_with('*'), if is_last && class == "." { "$" } else { "" })?;
    // Without an end, the wildcard of a segment would be content with a part of an excluded text.
    let end = if class != "." && follows.is_empty() { "(?:/|$)" } else { "" };
    let spelled = format!("{before}{bracket}{others}{after}{end}");
    spell_out(Some(&spelled).filter(|it| it.len() <= MAX_PATTERN_BYTES)?)
}

fn excluded_texts(regex: &str) -> Option<Vec<String>> {
    let read = |part: &Hir| match part.kind() {
        HirKind::Look(Look::End) => Some(END.into()),
        HirKind::Repetition(it) if (it.min, it.max) == (0, None) && is_any_character(&it.sub) => {
            Some(REST.into())
        }
        // People leave the dot of a file's name unescaped.
        _ => is_any_character(part).then(|| ".".to_owned()),
    };
    let each = facts::spellings(&facts::parse(regex)?, &read)?.into_iter().map(|text| {
        let text = text.trim_end_matches(END).strip_suffix(REST).unwrap_or(&text);
        (!text.contains(REST) && text.chars().count() <= MAX_EXCLUDED_CHARS).then(|| text.to_owned())
    });
    each.collect()
}

/// A regex for the runs of `class` that start with none of `texts`. None if there are no such runs.
fn none_of(texts: &[&str], class: &str, may_end: bool, end: &str) -> Option<String> {
    let mut rests: BTreeMap<char, Vec<&str>> = BTreeMap::new();
    for text in texts {
        let mut characters = text.chars();
        rests.entry(characters.next()?).or_default().push(characters.as_str());
    }
    let may_end = rests.remove(&END).is_none() && may_end;
    let escape = |character: &char| regex_syntax::escape(&character.to_string());
    let firsts: String = rests.keys().map(escape).chain((class != ".").then(|| "/".to_owned())).collect();
    let mut branches = vec![if firsts.is_empty() { ".+".to_owned() } else { format!("[^{firsts}]{class}*") }];
    branches.extend(
        rests.iter().filter_map(|(first, rests)| Some(escape(first) + &none_of(rests, class, true, end)?)),
    );
    branches.extend(may_end.then(|| end.to_owned()));
    Some(format!("(?:{})", branches.join("|")))
}

#[cfg(test)]
mod tests {
    use docpath_routing::pattern::{Source, Syntax};

    use super::*;

    #[test]
    fn only_the_excluded_texts_are_refused() {
        for (regex, taken, refused) in [
            ("^/(?!api/|a.b$)(.*)", ["/", "/api", "/a.bc", "/x/api/"], ["/api/", "/api/x", "/a.b"]),
            (
                "^/((?!login|log_)[^/]+)/a$",
                ["/l/a", "/log/a", "/logix/a", "/x/a"],
                ["/login/a", "/log_1/a", "/a"],
            ),
        ] {
            let source = Source::parse(Syntax::Regex, &spell_out(regex).unwrap()).unwrap();
            let takes = |path| source.matches(path, &Default::default()).is_some();
            assert_eq!((taken.map(takes), refused.map(takes)), ([true; 4], [false; 3]), "{regex}");
        }
        assert_eq!(spell_out(r"^/(?!\d+x).*"), None);
        assert_eq!(spell_out("^/(?!ab).*b$"), None);
    }
}
