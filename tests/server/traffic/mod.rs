//! Real traffic: tracking ids, crawlers, and requests for very much.

mod crawlers;
mod large_writes;
mod memory;
mod tracking;
