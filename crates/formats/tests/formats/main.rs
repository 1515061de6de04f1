//! The readers and writers, through their public interface.

mod apache;
mod cells;
mod evaluator;
mod hostile;
mod hosts_and_plugins;
mod json;
mod netlify;
#[cfg(unix)]
mod nginx;
mod nginx_import;
mod partial_rows;
mod polylang;
mod real_redirects;
mod redirects;
mod round_trip;
mod support;
mod tables;
mod urls;
mod vercel;
mod wordpress;
mod workbooks;
