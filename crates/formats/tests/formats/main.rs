//! The readers and writers, through their public interface.

mod cells;
mod hostile;
mod json;
#[cfg(unix)]
mod nginx;
mod partial_rows;
mod polylang;
mod redirects;
mod round_trip;
mod support;
mod tables;
mod urls;
mod wordpress;
mod workbooks;
