//! Rules that match many URLs: patterns such as `/news/:year/*`, and regexes.
//!
//! A [`Source`] is a rule's `from`, and a [`Template`] its `to`. A [`PatternSet`] finds the sources
//! that match a URL, with the [`Captures`] that a template is rendered from.

mod captures;
mod condition;
mod decoded;
mod error;
mod escape;
mod expression;
mod literal_index;
mod literals;
mod segments;
mod set;
mod skip;
mod source;
mod target;
mod template;
mod trie;

pub use captures::Captures;
pub use decoded::raw_byte;
pub use error::PatternError;
pub use set::PatternSet;
pub use source::{Source, Syntax};
pub use target::{Piece, Target};
pub use template::Template;
