//! Lists of documents: filters, search, order, counts and paging.

mod filters;
mod large;
mod order;
mod search;
mod tags;

use serde_json::Value;

use crate::support::{Client, encode, list, text};

/// The documents on all pages of a list, after checking that each page's `total` is their number.
#[track_caller]
fn all(client: &Client, collection: &str, query: &str) -> Vec<Value> {
    let (mut documents, mut totals, mut after) = (Vec::new(), Vec::new(), String::new());
    loop {
        let page = client.documents(collection, &format!("{query}&count=true{after}")).ok();
        documents.extend_from_slice(list(&page["items"]));
        totals.push(page["total"].clone());
        match page["next"].as_str() {
            Some(next) => after = format!("&after={}", encode(next)),
            None => break,
        }
    }
    assert!(
        totals.iter().all(|total| *total == documents.len()),
        "{query}: {totals:?} for {}",
        documents.len()
    );
    documents
}

/// The paths of [`all`].
#[track_caller]
fn paths(client: &Client, collection: &str, query: &str) -> Vec<String> {
    all(client, collection, query).iter().map(|document| text(&document["path"]).to_owned()).collect()
}
