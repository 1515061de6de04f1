//! Checks a workbook against the limits before calamine, which has none, loads any of it.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};

use zip::ZipArchive;

use super::xml::{Element, Xml};
use crate::limits::{
    PACKING_RATIO, PART_BYTES, ROW_BYTES, SHARED_TEXT_BYTES, SHARED_TEXTS, WORKBOOK_BYTES, WORKBOOK_PARTS,
};
use crate::report::{Fault, Halt, quoted};

pub fn damaged(cause: impl ToString) -> Halt {
    let cause = quoted(&cause.to_string());
    Halt::invalid(1, format!("the file is a zip archive, but no readable .xlsx workbook: {cause}"))
}

pub fn check(file: &File) -> Result<(), Halt> {
    let mut archive = ZipArchive::new(BufReader::new(file)).map_err(damaged)?;
    if archive.len() > WORKBOOK_PARTS {
        let message = format!("the workbook has more than the limit of {WORKBOOK_PARTS} parts");
        return Err(Fault::TooLarge(message).at(1));
    }
    let mut unpacked = 0_u64;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        let size = part.size();
        unpacked = unpacked.saturating_add(size);
        if unpacked > WORKBOOK_BYTES {
            return Err(Fault::too_large("the unpacked workbook", WORKBOOK_BYTES).at(1));
        }
        if size > PART_BYTES && size / PACKING_RATIO > part.compressed_size() {
            let message =
                format!("the workbook unpacks to more than the limit of {PACKING_RATIO} times its size");
            return Err(Fault::TooLarge(message).at(1));
        }
        let mut content = BufReader::new(part.take(size + 1));
        if size > ROW_BYTES as u64 {
            check_large_part(&mut content, size)?;
        }
        io::copy(&mut content, &mut io::sink()).map_err(damaged)?;
        if content.get_ref().limit() == 0 {
            return Err(damaged("a part is larger than it declares"));
        }
    }
    Ok(())
}

fn check_large_part(content: impl BufRead, size: u64) -> Result<(), Halt> {
    let mut xml = Xml::new(content);
    let root = xml.root().ok();
    match root.as_ref().map(|root| (root, root.name().1)) {
        Some((sheet, "worksheet")) => {
            while let Some(section) = xml.child(sheet)? {
                count_small_children(&mut xml, &section)?;
            }
            xml.finish()
        }
        Some((_, "sst")) if size > SHARED_TEXT_BYTES => {
            Err(Fault::too_large("the workbook's table of texts", SHARED_TEXT_BYTES).at(1))
        }
        Some((texts, "sst")) if count_small_children(&mut xml, texts)? > SHARED_TEXTS => {
            let message = format!("the workbook has more than the limit of {SHARED_TEXTS} texts");
            Err(Fault::TooLarge(message).at(1))
        }
        Some((_, "sst")) => Ok(()),
        _ if size > PART_BYTES => Err(Fault::too_large("a part of the workbook", PART_BYTES).at(1)),
        _ => Ok(()),
    }
}

/// Counts rows or texts, each of which calamine may hold whole.
fn count_small_children(xml: &mut Xml<impl BufRead>, parent: &Element) -> Result<usize, Halt> {
    let mut count = 0;
    while let Some(child) = xml.child(parent)? {
        xml.text(&child)?;
        count += 1;
    }
    Ok(count)
}
