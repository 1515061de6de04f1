//! Proposes the page that an old URL should lead to. `docs/suggestions.md` describes the method.
//!
//! ```
//! let mut builder = docpath_suggest::IndexBuilder::new();
//! builder.add_page("/guides/pruning-roses", "Pruning roses", "en");
//! builder.add_page("/guides/watering", "When to water", "en");
//! let index = builder.build();
//!
//! let suggestion = index.suggest("https://old.example/2019/05/Pruning_Roses.html");
//! assert_eq!(suggestion.candidates[0].url, "/guides/pruning-roses");
//! ```
//!
//! This crate is internal: only what `docpath` re-exports is stable.

mod address;
mod builder;
mod catalog;
mod compounds;
mod evidence;
mod index;
mod locales;
mod moves;
mod postings;
mod profile;
mod reason;
mod weights;
mod words;

pub use builder::IndexBuilder;
pub use index::{Candidate, Index, Suggestion};
#[doc(hidden)]
pub use weights::{Feature, Features};
