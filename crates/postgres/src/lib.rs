//! The Postgres store of docpath.
