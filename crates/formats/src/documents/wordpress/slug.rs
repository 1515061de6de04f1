//! Making a path's segment of a WordPress slug.

use docpath_core::config::Collection;
use docpath_core::path::Path;
use docpath_core::slug::{self, SlugContext, SlugStyle, Slugifier};
use percent_encoding::percent_decode_str;

/// WordPress's own limit, which leaves room in a path for an id.
const MAX_SLUG_CHARS: usize = 200;

/// The decoded slug, if it is one segment that `style` allows.
pub fn decoded(slug: &str, style: SlugStyle) -> Option<String> {
    let text = percent_decode_str(slug).decode_utf8().ok()?;
    let segment = String::from(Path::parse(&text).ok()?);
    let is_allowed = !segment.contains(['/', char::REPLACEMENT_CHARACTER])
        && (style != SlugStyle::Strict || slug::is_strict_segment(&segment));
    is_allowed.then_some(segment)
}

/// What stands in for a slug that is not allowed: its own slug, or the title's if it cannot be read.
pub fn replacement(slug: &str, title: &str, collection: &Collection, locale: &str) -> Option<String> {
    let context = SlugContext::new(locale, Some(&collection.name));
    let text = percent_decode_str(slug).decode_utf8().unwrap_or_default();
    let slugify = |text: &str| collection.slugs.slugify(slug::cut(text, MAX_SLUG_CHARS), &context);
    [&text, title].into_iter().map(slugify).find(|slug| !slug.is_empty())
}

/// `segment` made unique by an item's id, in at most `room` characters where the id leaves any.
pub fn with_id(segment: &str, id: u64, room: usize, style: SlugStyle) -> String {
    let room = if style == SlugStyle::Strict { room.min(slug::STRICT_MAX_LENGTH) } else { room };
    let id = id.to_string();
    match slug::cut(segment, room.saturating_sub(id.len() + 1)) {
        "" => id,
        start => format!("{start}-{id}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_whole_segment_is_taken() {
        assert_eq!(decoded("k%c3%b6ln", SlugStyle::Unicode).unwrap(), "köln");
        assert_eq!(decoded("k%c3%b6ln", SlugStyle::Strict), None);
        for slug in ["%e42", "a%00b", "a%2fb", "..", "%20", "%ef%bf%bd", &"a".repeat(256)] {
            assert_eq!(decoded(slug, SlugStyle::Unicode), None, "{slug}");
        }
    }

    #[test]
    fn an_id_is_given_room() {
        assert_eq!(with_id("one-two", 12, 255, SlugStyle::Unicode), "one-two-12");
        assert_eq!(with_id("one-two", 12, 8, SlugStyle::Unicode), "one-12");
        assert_eq!(with_id("one-two", 12, 2, SlugStyle::Unicode), "12");
        assert_eq!(with_id(&"a".repeat(64), 12, 255, SlugStyle::Strict).len(), 64);
    }
}
