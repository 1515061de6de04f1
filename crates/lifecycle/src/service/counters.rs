//! Counting missed URLs and the hits of rules in memory, off the request path and within bounds.

use std::sync::Mutex;

use docpath_core::id::RedirectId;
use foldhash::HashMap;

use crate::store::Counters;

/// Different URLs counted between two flushes. Junk beyond that is not even written.
const MAX_BUFFERED: usize = 250;
const MAX_URL_BYTES: usize = 2048;
/// How many of the most requested URLs are kept, and how many of the latest.
pub(crate) const KEPT_MISSES: usize = 5000;

/// What has been counted since the last flush.
#[derive(Default)]
pub(crate) struct Counts {
    /// By URL, and then by site.
    misses: Mutex<HashMap<String, Vec<(String, i64)>>>,
    hits: Mutex<HashMap<RedirectId, i64>>,
    /// Held while misses are stored, so that a flush ends only when those of the one before are too.
    flushing: tokio::sync::Mutex<()>,
}

impl Counts {
    pub fn miss(&self, site: &str, url: &str) {
        let Ok(mut counts) = self.misses.lock() else { return };
        if counts.len() < MAX_BUFFERED && url.len() <= MAX_URL_BYTES && !counts.contains_key(url) {
            counts.insert(url.to_owned(), Vec::new());
        }
        let Some(by_site) = counts.get_mut(url) else { return };
        match by_site.iter_mut().find(|(own, _)| own == site) {
            Some((_, count)) => *count += 1,
            None => by_site.push((site.to_owned(), 1)),
        }
    }

    pub fn hit(&self, rules: &[RedirectId]) {
        if let Ok(mut counts) = self.hits.lock() {
            rules.iter().for_each(|rule| *counts.entry(*rule).or_default() += 1);
        }
    }

    /// Stores the counts, but of no URL that is `ignored`. After a failure, hits wait for the next flush.
    pub async fn flush(&self, store: &dyn Counters, ignored: &[String]) {
        let turn = self.flushing.lock().await;
        let misses = self.misses.lock().map(|mut counts| std::mem::take(&mut *counts)).unwrap_or_default();
        let misses = misses.into_iter().filter(|(url, _)| !is_ignored(ignored, url));
        let misses: Vec<_> = misses
            .flat_map(|(url, sites)| sites.into_iter().map(move |(site, n)| ((site, url.clone()), n)))
            .collect();
        if !misses.is_empty()
            && let Err(error) = store.count_misses(&misses, KEPT_MISSES).await
        {
            tracing::debug!(%error, "cannot store missed URLs");
        }
        drop(turn);
        let hits: Vec<_> = self.hits.lock().map(|mut counts| counts.drain().collect()).unwrap_or_default();
        if !hits.is_empty()
            && let Err(error) = store.count_hits(&hits).await
        {
            tracing::debug!(%error, "cannot store the hits of rules");
            if let Ok(mut counts) = self.hits.lock() {
                hits.into_iter().for_each(|(rule, count)| *counts.entry(rule).or_default() += count);
            }
        }
    }
}

/// Whether the path of a URL matches one of the patterns, in which `*` is any text.
pub(crate) fn is_ignored(patterns: &[String], url: &str) -> bool {
    let path = docpath_core::url::split_origin(url).map_or(url, |(_, path)| path);
    patterns.iter().any(|pattern| {
        let Some((start, rest)) = pattern.split_once('*') else { return pattern == path };
        let (middle, end) = rest.rsplit_once('*').unwrap_or(("", rest));
        let between = path.strip_prefix(start).and_then(|rest| rest.strip_suffix(end));
        between
            .and_then(|text| middle.split('*').try_fold(text, |text, part| Some(text.split_once(part)?.1)))
            .is_some()
    })
}

#[cfg(test)]
mod tests {
    use super::is_ignored;

    #[test]
    fn a_star_is_any_text_of_the_path() {
        let patterns = ["/wp-*", "*.ico", "/a*b*c", "/exact"].map(String::from);
        for url in ["/wp-login.php", "https://example.de/x/y.ico", "/abc", "/a/1/b/2/c", "/exact"] {
            assert!(is_ignored(&patterns, url), "{url}");
        }
        for url in ["/x/wp-a", "/y.icon", "/ac", "/exact/"] {
            assert!(!is_ignored(&patterns, url), "{url}");
        }
    }
}
