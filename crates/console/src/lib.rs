//! The files of the console and of the path widget, embedded in the binary.
//!
//! This crate is internal: only what `docpath` re-exports is stable.

/// The name, media type and content of each file in `admin/`.
const FILES: &[(&str, &str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/admin.rs"));

/// The media type and the content of the file with this name.
pub fn file(name: &str) -> Option<(&'static str, &'static [u8])> {
    FILES.iter().find(|(known, ..)| *known == name).map(|(_, media_type, content)| (*media_type, *content))
}
