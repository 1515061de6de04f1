//! The handlers, and the one `table` from which the router and the OpenAPI document are made.

mod bulk;
mod conditions;
mod console;
mod documents;
mod edits;
mod feeds;
mod gate;
mod links;
mod lookups;
mod openapi;
mod operations;
mod option_names;
mod redirects;
mod router;
mod site;
mod sitemap;
mod suggestions;
mod sync;
mod table;
mod tokens;
mod writer;

pub use openapi::openapi_json;
pub use router::router;
