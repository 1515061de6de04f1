//! The file that a command reads, and the progress through it.

use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::Path;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use crate::error::{Error, Result};

const WITH_LENGTH: &str = "{spinner} {wide_bar} {bytes} of {total_bytes} read, {elapsed}";
const WITHOUT_LENGTH: &str = "{spinner} {bytes} read, {elapsed}";

/// An open file, or standard input.
pub struct Input {
    reader: Box<dyn Read + Send>,
    bar: ProgressBar,
}

/// Clears the progress bar when it is dropped.
pub struct Progress(ProgressBar);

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
        let progress = Progress(input.bar.clone());
        Ok((input, progress))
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
        if !self.bar.is_hidden() {
            self.bar.enable_steady_tick(Duration::from_millis(100));
        }
        self.bar.wrap_read(self.reader)
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}

fn bar(length: Option<u64>) -> ProgressBar {
    let (bar, template) = match length {
        Some(length) => (ProgressBar::new(length), WITH_LENGTH),
        None => (ProgressBar::no_length(), WITHOUT_LENGTH),
    };
    bar.with_style(ProgressStyle::with_template(template).expect("both templates are valid"))
}
