//! Moving a site in and out.

mod conflicts;
mod documents;
mod end_state;
mod export;
mod keys;
mod real_sites;
mod redirects;

use serde_json::Value;

use crate::support::{CONFIG, Server, Site, list, text};

/// Without a cache, a server shows at once what a command has written.
fn serve(config: &str) -> Server {
    Site::new(config).serve_with(&["--cache-mb", "0"])
}

fn serve_usual() -> Server {
    serve(CONFIG)
}

fn id(number: u32) -> String {
    format!("00000000-0000-4000-8000-{number:012}")
}

fn ndjson(rows: &[Value]) -> String {
    rows.iter().map(|row| format!("{row}\n")).collect()
}

/// Runs `command`, such as `import --dry-run`, on a file with this content, and returns the report.
#[track_caller]
fn load(site: &Site, command: &str, content: impl AsRef<[u8]>) -> Value {
    site.write("input", content);
    let args: Vec<_> = command.split(' ').chain(["--json", "input"]).collect();
    let outcome = site.run(&args);
    let report = outcome.json();
    outcome.exits(i32::from(!list(&report["errors"]).is_empty()));
    report
}

/// Created, updated, unchanged and skipped, of an import that succeeded.
#[track_caller]
fn counts(report: &Value) -> [u64; 4] {
    assert!(list(&report["errors"]).is_empty(), "{:.3000}", report.to_string());
    ["created", "updated", "unchanged", "skipped"].map(|key| report[key].as_u64().unwrap())
}

/// Each error's line and code.
#[track_caller]
fn errors(report: &Value) -> Vec<(u64, &str)> {
    list(&report["errors"])
        .iter()
        .map(|error| (error["line"].as_u64().unwrap(), text(&error["code"])))
        .collect()
}
