//! Sends a URL in another letter case on to the `location` of its exact rule.

use std::collections::{BTreeMap, HashSet};

use docpath_core::path::fold;

use super::pcre::{Subject, literal};
use super::syntax::{MAX_PARAMETER_BYTES, quoted};

#[derive(Default)]
pub struct OtherCase {
    /// Each decoded path by its folded form, or none if two rules share that.
    paths: BTreeMap<String, Option<String>>,
    /// The folded paths of targets. These are pages, which nginx must not take for a rule's source.
    targets: HashSet<String>,
}

impl OtherCase {
    pub fn add(&mut self, path: &str, target: Option<&str>) {
        self.paths
            .entry(fold(path))
            .and_modify(|shared| *shared = None)
            .or_insert_with(|| Some(path.to_owned()));
        self.targets.extend(target.map(fold));
    }

    /// The locations for the paths so far. Many share one, as nginx tries regexes one by one.
    pub fn take_locations(&mut self) -> String {
        let paths = std::mem::take(&mut self.paths).into_iter();
        let paths = paths.filter(|(folded, _)| !self.targets.contains(folded)).filter_map(|(_, path)| path);
        let (mut text, mut regexes, mut rewrites, mut bytes) = (String::new(), Vec::new(), String::new(), 0);
        // In a rewrite's target, `$` and `?` cannot be text.
        for path in
            paths.filter(|path| path.to_uppercase() != path.to_lowercase() && !path.contains(['$', '?']))
        {
            let regex = in_any_case(&path);
            let (Ok(whole), Ok(exact)) = (quoted(&format!(r"(?i)^{regex}/?\z")), quoted(&path)) else {
                continue;
            };
            if bytes + whole.len() > MAX_PARAMETER_BYTES {
                text.push_str(&location(&std::mem::take(&mut regexes), &std::mem::take(&mut rewrites)));
                bytes = 0;
            }
            bytes += whole.len();
            regexes.push(regex);
            rewrites.push_str(&format!("    rewrite {whole} {exact} last;\n"));
        }
        text + &location(&regexes, &rewrites)
    }
}

fn location(regexes: &[String], rewrites: &str) -> String {
    match quoted(&format!(r"^(?:{})/?\z", regexes.join("|"))) {
        Ok(any) if !regexes.is_empty() => format!("location ~* {any} {{\n{rewrites}}}\n"),
        _ => String::new(),
    }
}

/// PCRE knows the cases of ASCII letters only.
fn in_any_case(path: &str) -> String {
    let regex = |text: String| literal(text.as_bytes(), Subject::Uri);
    let each = path.chars().map(|c| match (c.to_lowercase().to_string(), c.to_uppercase().to_string()) {
        (lower, upper) if c.is_ascii() || lower == upper || upper.is_ascii() => regex(c.to_string()),
        (lower, upper) => format!("(?:{}|{})", regex(lower), regex(upper)),
    });
    each.collect()
}
