//! What can go wrong, in words that say what to do about it.

use std::io;
use std::path::{Path, PathBuf};

use crate::requirements;

/// Why the private Postgres is not available. Each message includes its cause.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file, directory or program could not be used.
    #[error("cannot {action} {path:?}: {cause}")]
    Io {
        /// What was tried.
        action: &'static str,
        /// What it was tried on.
        path: PathBuf,
        /// The system's answer.
        cause: io::Error,
    },
    /// No suitable Postgres is installed, and none could be downloaded.
    #[error(
        "docpath needs Postgres {needed}:\n  {}\nSet DOCPATH_PG_BIN or DATABASE_URL, or install it with:\n  {install}",
        reasons.join("\n  ")
    )]
    NoBinaries {
        /// The versions that would do.
        needed: String,
        /// Why each place that was tried is of no use.
        reasons: Vec<String>,
        /// The command that installs Postgres on this system.
        install: String,
    },
    /// Postgres refuses to run as root, and there is no other account.
    #[error("Postgres cannot run as root; make an account for it with: useradd --system docpath")]
    NoAccount,
    /// A program that sets up or serves the database failed.
    #[error("{program} failed:\n{output}")]
    Program {
        /// The program's name.
        program: String,
        /// What it printed.
        output: String,
    },
    /// A directory is in a state that only its owner can mend.
    #[error("{path:?} {problem}")]
    Unusable {
        /// The directory, or the file that describes it.
        path: PathBuf,
        /// What is wrong and how to mend it.
        problem: String,
    },
}

impl Error {
    /// A program's failure, with what the system lacks if its output tells.
    pub(crate) fn program(program: impl Into<String>, mut output: String) -> Self {
        output.extend(requirements::advice(&output).map(|advice| format!("\n{advice}")));
        Self::Program { program: program.into(), output }
    }

    pub(crate) fn unusable(path: &Path, problem: impl Into<String>) -> Self {
        Self::Unusable { path: path.to_owned(), problem: problem.into() }
    }
}

/// Names the action and the path in an I/O error.
pub(crate) trait Context<T> {
    fn context(self, action: &'static str, path: impl AsRef<Path>) -> Result<T, Error>;
}

impl<T> Context<T> for io::Result<T> {
    fn context(self, action: &'static str, path: impl AsRef<Path>) -> Result<T, Error> {
        self.map_err(|cause| Error::Io { action, path: path.as_ref().to_owned(), cause })
    }
}
