//! Redirect rules: what they match, in which order, and how they are read, edited and moved in and out.

mod console;
mod editing;
mod explain;
mod files;
mod fleet;
mod hosts;
mod loops;
mod matching;
mod memory;
mod nginx;
mod options;
mod order;
