//! The directives that answer a request, once a rule has been chosen for it.
//!
//! Tails and captures come from `$request_uri`, which is still encoded: a decoded line break would
//! end the header.

use docpath_core::rows::{MatchKind, RedirectRow};
use docpath_routing::pattern::{Piece, Source, Syntax, Template};
use docpath_routing::query::Query;

use super::pcre::{self, Printer, Subject};
use super::syntax::{quoted, value};
use crate::redirects::matcher::Matcher;
use crate::redirects::row::status_of;
use crate::redirects::url::{is_address, parts};

/// A regex for a `$request_uri` that `source` matches, to be matched from its start.
pub fn request_regex(source: &Source, with_groups: bool) -> Result<String, String> {
    let path = pcre::parse(&source.path_regex())?;
    let mut groups = path.properties().explicit_captures_len();
    let mut regex =
        format!("(?={})", Printer::new(Subject::SentPath, with_groups.then_some(0)).search(&path)?);
    for (key, value) in source.query_keys().zip(source.value_regexes()) {
        let pair = pair_regex(key, value, with_groups.then_some(groups))?;
        regex.push_str(&format!(r"(?=[^?]*\?(?:[^&]*&)*?{pair}(?![^&]))"));
        groups += pcre::parse(value)?.properties().explicit_captures_len();
    }
    Ok(regex)
}

fn pair_regex(key: &[u8], value: &str, groups_before: Option<usize>) -> Result<String, String> {
    let value = Printer::new(Subject::SentValue, groups_before).print(&pcre::parse(value)?)?;
    Ok(format!("{}(?:=|(?![^&])){value}", pcre::literal(key, Subject::SentValue)))
}

/// The content of a rule's `location`. Only a plain exact rule may lack its `matcher`.
pub fn body(row: &RedirectRow, matcher: Option<&Matcher>) -> Result<String, String> {
    let status = status_of(row);
    let Some(to) = &row.to else { return Ok(format!("return {status};")) };
    let (steps, url) = match (row.match_kind(), matcher) {
        (MatchKind::Prefix, _) if row.keep_tail && !is_address(to) => with_tail(&row.from, &value(to))?,
        (MatchKind::Pattern | MatchKind::Regex, Some(Matcher { source, template: Some(template) })) => {
            with_captures(source, template)?
        }
        _ => (String::new(), value(to)),
    };
    let answer = match row.keep_query && !is_address(to) {
        true => with_query(status, &url, matcher.map(|matcher| &matcher.source))?,
        false => format!("return {status} {};", quoted(&url)?),
    };
    Ok(format!("absolute_redirect off; {steps}{answer}"))
}

/// Appends what follows the segments of `from` in the request to `to`.
///
/// It never starts with a slash or a backslash, which after a `to` of `/` would name another host.
fn with_tail(from: &str, to: &str) -> Result<(String, String), String> {
    let depth = parts(from).0.split('/').filter(|segment| !segment.is_empty()).count();
    let (path, ..) = parts(to);
    let (whole, below) = (quoted(path)?, quoted(&format!("{}/$docpath_rest", path.trim_end_matches('/')))?);
    let tail = format!(r#""^(?:/+[^/?]++){{{depth}}}/+(?<docpath_rest>[^/?\x5c][^?]*)""#);
    let steps =
        format!("set $docpath_to {whole}; if ($request_uri ~ {tail}) {{ set $docpath_to {below}; }} ");
    Ok((steps, format!("${{docpath_to}}{}", &to[path.len()..])))
}

fn with_captures(source: &Source, template: &Template) -> Result<(String, String), String> {
    let target = template.target();
    let (mut steps, mut url) = (String::new(), value(&target.origin));
    if !template.is_constant() {
        let request = quoted(&format!("^{}", request_regex(source, true)?))?;
        steps = format!("if ($request_uri !~ {request}) {{ return 404; }} ");
    }
    let text = |piece: &Piece| match piece {
        Piece::Literal(text) => value(text),
        Piece::Capture(number) => {
            format!("${{docpath_{}}}", number + usize::from(source.syntax() == Syntax::Pattern))
        }
    };
    let path: String = target.path.iter().map(text).collect();
    if target.path.iter().any(|piece| matches!(piece, Piece::Capture(_))) {
        // Slashes that meet are one. At the start, two of them or a backslash would name another host.
        steps.push_str(&format!("set $docpath_to {}; ", quoted(&path)?));
        steps.push_str(
            r#"if ($docpath_to ~ "^/[/\x5c]+(?<docpath_rest>.*)") { set $docpath_to "/$docpath_rest"; } "#,
        );
        if path.contains("}/") || source.syntax() == Syntax::Regex {
            steps.push_str(r#"if ($docpath_to ~ "^(?<docpath_head>.*?/)/+(?<docpath_rest>.*)") "#);
            steps.push_str(r#"{ set $docpath_to "$docpath_head$docpath_rest"; } "#);
        }
        url.push_str("${docpath_to}");
    } else {
        url.push_str(&path);
    }
    for (mark, pieces) in [('?', &target.query), ('#', &target.fragment)] {
        url.extend((!pieces.is_empty()).then_some(mark));
        url.extend(pieces.iter().map(text));
    }
    Ok((steps, url))
}

/// Answers with `url`, and with what is left of the request's query before its fragment.
fn with_query(status: u16, url: &str, source: Option<&Source>) -> Result<String, String> {
    let (address, fragment) = url.split_at(url.find('#').unwrap_or(url.len()));
    let mut spent = Vec::new();
    for (key, value) in source.iter().flat_map(|source| source.query_keys().zip(source.value_regexes())) {
        spent.push(pair_regex(key, value, None)?);
    }
    let own = Query::parse(parts(url).1);
    spent.extend(
        own.pairs()
            .iter()
            .map(|pair| format!("{}(?:=[^&]*)?", pcre::literal(pair.key(), Subject::SentValue))),
    );
    if spent.is_empty() {
        return Ok(format!("return {status} {};", quoted(&format!("{address}$is_args$args{fragment}"))?));
    }
    let any = format!("(?:&(?:{})(?![^&]))+", spent.join("|"));
    let any = quoted(&format!("^(?<docpath_head>.*?){any}(?<docpath_rest>.*)"))?;
    // nginx has no loops. One pass more than there are keys also takes a key that comes twice.
    let passes =
        format!(r#"if ($docpath_args ~ {any}) {{ set $docpath_args "$docpath_head$docpath_rest"; }} "#)
            .repeat(spent.len() + 1);
    let mark = if address.contains('?') { '&' } else { '?' };
    let (carried, bare) = (quoted(&format!("{address}{mark}${{docpath_rest}}{fragment}"))?, quoted(url)?);
    Ok(format!(
        r#"set $docpath_args "&$args"; {passes}if ($docpath_args ~ "^&+(?<docpath_rest>[^&].*)") {{ return {status} {carried}; }} return {status} {bare};"#
    ))
}
