//! mod_alias: `Redirect`, `RedirectPermanent`, `RedirectTemp` and `RedirectMatch`.

use docpath_core::rows::RedirectRow;

use super::syntax::Directive;
use crate::redirects::regex::dialect::translate;
use crate::redirects::regex::rule::{Part, RegexRule, push_text};
use crate::redirects::regex::tokens::literal;
use crate::redirects::url::encode_path;

/// The status of a word such as `permanent`, or of a number.
pub fn status(word: &str) -> Option<u16> {
    match word.to_ascii_lowercase().as_str() {
        "permanent" => Some(301),
        "temp" => Some(302),
        "seeother" => Some(303),
        "gone" => Some(410),
        number => number.parse().ok(),
    }
}

/// What a directive's rule is for, to name it in a warning.
pub fn source(directive: &Directive) -> &str {
    directive.arguments.iter().find(|word| status(word).is_none()).map_or("", String::as_str)
}

/// The directive's rule, and the prefix rule that may stand for it.
pub fn rows(directive: &Directive) -> Result<(RedirectRow, Option<RedirectRow>), String> {
    let stated = directive.arguments.first().and_then(|word| status(word));
    let status = stated.unwrap_or(if directive.name == "redirectpermanent" { 301 } else { 302 });
    let (from, to) = match &directive.arguments[usize::from(stated.is_some())..] {
        [from] => (from, ""),
        [from, to] => (from, to.as_str()),
        _ => return Err("Apache refuses its number of arguments".into()),
    };
    if to.contains("${") || from.contains("${") {
        return Err("it names a variable, which has no value here".into());
    }
    let base = RedirectRow { status: Some(status), keep_query: !to.contains('?'), ..RedirectRow::default() };
    // A final `?` only drops the visitor's query.
    let to = to.strip_suffix('?').unwrap_or(to);
    if directive.name == "redirectmatch" {
        let rule = RegexRule { path: translate(from)?, target: regex_target(to), ..RegexRule::default() };
        return Ok((rule.into_row(base), None));
    }
    if !from.starts_with('/') || from.contains('?') {
        return Err("Apache compares only a URL's path, so it never matches".into());
    }
    // Apache appends the rest of the path as text, whatever the target ends in.
    let rest = if from.ends_with('/') { "(.*)" } else { "(/.*)?" };
    let target = if to.is_empty() { Vec::new() } else { vec![Part::Text(to.to_owned()), Part::Group(1)] };
    let rule = RegexRule { path: format!("^{}{rest}$", literal(from)), target, ..RegexRule::default() };
    // A prefix would also take `/a` for `/a/`, and puts the rest before a query or a fragment.
    let prefix = ((from == "/" || !from.ends_with('/')) && !to.contains(['?', '#'])).then(|| RedirectRow {
        from: encode_path(from),
        to: (!to.is_empty()).then(|| to.to_owned()),
        prefix: true,
        ..base.clone()
    });
    Ok((rule.into_row(base), prefix))
}

fn regex_target(to: &str) -> Vec<Part> {
    let (mut target, mut characters, mut in_path) = (Vec::new(), to.chars().peekable(), true);
    while let Some(character) = characters.next() {
        in_path &= !matches!(character, '?' | '#');
        match (character, characters.peek().and_then(|next| next.to_digit(10))) {
            ('$', Some(number)) => {
                characters.next();
                target.push(Part::Group(number as usize));
            }
            ('\\', _) => push_text(&mut target, &characters.next().unwrap_or('\\').to_string()),
            // Apache escapes the path of the target once more.
            ('%', _) if in_path => push_text(&mut target, "%25"),
            _ => push_text(&mut target, &character.to_string()),
        }
    }
    target
}
