//! Taking over a site from another server, host or CMS, and finding what was missed.

mod checking;
mod documents;
mod misses;
mod real_files;
mod rules;
mod suggestions;
mod wordpress;

use serde_json::Value;

use crate::support::{Server, Site, list, text};

/// Without a cache, a server shows at once the documents that a command has written.
fn serve(site: &Site) -> Server {
    site.serve_with(&["--cache-mb", "0"])
}

/// Runs `command`, such as `import --dry-run`, on a file with this content, and returns its report.
#[track_caller]
fn load(site: &Site, command: &str, content: impl AsRef<[u8]>) -> Value {
    site.write("input", content);
    let args: Vec<_> = command.split(' ').chain(["--json", "input"]).collect();
    site.run(&args).exits(0).json()
}

/// Created, updated, unchanged and skipped.
#[track_caller]
fn counts(report: &Value) -> [u64; 4] {
    ["created", "updated", "unchanged", "skipped"].map(|key| report[key].as_u64().unwrap())
}

/// Checks that some warning has `words`, and returns its line.
#[track_caller]
fn warned(report: &Value, words: &str) -> u64 {
    let found = list(&report["warnings"]).iter().find(|warning| text(&warning["message"]).contains(words));
    found.unwrap_or_else(|| panic!("no warning has {words:?}: {:.3000}", report.to_string()))["line"]
        .as_u64()
        .unwrap()
}

/// The document at the end of a URL, in at most one hop.
#[track_caller]
fn reached(server: &Server, url: &str) -> Value {
    let first = server.anonymous.resolve(url);
    let last = first["location"].as_str().map_or(first.clone(), |url| server.anonymous.resolve(url));
    assert_eq!(last["kind"], "document", "{url} gives {first}, and then {last}");
    last["document"].clone()
}
