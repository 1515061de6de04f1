//! What a write answers, what it would do, and what it leaves of the URLs that were there.

mod answers;
mod dry_runs;
mod failures;
mod old_urls;
mod read_only;
mod rights;
mod syncing;
mod withholding;

use serde_json::Value;

use crate::support::{Doc, Server, list};

/// Each listed move, as `LOCALE FROM TO`. A dash stands for null.
#[track_caller]
fn moves(answer: &Value) -> Vec<String> {
    let short =
        |item: &Value| ["locale", "from", "to"].map(|key| item[key].as_str().unwrap_or("-")).join(" ");
    list(&answer["moves"]["items"]).iter().map(short).collect()
}

#[track_caller]
fn set_locale_status(server: &Server, document: &Doc, locale: &str, status: &str) -> Value {
    let body = serde_json::json!({"locale": locale, "status": status});
    server.put(&format!("{}/status", document.route), body).ok()
}
