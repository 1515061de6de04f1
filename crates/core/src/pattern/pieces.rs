//! Joining slugs and fixed text into a path that is short enough.

use crate::limits::PATH_CHARS;
use crate::slug::cut;

/// A stretch of a path in the making.
pub(super) enum Piece {
    Fixed(String),
    Slug(String),
}

impl Piece {
    fn text(&self) -> &str {
        let (Self::Fixed(text) | Self::Slug(text)) = self;
        text
    }

    fn ends_segment(&self) -> bool {
        matches!(self, Self::Fixed(text) if text.ends_with('/'))
    }
}

/// The path, with at most `segment_chars` in each segment; `None` if a slug is or becomes empty.
pub(super) fn join(mut pieces: Vec<Piece>, segment_chars: usize) -> Option<String> {
    for segment in pieces.split_inclusive_mut(Piece::ends_segment) {
        let slash = segment.last().is_some_and(Piece::ends_segment);
        fit(segment, segment_chars + usize::from(slash));
    }
    fit(&mut pieces, PATH_CHARS);
    let complete = pieces.iter().all(|piece| !piece.text().is_empty());
    complete.then(|| pieces.iter().map(Piece::text).collect())
}

/// Cuts the slugs to the greatest common limit with which all pieces fit in `room` characters.
fn fit(pieces: &mut [Piece], room: usize) {
    let length_with = |limit: usize| -> usize {
        let length = |piece: &Piece| match piece {
            Piece::Fixed(text) => text.chars().count(),
            Piece::Slug(slug) => slug.chars().take(limit).count(),
        };
        pieces.iter().map(length).sum()
    };
    let limit = (0..=room).rfind(|&limit| length_with(limit) <= room).unwrap_or(0);
    for piece in pieces {
        if let Piece::Slug(slug) = piece {
            slug.truncate(cut(slug, limit).len());
        }
    }
}
