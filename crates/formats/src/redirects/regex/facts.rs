//! What can be told about the texts that a regex matches.

use regex_syntax::ParserBuilder;
use regex_syntax::hir::{Class, Hir, HirKind, Look};

use crate::limits::MAX_RULE_VARIANTS;

/// A character that no rule names, so that only a wildcard matches it.
pub const UNNAMED: char = '\u{e000}';
/// Bytes at which an example is given up.
const MAX_EXAMPLE_BYTES: usize = 4096;

pub fn parse(regex: &str) -> Option<Hir> {
    ParserBuilder::new().dot_matches_new_line(true).build().parse(regex).ok()
}

pub fn is_start_anchored(regex: &Hir) -> bool {
    regex.properties().look_set_prefix().contains(Look::Start)
}

pub fn is_end_anchored(regex: &Hir) -> bool {
    regex.properties().look_set_suffix().contains(Look::End)
}

fn has(class: &Class, character: char) -> bool {
    matches!(class, Class::Unicode(class) if class.iter().any(|range| (range.start()..=range.end()).contains(&character)))
}

/// Whether it is `.`, which takes any one character.
pub fn is_any_character(regex: &Hir) -> bool {
    matches!(regex.kind(), HirKind::Class(class) if ['/', '.', 'a', UNNAMED].iter().all(|&c| has(class, c)))
}

/// The text that every match starts with, which is empty unless the regex is anchored.
pub fn stem(regex: &Hir) -> String {
    /// False once the text is no longer certain.
    fn extend(regex: &Hir, text: &mut String) -> bool {
        match regex.kind() {
            HirKind::Empty | HirKind::Look(_) => {}
            HirKind::Literal(literal) => text.push_str(&String::from_utf8_lossy(&literal.0)),
            HirKind::Capture(group) => return extend(&group.sub, text),
            HirKind::Concat(parts) => return parts.iter().all(|part| extend(part, text)),
            _ => return false,
        }
        true
    }
    let mut text = String::new();
    if is_start_anchored(regex) {
        extend(regex, &mut text);
    }
    text
}

/// Whether its only wildcards are any text and any segment, so that one example stands for all.
pub fn is_indifferent(regex: &Hir) -> bool {
    match regex.kind() {
        HirKind::Repetition(repetition) => match repetition.sub.kind() {
            HirKind::Class(Class::Unicode(class)) => {
                let mut lacking = class.clone();
                lacking.negate();
                let lacks_only_slash = lacking.iter().all(|range| (range.start(), range.end()) == ('/', '/'));
                lacks_only_slash && repetition.min <= 1 && repetition.max.is_none()
            }
            _ => is_indifferent(&repetition.sub),
        },
        HirKind::Class(class) => !has(class, UNNAMED),
        HirKind::Look(look) => matches!(look, Look::Start | Look::End),
        other => other.subs().iter().all(is_indifferent),
    }
}

/// A text that it probably matches, with `filler` wherever it takes any text.
pub fn example(regex: &Hir, filler: &str) -> String {
    fn extend(regex: &Hir, filler: &str, text: &mut String) {
        match regex.kind() {
            _ if text.len() > MAX_EXAMPLE_BYTES => {}
            HirKind::Literal(literal) => text.push_str(&String::from_utf8_lossy(&literal.0)),
            HirKind::Class(class) => {
                text.extend(
                    [UNNAMED].into_iter().chain('a'..='z').chain('!'..='\u{52f}').find(|&c| has(class, c)),
                );
            }
            HirKind::Repetition(repetition) => match repetition.sub.kind() {
                HirKind::Class(class) if has(class, '/') && has(class, UNNAMED) && repetition.min == 0 => {
                    text.push_str(filler);
                }
                kind => {
                    let is_wanted = !filler.is_empty() && !matches!(kind, HirKind::Literal(_));
                    (0..repetition.min.max(is_wanted.into()))
                        .take(256)
                        .for_each(|_| extend(&repetition.sub, filler, text));
                }
            },
            HirKind::Alternation(branches) => branches.iter().take(1).for_each(|it| extend(it, filler, text)),
            other => other.subs().iter().for_each(|part| extend(part, filler, text)),
        }
    }
    let mut text = String::new();
    extend(regex, filler, &mut text);
    text
}

