//! Real traffic: tracking ids, crawlers, and requests for very much.

mod crawlers;
mod memory;
mod tracking;
