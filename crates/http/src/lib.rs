//! The HTTP API and the console of docpath.
