//! Other engines' regexes as docpath's rules.

pub mod dialect;
pub mod facts;
mod lookahead;
pub mod query;
pub mod rule;
pub mod tokens;
