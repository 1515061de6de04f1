//! A path or a key survives its URL, and a target is always safe to send as `Location`.
#![no_main]

use docpath_core::limits::URL_BYTES;
use docpath_core::path::Path;
use docpath_core::url::{RequestUrl, Target, encode};
use libfuzzer_sys::fuzz_target;

fuzz_target!(|text: &str| {
    let (first, second) = text.split_once('\n').unwrap_or((text, text));
    if let Ok(path) = Path::parse(first) {
        assert_eq!(Path::parse(path.as_str()).as_ref(), Ok(&path));
        assert_round_trip(path.as_str());
    }
    let request = RequestUrl::parse(second).ok();
    if let Some(request) = &request {
        assert_round_trip(&request.key);
    }
    let Ok(target) = Target::parse(first) else { return };
    let location = target.to_string();
    assert_safe(&location);
    assert_eq!(Target::parse(&location).as_ref(), Ok(&target));
    assert_eq!(target.on_site().is_some(), location.starts_with('/'));
    if let Some(RequestUrl { key, query, .. }) = request {
        let below = target.descend(&key, false).with_query(query).to_string();
        assert_safe(&below);
        assert_eq!(host(&below), host(&location));
    }
});

fn assert_round_trip(key: &str) {
    let url = encode(key);
    assert_safe(&url);
    if url.len() <= URL_BYTES {
        assert_eq!(RequestUrl::parse(&url).map(|url| url.key).as_deref(), Ok(key));
    }
}

fn assert_safe(location: &str) {
    let lower = location.to_ascii_lowercase();
    let is_local = lower.starts_with('/') && !lower.starts_with("//");
    assert!(is_local || lower.starts_with("http://") || lower.starts_with("https://"), "{location:?}");
    assert!(location.bytes().all(|byte| byte.is_ascii_graphic() && byte != b'\\'), "{location:?}");
}

fn host(location: &str) -> Option<&str> {
    let (_, rest) = location.split_once("://").filter(|_| !location.starts_with('/'))?;
    rest.split(['/', '?', '#']).next()
}
