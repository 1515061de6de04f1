//! Text as a parameter of an nginx directive.

use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};

/// nginx refuses a parameter that does not fit its buffer of 4096 bytes.
pub const MAX_PARAMETER_BYTES: usize = 4000;
/// What would end a word or a header, and `$`, for which nginx has no escape.
const UNSAFE_IN_VALUE: &AsciiSet = &CONTROLS.add(b' ').add(b'"').add(b'\\').add(b'$');

/// A URL as a part of a value.
pub fn value(url: &str) -> String {
    utf8_percent_encode(url, UNSAFE_IN_VALUE).to_string()
}

/// `text` as one parameter. Inside quotes, only a quote and a backslash mean anything.
pub fn quoted(text: &str) -> Result<String, String> {
    let escaped = text.replace('\\', r"\\").replace('"', "\\\"");
    match escaped.len() > MAX_PARAMETER_BYTES || escaped.contains('\0') {
        true => Err("nginx cannot hold it in one parameter".to_owned()),
        false => Ok(format!("\"{escaped}\"")),
    }
}
