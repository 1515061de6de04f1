//! No file makes a reader panic, hang or run out of memory.
#![no_main]

use docpath_formats::read_urls;
use docpath_fuzz::{check_documents, check_redirects, entries};
use libfuzzer_sys::fuzz_target;

fuzz_target!(|file: &[u8]| {
    check_documents(file);
    check_redirects(file);
    entries(|emit| read_urls(file, emit));
});
