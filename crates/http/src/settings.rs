//! What an operator can tune.

use std::time::Duration;

use crate::cors::Cors;

/// How a server caches, and which other origins may call it.
#[derive(Debug, Clone)]
pub struct Settings {
    /// The memory for cached lookups. 0 turns the cache off.
    pub cache_bytes: u64,
    /// How long others may cache a public read.
    pub max_age: Duration,
    /// How long cached documents and redirects are served while the database is unreachable.
    pub serve_stale_for: Duration,
    /// The origins whose pages may call the API, such as `https://example.org`. `*` is any.
    pub cors_origins: Vec<String>,
}

impl Settings {
    /// Refuses what [`serve`](crate::serve) would, so that a program can stop before any slow set-up.
    pub fn check(&self) -> std::io::Result<()> {
        Cors::new(&self.cors_origins).map(drop)
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            cache_bytes: 1024 << 20,
            max_age: Duration::from_secs(5),
            serve_stale_for: Duration::from_secs(3600),
            cors_origins: Vec::new(),
        }
    }
}
