//! The real `docpath` binary on a real Postgres, used over HTTP and from the command line.
//!
//! `DOCPATH_PG_BIN` picks the Postgres version. `DOCPATH_SHARED` names a folder of real sites to load.

mod support;
