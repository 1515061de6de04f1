//! The same for the parts of a workbook, which a zip's checksums would hide from the fuzzer.
#![no_main]

use std::io::{Cursor, Write};

use docpath_fuzz::{check_documents, check_redirects};
use libfuzzer_sys::fuzz_target;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

/// The input has one of these on each line.
const PARTS: [&str; 6] = [
    "xl/worksheets/sheet.xml",
    "xl/sharedStrings.xml",
    "xl/styles.xml",
    "xl/workbook.xml",
    "xl/_rels/workbook.xml.rels",
    "_rels/.rels",
];

fuzz_target!(
    // libFuzzer's hook would also abort on the panics of calamine that the reader catches.
    init: drop(std::panic::take_hook()),
    |input: &[u8]| {
        let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
        let stored = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
        for (name, content) in PARTS.into_iter().zip(input.split(|&byte| byte == b'\n')) {
            zip.start_file(name, stored).unwrap();
            zip.write_all(content).unwrap();
        }
        let file = zip.finish().unwrap().into_inner();
        check_documents(&file);
        check_redirects(&file);
    }
);
