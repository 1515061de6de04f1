//! A URL with nginx's variables in it.

use crate::redirects::regex::query::is_key;
use crate::redirects::regex::rule::{Part, push_text};
use crate::redirects::url::split_host;
use crate::report::quoted;

/// How a URL ends that passes the visitor's query on.
const QUERY_ENDINGS: [&str; 7] = [
    "$is_args$args",
    "${is_args}${args}",
    "$is_args$query_string",
    "?$args",
    "&$args",
    "?$query_string",
    "&$query_string",
];
const OWN_HOSTS: [&str; 4] = ["$host", "$http_host", "$server_name", "${host}"];

pub struct Target {
    pub parts: Vec<Part>,
    /// Whether it has the visitor's query in it.
    pub has_query: bool,
}

/// `group` gives what `$1` stands for. The error completes a sentence about the rule.
pub fn parse(url: &str, group: impl Fn(usize) -> Part) -> Result<Target, String> {
    let url = url.replacen("$scheme:", "https:", 1).replacen("${scheme}:", "https:", 1);
    let (address, fragment) = url.split_at(url.find('#').unwrap_or(url.len()));
    let without_query = QUERY_ENDINGS.iter().find_map(|ending| address.strip_suffix(ending));
    let url = format!("{}{fragment}", without_query.unwrap_or(address));
    let after_scheme = split_host(&url).and_then(|_| url.split_once("://")).map(|(_, rest)| rest);
    let on_own_host = after_scheme.and_then(|rest| OWN_HOSTS.iter().find_map(|host| rest.strip_prefix(host)));
    let mut rest = on_own_host.map_or(url.as_str(), |path| if path.is_empty() { "/" } else { path });
    let mut target = Target { parts: Vec::new(), has_query: without_query.is_some() };
    while let Some((text, after)) = rest.split_once('$') {
        if !text.is_empty() {
            push_text(&mut target.parts, text);
        }
        let name;
        (name, rest) = match after.strip_prefix('{').and_then(|inner| inner.split_once('}')) {
            Some(braced) => braced,
            None if after.starts_with(|c: char| c.is_ascii_digit()) => after.split_at(1),
            None => after.split_at(
                after.find(|c: char| !c.is_ascii_alphanumeric() && c != '_').unwrap_or(after.len()),
            ),
        };
        target.has_query |= name == "request_uri";
        target.parts.push(match (name, name.parse(), name.strip_prefix("arg_")) {
            (_, Ok(number), _) => group(number),
            ("request_uri" | "uri" | "document_uri", ..) => Part::Path,
            (_, _, Some(key)) if is_key(key) => Part::Value(key.to_owned()),
            ("" | "host" | "http_host" | "server_name" | "args" | "is_args" | "query_string", ..) => {
                return Err(format!("its target has {} where a rule cannot", quoted(&format!("${name}"))));
            }
            _ => Part::Named(name.to_owned()),
        });
    }
    if !rest.is_empty() {
        push_text(&mut target.parts, rest);
    }
    Ok(target)
}
