//! Works out a text file's encoding.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::report::{Fault, quoted};

/// The encoding that a byte order mark, the user or an XML declaration states, in that order.
pub fn declared(head: &[u8], option: Option<&str>) -> Result<Option<&'static Encoding>, Fault> {
    let chosen = option.map(|label| {
        Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
            let label = quoted(label);
            format!("--encoding {label} is unknown; use a name like utf-8 or windows-1251")
        })
    });
    let chosen = chosen.transpose()?;
    if head.starts_with(b"\xff\xfe\0\0") || head.starts_with(b"\0\0\xfe\xff") {
        return Err("the file is in UTF-32; save it as UTF-8".to_owned().into());
    }
    let marked = Encoding::for_bom(head).map(|(encoding, _)| encoding);
    Ok(marked.or(chosen).or_else(|| unmarked_utf16(head)).or_else(|| of_xml(head)))
}

/// Every format starts with ASCII, whose other byte in UTF-16 is zero.
fn unmarked_utf16(head: &[u8]) -> Option<&'static Encoding> {
    match head {
        [1..=255, 0, 1..=255, 0, ..] => Some(UTF_16LE),
        [0, 1..=255, 0, 1..=255, ..] => Some(UTF_16BE),
        _ => None,
    }
}

fn of_xml(head: &[u8]) -> Option<&'static Encoding> {
    let declaration = head.trim_ascii_start().strip_prefix(b"<?xml")?;
    let declaration = str::from_utf8(declaration.split(|&byte| byte == b'>').next()?).ok()?;
    let label = declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    // A declaration that can be read as ASCII is not in UTF-16, whatever it says.
    Encoding::for_label(label.as_bytes()).map(Encoding::output_encoding)
}

/// UTF-8 or Windows-1252, judged by the first bytes that are not all ASCII.
///
/// Guesses at other encodings are too often wrong to make addresses from, so they are only named.
pub fn detect(sample: &[u8]) -> Result<&'static Encoding, String> {
    let (mut valid, mut invalid) = (0, 0);
    for chunk in sample.utf8_chunks() {
        valid += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        invalid += usize::from(!chunk.invalid().is_empty());
    }
    if valid >= invalid {
        return Ok(UTF_8);
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(sample, false);
    let guess = detector.guess(None, Utf8Detection::Deny);
    let western = WINDOWS_1252.decode_without_bom_handling(sample).0;
    let has_controls = western.contains(|c| ('\u{80}'..='\u{9f}').contains(&c));
    if !has_controls && guess.decode_without_bom_handling(sample).0 == western {
        return Ok(WINDOWS_1252);
    }
    Err(format!(
        "it is not UTF-8, and may be {}; name its encoding with --encoding, or save it as UTF-8",
        guess.name()
    ))
}