/// All the texts that it spells, if they are few. Assertions play no part.
///
/// `read` may say what a part stands for, in place of all that it matches.
pub fn spellings(regex: &Hir, read: &dyn Fn(&Hir) -> Option<String>) -> Option<Vec<String>> {
    if let Some(text) = read(regex) {
        return Some(vec![text]);
    }
    let texts = match regex.kind() {
        HirKind::Empty | HirKind::Look(Look::Start | Look::End) => vec![String::new()],
        HirKind::Literal(literal) => vec![String::from_utf8(literal.0.to_vec()).ok()?],
        HirKind::Class(Class::Unicode(class)) => {
            let members = class.iter().flat_map(|range| range.start()..=range.end());
            members.take(MAX_RULE_VARIANTS + 1).map(String::from).collect()
        }
        HirKind::Capture(group) => spellings(&group.sub, read)?,
        HirKind::Repetition(repetition) if (repetition.min, repetition.max) == (0, Some(1)) => {
            [vec![String::new()], spellings(&repetition.sub, read)?].concat()
        }
        HirKind::Alternation(branches) => {
            branches.iter().map(|branch| spellings(branch, read)).collect::<Option<Vec<_>>>()?.concat()
        }
        HirKind::Concat(parts) => parts.iter().try_fold(vec![String::new()], |starts, part| {
            let ends = spellings(part, read).filter(|ends| starts.len() * ends.len() <= MAX_RULE_VARIANTS)?;
            Some(
                starts.iter().flat_map(|start| ends.iter().map(move |end| format!("{start}{end}"))).collect(),
            )
        })?,
        _ => return None,
    };
    (texts.len() <= MAX_RULE_VARIANTS).then_some(texts)
}

/// The one text that `regex` spells.
pub fn only_spelling(regex: &str) -> Option<String> {
    spellings(&parse(regex)?, &|_| None).filter(|texts| texts.len() == 1)?.pop()
}

/// The hosts that a regex for a host names, with `*.` for any subdomain. None if it names no few.
pub fn hosts(regex: &str) -> Option<Vec<String>> {
    // People leave the dots of a host unescaped.
    let read = |part: &Hir| match part.kind() {
        HirKind::Class(class) if has(class, UNNAMED) => Some(".".to_owned()),
        HirKind::Repetition(repetition) if repetition.max.is_none() => Some("*".to_owned()),
        _ => None,
    };
    let regex = parse(regex.strip_prefix("(?i)").unwrap_or(regex))?;
    let mut hosts = Vec::new();
    for text in spellings(&regex, &read)? {
        let name = text.split(':').next()?.trim_end_matches(['.', '*']).to_ascii_lowercase();
        let domain = name.trim_start_matches(['*', '.']);
        if !is_host(domain) {
            return None;
        }
        let has_domain = !name.starts_with('.') && !name.starts_with("*.");
        let has_subdomains = domain != name || !is_start_anchored(&regex);
        let named = [has_domain.then(|| domain.to_owned()), has_subdomains.then(|| format!("*.{domain}"))];
        hosts.extend(named.into_iter().flatten());
    }
    hosts.sort_unstable();
    hosts.dedup();
    Some(hosts)
}

/// Whether `text` is a host with at least two labels.
pub fn is_host(text: &str) -> bool {
    let is_label = |label: &str| !label.is_empty() && label.chars().all(|c| c.is_alphanumeric() || c == '-');
    text.contains('.') && text.split('.').all(is_label)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_regex_for_hosts_names_a_few_or_none() {
        assert_eq!(hosts(r"^(www\.)?Old.example(:80)?$").unwrap(), ["old.example", "www.old.example"]);
        assert_eq!(hosts(r"^(.+\.)?a\.example$").unwrap(), ["*.a.example", "a.example"]);
        assert_eq!(hosts(r"\.a\.example$").unwrap(), ["*.a.example"]);
        assert_eq!(hosts(r"^www\.(.*)$"), None);
    }

    #[test]
    fn a_stem_ends_where_the_regex_has_a_choice() {
        let stem = |regex| stem(&parse(regex).unwrap());
        assert_eq!([stem("^/(docs)/v1/?"), stem("/docs")], ["/docs/v1", ""]);
    }
}
