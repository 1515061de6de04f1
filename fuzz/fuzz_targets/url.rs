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
    assert_eq!(target.is_path(), location.starts_with('/'));
    if let Some(request) = request {
        let below = target.descend(&request.tail(&request.key)).to_string();
        assert_safe(&below);
        assert_eq!(host(&below), host(&location));
    }
});

fn assert_round_trip(key: &str) {
    let url = encode(key);
    assert_safe(&url);
    if url.len() <= URL_BYTES {
        assert_eq!(&*RequestUrl::parse(&url).unwrap().key, key);
    }
}

fn assert_safe(location: &str) {
    let lower = location.to_ascii_lowercase();
    let is_local = lower.starts_with('/') && !lower.starts_with("//");
    let has_scheme = ["http://", "https://", "mailto:", "tel:"].iter().any(|start| lower.starts_with(start));
    assert!(is_local || has_scheme, "{location:?}");
    assert!(location.bytes().all(|byte| byte.is_ascii_graphic() && byte != b'\\'), "{location:?}");
}

fn host(location: &str) -> Option<&str> {
    let (_, rest) = location.split_once("://").filter(|_| location.starts_with(['h', 'H']))?;
    rest.split(['/', '?', '#']).next()
}
