//! Load, plan, commit and retry, and all that reads. Each topic is a module of functions on a [`Service`].

mod attempts;
pub mod background;
mod bulk;
pub mod changes;
pub mod configuration;
mod counters;
pub mod documents;
pub mod edits;
pub mod export;
pub mod feed;
pub mod freshness;
pub mod import;
pub mod key_scan;
pub mod keys;
mod known_keys;
pub mod links;
pub mod listing;
pub mod lookups;
pub mod misses;
pub mod redirects;
pub mod relocation;
pub mod report;
mod resolver;
mod retention;
mod scan;
mod search;
mod session;
pub mod sitemap;
mod spool;
mod state;
pub mod suggestions;
mod titles;
pub mod tokens;
pub mod urls;
pub mod webhooks;

pub use state::Service;
