//! Redirects as directives to include in an nginx `server`.
//!
//! Each rule is a `location`. A `map` would be smaller, but it ignores case, so a redirect that
//! only corrects case would loop. It also needs its hash sizes tuned to the file.

mod answer;
mod other_case;
mod pcre;
mod syntax;

use std::collections::HashSet;
use std::hash::BuildHasher;

use docpath_core::rows::{MatchKind, RedirectRow};
use docpath_routing::pattern::{Piece, Syntax};
use percent_encoding::percent_decode_str;

use super::gap::Written;
use crate::redirects::matcher::{Matcher, skipped_paths};
use crate::redirects::url::{parts, split_host};
use other_case::OtherCase;
use pcre::{Printer, Subject};
use syntax::quoted;

pub const HEADER: &str = "# Redirects exported by docpath. Include this file in a server block.\n";
/// nginx before 1.23.4 keeps the length of a location's name in one byte.
const MAX_NAME_BYTES: usize = 254;

/// Turns rules into directives.
#[derive(Default)]
pub struct Directives {
    /// The exact paths so far, because a repeated location keeps nginx from starting.
    paths: HashSet<u64>,
    other_case: OtherCase,
    internal_locations: usize,
}

impl Directives {
    /// The error is why nginx cannot express the rule.
    pub fn add(&mut self, row: &RedirectRow) -> Result<Written, String> {
        if row.match_kind() == MatchKind::Exact && row.host.is_none() && parts(&row.from).1.is_empty() {
            return Ok(Written { text: self.exact(row)?, difference: None });
        }
        let matcher = Matcher::of(row)?;
        let body = answer::body(row, Some(&matcher))?;
        let skipped = skipped_paths(row, &matcher).map(pcre::parse).transpose()?;
        let unless = |subject| match &skipped {
            Some(regex) => Printer::new(subject, None).print(regex).map(|regex| format!("(?!{regex})")),
            None => Ok(String::new()),
        };
        let text = if row.host.is_some() || matcher.source.query_len() > 0 {
            let request = unless(Subject::SentPath)? + &answer::request_regex(&matcher.source, false)?;
            self.before_locations(row.host.as_deref(), &request, &body)?
        } else {
            let path =
                Printer::new(Subject::Uri, None).search(&pcre::parse(&matcher.source.path_regex())?)?;
            let regex =
                quoted(&format!("^{}{}", unless(Subject::Uri)?, path.strip_prefix('^').unwrap_or(&path)))?;
            format!("{}location ~ {regex} {{ {body} }}\n", self.other_case.take_locations())
        };
        let difference = "nginx does not escape the & and + of a path when it puts them in a query";
        Ok(Written { text, difference: moves_path_to_query(&matcher).then_some(difference) })
    }

    /// What remains to be written.
    pub fn finish(&mut self) -> String {
        self.other_case.take_locations()
    }

    fn exact(&mut self, row: &RedirectRow) -> Result<String, String> {
        let (path, body) = (decoded(parts(&row.from).0), answer::body(row, None)?);
        let name = str::from_utf8(&path).ok().filter(|name| name.len() <= MAX_NAME_BYTES);
        let matchers = match name {
            Some("") => vec![r#"= "/""#.to_owned()],
            Some(name) => vec![format!("= {}", quoted(name)?), format!("= {}", quoted(&format!("{name}/"))?)],
            None => vec![format!("~ {}", quoted(&format!(r"^{}/?\z", pcre::literal(&path, Subject::Uri)))?)],
        };
        if !self.paths.insert(self.paths.hasher().hash_one(&path)) {
            return Ok(String::new());
        }
        if let Some(name) = name {
            let target =
                row.to.as_deref().filter(|to| split_host(to).is_none()).map(|to| decoded(parts(to).0));
            self.other_case.add(name, target.as_deref().and_then(|path| str::from_utf8(path).ok()));
        }
        Ok(matchers.iter().map(|matcher| format!("location {matcher} {{ {body} }}\n")).collect())
    }

    /// A location cannot ask about the host or the query, so an `if` in the server picks one.
    fn before_locations(&mut self, host: Option<&str>, request: &str, body: &str) -> Result<String, String> {
        let name_of = |host: &str| pcre::literal(host.to_ascii_lowercase().as_bytes(), Subject::Uri);
        let host = match host.map(|host| host.split(':').next().unwrap_or(host)) {
            Some(host) => {
                host.strip_prefix('*').map_or(name_of(host), |domain| format!("[^?]+{}", name_of(domain)))
            }
            None => "[^?]*".to_owned(),
        };
        // The host comes last, so that `^` is still the start of the path.
        let regex = quoted(&format!(r"^{request}.*&\?{host}\z"))?;
        let mut text = String::new();
        if self.internal_locations == 0 {
            text.push_str("set $docpath_request \"$request_uri?&?$host\";\n");
            text.push_str("if ($request_uri ~ \"[?]\") { set $docpath_request \"$request_uri&?$host\"; }\n");
        }
        self.internal_locations += 1;
        let name = format!("/.docpath/{}", self.internal_locations);
        text.push_str(&format!("if ($docpath_request ~ {regex}) {{ rewrite ^ {name} last; }}\n"));
        Ok(text + &format!("location = {name} {{ internal; {body} }}\n"))
    }
}

/// `path` as nginx sees it: decoded once, with repeated slashes merged. It has no trailing slash.
fn decoded(path: &str) -> Vec<u8> {
    let bytes: Vec<u8> = percent_decode_str(path).collect();
    let segments = bytes.split(|&byte| byte == b'/').filter(|segment| !segment.is_empty());
    segments.flat_map(|segment| [b"/", segment].concat()).collect()
}

fn moves_path_to_query(Matcher { source, template }: &Matcher) -> bool {
    let groups =
        pcre::parse(&source.path_regex()).map_or(0, |regex| regex.properties().explicit_captures_len());
    let in_path = groups + usize::from(source.syntax() == Syntax::Regex);
    let mut pieces = template.iter().flat_map(|template| &template.target().query);
    pieces.any(|piece| matches!(piece, Piece::Capture(number) if *number < in_path))
}
