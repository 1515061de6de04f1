//! The real `docpath` binary on a real Postgres, used over HTTP and from the command line.
//!
//! `DOCPATH_PG_BIN` picks the Postgres version. `DOCPATH_SHARED` names a folder of real sites to load.

mod access;
mod changes;
mod commands;
mod creating;
mod editing;
mod embedding;
mod faults;
mod frontends;
mod import;
mod listing;
mod lookups;
mod model;
mod moving_in;
mod policies;
mod previews;
mod protocol;
mod races;
mod reconfiguring;
mod redirects;
mod resolving;
mod retention;
mod rules;
mod sitemaps;
mod startup;
mod support;
mod traffic;
mod translations;
mod trees;
mod webhooks;
mod writes;
