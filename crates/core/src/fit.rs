//! Cutting a path's last segment, so that a parent or a suffix fits within the limit.

use crate::limits::PATH_CHARS;
use crate::path::{Path, split};
use crate::slug::{self, SlugStyle};

/// Like [`Path::join`], but a segment that would pass the limit is cut.
pub fn join_within_limit(directory: Option<&str>, segment: &str) -> Path {
    let cut = slug::cut(segment, room_in(directory));
    Path::join(directory, if cut.is_empty() { segment } else { cut })
}

fn room_in(directory: Option<&str>) -> usize {
    PATH_CHARS.saturating_sub(directory.map_or(0, |directory| directory.chars().count() + 1))
}

/// `path` with `-suffix` on its last segment, which is cut to make room.
///
/// In the `filename` style the suffix goes before the extension.
pub fn with_suffix(path: &str, suffix: &str, style: SlugStyle) -> Path {
    let (directory, segment) = split(path);
    let (stem, extension) = match segment.rfind('.') {
        Some(dot) if dot > 0 && style == SlugStyle::Filename => segment.split_at(dot),
        _ => (segment, ""),
    };
    let mut room = room_in(directory);
    if style == SlugStyle::Strict {
        room = room.min(slug::STRICT_MAX_LENGTH);
    }
    let ending = format!("{suffix}{extension}");
    let stem = slug::cut(stem, room.saturating_sub(ending.chars().count() + 1));
    let hyphen = if stem.is_empty() { "" } else { "-" };
    Path::join(directory, &format!("{stem}{hyphen}{ending}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_suffix_fits_and_precedes_the_extension() {
        assert_eq!(with_suffix("a/b.pdf", "2", SlugStyle::Filename), "a/b-2.pdf");
        assert_eq!(with_suffix("v1.2", "2", SlugStyle::Unicode), "v1.2-2");
        let long = "x".repeat(255);
        assert_eq!(with_suffix(&long, "10", SlugStyle::Unicode).len(), 255);
        assert_eq!(with_suffix(&long[..64], "10", SlugStyle::Strict).len(), 64);
    }
}
