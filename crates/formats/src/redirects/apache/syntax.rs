//! Apache's configuration as directives, each with the sections that it is inside.

use crate::limits::MAX_BLOCK_DEPTH;
use crate::report::{Fault, Halt};

pub struct Directive {
    pub line: u64,
    /// In lower case.
    pub name: String,
    pub arguments: Vec<String>,
    pub scope: Scope,
}

#[derive(Debug, Clone, Default)]
pub struct Scope {
    /// The line of the `<VirtualHost>` around it, or 0.
    pub server: u64,
    /// The line of the `<Directory>` around it, or 0.
    pub directory: u64,
    /// The name of a section around it whose condition a rule cannot state.
    pub condition: Option<String>,
}

pub fn directives(text: &str) -> Result<Vec<Directive>, Halt> {
    let (mut found, mut scopes) = (Vec::new(), Vec::<Scope>::new());
    let mut lines = text.lines().zip(1..);
    while let Some((first, line)) = lines.next() {
        let mut joined = first.trim_start_matches('\u{feff}').trim().to_owned();
        while joined.ends_with('\\') {
            joined.pop();
            joined.push_str(lines.next().map_or(" ", |(next, _)| next.trim_end()));
        }
        let mut scope = scopes.last().cloned().unwrap_or_default();
        let section = joined.strip_prefix('<').map(|inner| inner.trim_end_matches('>'));
        let (name, rest) = section
            .unwrap_or(&joined)
            .split_once(char::is_whitespace)
            .unwrap_or((section.unwrap_or(&joined), ""));
        let lower = name.to_ascii_lowercase();
        if section.is_none() {
            if ["re", "server"].iter().any(|start| lower.starts_with(start)) {
                found.push(Directive {
                    line,
                    arguments: words(rest, lower.starts_with("rewrite")),
                    name: lower,
                    scope,
                });
            }
        } else if name.starts_with('/') {
            scopes.pop();
        } else if scopes.len() == MAX_BLOCK_DEPTH {
            return Err(
                Fault::TooLarge(format!("sections nest deeper than the limit of {MAX_BLOCK_DEPTH}")).at(line)
            );
        } else {
            match lower.as_str() {
                "virtualhost" => scope.server = line,
                "directory" => scope.directory = line,
                "ifmodule" if !rest.trim_start().starts_with('!') => {}
                _ => scope.condition = Some(name.chars().take(40).collect()),
            }
            scopes.push(scope);
        }
    }
    Ok(found)
}

/// Splits arguments at white space outside quotes. For mod_rewrite, a backslash also keeps a space.
fn words(text: &str, is_rewrite: bool) -> Vec<String> {
    let (mut words, mut characters) = (Vec::new(), text.chars().peekable());
    while let Some(&first) = characters.peek() {
        if characters.next_if(|c| c.is_whitespace()).is_some() {
            continue;
        }
        // Apache has no comments after a directive, but people write them.
        if first == '#' {
            break;
        }
        let (quote, mut word) = (characters.next_if(|c| matches!(c, '"' | '\'')), String::new());
        while let Some(character) = characters.next() {
            if quote.map_or(character.is_whitespace(), |quote| character == quote) {
                break;
            }
            let is_kept = |next: &char| {
                if is_rewrite { next.is_whitespace() } else { Some(*next) == quote || *next == '\\' }
            };
            match (character == '\\').then(|| characters.next_if(is_kept)).flatten() {
                Some(escaped) => word.push(escaped),
                None => word.push(character),
            }
        }
        words.push(word);
    }
    words
}
