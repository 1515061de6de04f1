//! Counting the URLs that were not found, off the request path and within bounds.

use std::collections::HashMap;
use std::sync::Mutex;

use chrono::{DateTime, Utc};
use serde::Serialize;
use utoipa::ToSchema;

use crate::document::page_size;
use crate::store::Visibility;
use crate::{Result, Service, Verdict};

/// Different URLs counted between two flushes. Junk beyond that is not even written.
const MOST_BUFFERED: usize = 250;
const MOST_STORED: usize = 10_000;
const LONGEST_URL: usize = 2048;

/// A URL that was asked for and not found.
#[derive(Debug, Clone, Serialize, ToSchema)]
#[serde(rename_all = "camelCase")]
pub struct Miss {
    /// The URL, without its query string.
    pub url: String,
    /// How often it was asked for.
    pub count: i64,
    /// When it was last asked for.
    pub last_seen_at: DateTime<Utc>,
}

#[derive(Default)]
pub(crate) struct MissCounter(Mutex<HashMap<String, i64>>);

impl Service {
    /// Counts the [`missed`](crate::Resolution::missed) URL of a resolution.
    pub fn count_miss(&self, url: &str) {
        let Ok(mut counts) = self.misses.0.lock() else { return };
        if let Some(count) = counts.get_mut(url) {
            *count += 1;
        } else if counts.len() < MOST_BUFFERED && url.len() <= LONGEST_URL {
            counts.insert(url.to_owned(), 1);
        }
    }

    /// Stores the counts so far. They are only statistics, so a failure drops them.
    pub async fn flush_misses(&self) {
        let taken = self.misses.0.lock().map(|mut counts| counts.drain().collect());
        let counts: Vec<(String, i64)> = taken.unwrap_or_default();
        if !counts.is_empty()
            && let Err(error) = self.store.count_misses(&counts, MOST_STORED).await
        {
            tracing::debug!(%error, "cannot store missed URLs");
        }
    }

    /// The most requested URLs that are still not found.
    pub async fn misses(&self, limit: Option<usize>) -> Result<Vec<Miss>> {
        let limit = page_size(limit, 100)?;
        let batch = limit.max(200);
        self.flush_misses().await;
        let mut missing = Vec::new();
        for offset in (0..MOST_STORED).step_by(batch) {
            let stored = self.store.misses(offset, batch).await?;
            let last = stored.len() < batch;
            let urls: Vec<_> = stored.iter().map(|miss| miss.url.as_str()).collect();
            let (resolutions, _) = self.resolve_all(&urls, Visibility::Published).await?;
            let still = stored.into_iter().zip(resolutions);
            missing.extend(
                still
                    .filter(|(_, now)| matches!(now.verdict, Verdict::NotFound { .. }))
                    .map(|(miss, _)| miss),
            );
            if last || missing.len() >= limit {
                break;
            }
        }
        missing.truncate(limit);
        Ok(missing)
    }
}
