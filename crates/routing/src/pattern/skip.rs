//! The URLs that a pattern leaves alone, because its target lies below its own source.

use docpath_core::limits::MAX_COMPILED_REGEX_BYTES;

use super::decoded::{Decoded, Part};
use super::expression::{self, Expression};
use super::segments::{SPLAT, Segment};
use super::source::Source;
use super::target::Piece;

/// Stands for a capture. No source holds a control character, so only a wildcard matches it.
const ANY: &str = "\u{1}";

/// The paths that have the shape of a rule's target, or lie under one that has.
#[derive(Debug, Clone)]
pub struct Skip {
    pub regex: String,
    compiled: Expression,
}

impl Skip {
    /// None unless `source` is a pattern that matches its own `target`, whatever is captured.
    pub fn new(source: &Source, target: &[Piece]) -> Option<Self> {
        let pattern = source.segments()?;
        let splat = source.names().position(SPLAT).filter(|_| pattern.splat.is_some());
        let (mut sample, mut shape) = (String::new(), String::new());
        for (index, piece) in target.iter().enumerate() {
            match piece {
                Piece::Literal(text) => {
                    sample.push_str(text);
                    let text = Decoded::new(text, Part::Segments).text;
                    let is_last = index + 1 == target.len();
                    shape.push_str(&regex_syntax::escape(if is_last {
                        text.trim_end_matches('/')
                    } else {
                        &text
                    }));
                }
                Piece::Capture(number) => {
                    sample.push_str(ANY);
                    // An empty splat leaves no segment behind.
                    match (Some(*number) == splat, shape.ends_with('/')) {
                        (true, true) => shape.replace_range(shape.len() - 1.., "(?:/.*)?"),
                        (true, false) => shape.push_str(".*"),
                        (false, _) => shape.push_str("[^/]+"),
                    }
                }
            }
        }
        let sample = Decoded::new(&sample, Part::Segments);
        pattern.captures(&sample)?;
        let letters = |text: &str| text.replace('/', "").replace(ANY, "").len();
        let is_below = letters(&sample.text) > letters(&pattern.literal_runs().concat());
        let has_wildcard = pattern.splat.is_some() || pattern.head.contains(&Segment::Placeholder);
        let ending = match is_below {
            true => "(?:/.*)?",
            // `/docs/*` to `/docs` leaves only `/docs` alone.
            false if has_wildcard && !sample.text.contains(ANY) => "/?",
            false => return None,
        };
        let regex = format!("^{shape}{ending}$");
        let parsed = expression::parse(&regex, &regex, 0).ok()?;
        Some(Self { compiled: Expression::compile(&parsed, MAX_COMPILED_REGEX_BYTES).ok()?, regex })
    }

    pub fn covers(&self, raw_path: &str) -> bool {
        self.compiled.captures(&Decoded::new(raw_path, Part::Segments)).is_some()
    }
}
