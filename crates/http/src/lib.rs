//! The HTTP API and the console of docpath: parse, call the service once, render.
//!
//! `server` owns the sockets and hands each request to the `gateway`. That answers anonymous
//! lookups itself, through `lookup` and its cache, and passes all else to axum and the `routes`,
//! on the `workers`.
//!
//! This crate is internal: only what `docpath` re-exports is stable.

mod answer;
mod app;
mod budget;
mod cors;
mod etag;
mod gateway;
mod limits;
mod lookup;
mod metrics;
mod problem;
mod request;
mod routes;
mod server;
mod settings;
mod sitemap;
pub mod wire;
mod workers;

pub use routes::openapi_json;
pub use server::serve;
pub use settings::Settings;
