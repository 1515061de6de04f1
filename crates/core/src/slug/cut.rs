//! Shortening a text without mangling it.

use unicode_segmentation::UnicodeSegmentation;

/// The start of `text` that fits in `max_chars` characters.
///
/// A text that fits is unchanged. Any other is cut at a word's end where there is one, never inside
/// a grapheme, and keeps no trailing hyphen, underscore, slash or space.
pub fn cut(text: &str, max_chars: usize) -> &str {
    if text.len() <= max_chars {
        return text;
    }
    let Some((limit, next)) = text.char_indices().nth(max_chars) else {
        return text;
    };
    // One character past the limit tells whether a word or a grapheme ends there.
    let window = &text[..limit + next.len_utf8()];
    let mut grapheme_end = 0;
    let mut word_end = None;
    let mut in_word = false;
    for (start, grapheme) in window.grapheme_indices(true) {
        let separates = grapheme.starts_with(is_separator);
        if separates && in_word {
            word_end = Some(start);
        }
        in_word = !separates;
        grapheme_end = start;
    }
    text[..word_end.unwrap_or(grapheme_end)].trim_end_matches(is_separator)
}

fn is_separator(c: char) -> bool {
    matches!(c, '-' | '_' | '/') || c.is_whitespace()
}
