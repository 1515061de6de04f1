//! Resolving every URL of some lists, sitemaps or access logs, as an anonymous visitor would.

use std::fmt;
use std::path::PathBuf;

use docpath_core::limits::BATCH_ITEMS;
use docpath_core::rows::{Entry, Finding};
use docpath_formats::read_urls;
use docpath_lifecycle::error::Code;
use docpath_lifecycle::service::{Service, lookups};
use docpath_routing::outline::Visibility;
use docpath_routing::resolve::Resolution;
use serde::Serialize;
use tokio::sync::mpsc;

use super::input::Input;
use super::output::{place, remark};
use super::progress::Progress;
use crate::error::{Error, Result};

/// Where a URL or a problem stands.
#[derive(Clone, Default, Serialize)]
pub struct Place {
    /// Absent if there is only one file.
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<String>,
    /// From 1, or 0 for the whole file.
    line: u64,
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&place(self.file.as_deref(), self.line))
    }
}

/// An error or a warning.
#[derive(Serialize)]
pub struct Note {
    #[serde(flatten)]
    pub place: Place,
    pub code: &'static str,
    pub message: String,
}

/// Prints notes to standard error.
pub fn list_notes(severity: &str, notes: &[Note]) {
    for Note { place, code, message } in notes {
        remark(&format!("{severity}: {place}{message} ({code})"));
    }
}

/// Open files, each with the name that its places have.
pub struct UrlFiles(Vec<(Option<String>, Input)>);

impl UrlFiles {
    /// Opens them all, so that a wrong name shows before the database starts.
    pub fn open(paths: &[PathBuf]) -> Result<(Self, Vec<Progress>)> {
        let (inputs, bars): (Vec<_>, _) =
            paths.iter().map(|path| Input::open(path)).collect::<Result<_>>()?;
        let names = paths.iter().map(|path| (paths.len() > 1).then(|| path.display().to_string()));
        Ok((Self(names.zip(inputs).collect()), bars))
    }

    /// Passes on each URL with its resolution. Returns what is wrong with the files.
    pub async fn resolve(
        self,
        service: &Service,
        mut each: impl FnMut(Place, String, Resolution),
    ) -> Result<Vec<Note>> {
        let mut errors = Vec::new();
        for (file, input) in self.0 {
            let _progress = input.progress();
            let (sender, mut receiver) = mpsc::channel(BATCH_ITEMS);
            let reader = std::thread::spawn(move || {
                read_urls(input.into_reader(), &mut |entry| sender.blocking_send(entry).is_ok());
            });
            let (mut entries, mut is_empty) = (Vec::new(), true);
            while receiver.recv_many(&mut entries, BATCH_ITEMS).await > 0 {
                is_empty = false;
                let found = entries.drain(..).map(|entry| url_of(file.clone(), entry));
                let links: Vec<_> =
                    found.filter_map(|link| link.map_err(|note| errors.push(note)).ok()).collect();
                let urls: Vec<&str> = links.iter().map(|(_, url)| url.as_str()).collect();
                let (resolved, _) =
                    lookups::resolve(service, &urls, Visibility::Published).await.map_err(Error)?;
                for ((place, url), resolved) in links.into_iter().zip(resolved) {
                    each(place, url, resolved.resolution);
                }
            }
            reader.join().map_err(|_| Error::unavailable("the file could not be read to its end"))?;
            if is_empty {
                let (place, code) = (Place { file, line: 0 }, Code::Validation.as_str());
                errors.push(Note { place, code, message: "the file has no URLs".to_owned() });
            }
        }
        Ok(errors)
    }
}

/// Any entry but a URL is an error, because what it stands for goes unchecked.
fn url_of(file: Option<String>, Entry { line, finding }: Entry<String>) -> Result<(Place, String), Note> {
    let place = Place { file, line };
    let (code, message) = match finding {
        Finding::Row(url) => return Ok((place, url)),
        Finding::Sync(_) => (Code::Validation, "the file holds documents, and no URLs".to_owned()),
        Finding::Foreign => (Code::Validation, "the file holds rules, and no URLs".to_owned()),
        Finding::TooLarge(message) => (Code::TooLarge, message),
        Finding::Invalid(message) | Finding::LeftOut { message, .. } => (Code::Validation, message),
    };
    Err(Note { place, code: code.as_str(), message })
}
