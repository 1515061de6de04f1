//! A site's configuration, from text or from a file.

use std::borrow::Cow;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use docpath_core::config::{self, STARTER};
use docpath_lifecycle::service::configuration::ConfigFile;
use encoding_rs::{Encoding, UTF_8};

use crate::error::{Error, Result};

const MAX_MIB: usize = 16;

/// A valid configuration: the content of a `docpath.toml`.
#[derive(Debug, Clone)]
pub struct Config(pub(crate) ConfigFile);

impl Config {
    /// Reads TOML. The error lists every problem with its line.
    pub fn parse(toml: &str) -> Result<Self> {
        let config = config::Config::parse(toml).map_err(Error::invalid)?;
        Ok(Self(ConfigFile { source: toml.to_owned(), config }))
    }

    /// Reads a file in UTF-8, or in UTF-16 with a byte order mark.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let unreadable = |cause: String| Error::invalid(format!("cannot read {}: {cause}", path.display()));
        let bytes = read(path).map_err(unreadable)?;
        let text = decode(&bytes).map_err(unreadable)?;
        Self::parse(&text)
            .map_err(|problems| Error::invalid(format!("{} is not valid:\n{problems}", path.display())))
    }

    /// What `docpath init` writes: `posts` and `pages`, in five locales.
    pub fn starter() -> Self {
        Self::parse(STARTER).expect("the starter configuration is valid")
    }
}

fn read(path: &Path) -> Result<Vec<u8>, String> {
    let most = MAX_MIB << 20;
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(most as u64 + 1).read_to_end(&mut bytes))
        .map_err(|error| error.to_string())?;
    if bytes.len() > most {
        return Err(format!("a configuration may have at most {MAX_MIB} MiB"));
    }
    Ok(bytes)
}

fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, String> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or((UTF_8, 0));
    match encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]) {
        Some(text) if !text.contains('\0') => Ok(text),
        _ if bytes.contains(&0) && mark == 0 => {
            Err("it is binary, or UTF-16 without a byte order mark; save it as UTF-8".to_owned())
        }
        _ => Err(format!("it is not {} text; save it as UTF-8", encoding.name())),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "[slugs]\r\nreserved = [\"köln\"]\r\n";

    fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
        text.encode_utf16().flat_map(to_bytes).collect()
    }

    #[test]
    fn files_as_editors_save_them_read_alike() {
        let marked = format!("\u{feff}{TEXT}");
        let (little, big) = (utf16(&marked, u16::to_le_bytes), utf16(&marked, u16::to_be_bytes));
        for bytes in [TEXT.as_bytes(), marked.as_bytes(), &little, &big] {
            let config = Config::parse(&decode(bytes).unwrap()).unwrap();
            assert_eq!(config.0.config.slugs.reserved, ["köln"]);
        }
    }

    #[test]
    fn other_encodings_are_refused_with_the_remedy() {
        assert_eq!(decode(b"# K\xf6ln").unwrap_err(), "it is not UTF-8 text; save it as UTF-8");
        for text in [TEXT, "[slugs]"] {
            let error = decode(&utf16(text, u16::to_le_bytes)).unwrap_err();
            assert!(error.contains("UTF-16 without a byte order mark"), "{error}");
        }
    }
}
