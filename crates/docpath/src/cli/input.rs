//! The file that a command reads, and the progress through it.

use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::Path;

use indicatif::ProgressBar;

use super::progress::{self, Progress};
use crate::error::{Error, Result};

const WITH_LENGTH: &str = "{spinner} {wide_bar} {bytes} of {total_bytes} read, {elapsed}";
const WITHOUT_LENGTH: &str = "{spinner} {bytes} read, {elapsed}";

/// An open file, or standard input.
pub struct Input {
    reader: Box<dyn Read + Send>,
    bar: ProgressBar,
}

impl Input {
    /// Opens `path`, or standard input for `-`.
    pub fn open(path: &Path) -> Result<(Self, Progress)> {
        let input = if path == Path::new("-") {
            // A bar would draw over what is being typed.
            let bar = if io::stdin().is_terminal() { ProgressBar::hidden() } else { bar(None) };
            Self { reader: Box::new(io::stdin()), bar }
        } else {
            Self::file(path).map_err(|error| Error::invalid(format!("cannot read {path:?}: {error}")))?
        };
        let progress = input.progress();
        Ok((input, progress))
    }

    /// What ends its bar.
    pub fn progress(&self) -> Progress {
        Progress(self.bar.clone())
    }

    fn file(path: &Path) -> io::Result<Self> {
        let file = File::open(path)?;
        let metadata = file.metadata()?;
        if metadata.is_dir() {
            return Err(io::ErrorKind::IsADirectory.into());
        }
        Ok(Self { reader: Box::new(file), bar: bar(metadata.is_file().then_some(metadata.len())) })
    }

    /// The bytes. From here on the bar is drawn, if standard error is a terminal.
    pub fn into_reader(self) -> impl Read {
        progress::start(&self.bar);
        self.bar.wrap_read(self.reader)
    }
}

fn bar(length: Option<u64>) -> ProgressBar {
    progress::bar(length, if length.is_some() { WITH_LENGTH } else { WITHOUT_LENGTH })
}
