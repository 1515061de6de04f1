//! A page of a collection. The query shapes these statements, so they alone are built at run time.
//!
//! The planner cannot know how rare a match is, so the way to the documents is chosen here, by
//! counting: an index where that leaves few rows to look at, and else one pass over a table.

mod conditions;
mod page;
mod statement;

pub use page::list;
