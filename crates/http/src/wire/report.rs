//! The reports of bulk changes, which the command line prints too.

use docpath_lifecycle::service::report;
use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

use super::page::all;

/// The outcome of an import. With an error in it, nothing was written and the counts are zero.
#[derive(Serialize, ToSchema)]
pub struct Report {
    /// Rows that made a document or a redirect.
    created: u64,
    /// Rows that changed one. A translation changes its original.
    updated: u64,
    /// Rows that were there already.
    unchanged: u64,
    /// Rows that were left out.
    skipped: u64,
    /// Documents that were deleted.
    deleted: u64,
    /// The file's documents that are not public.
    drafts: u64,
    /// What `undo` takes, if an import of redirects has changed something.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    operation: Option<Uuid>,
    /// Why the import failed, by line.
    errors: Vec<Note>,
    /// What was done differently than the file says, by line.
    warnings: Vec<Note>,
}

impl From<&report::Report> for Report {
    fn from(report: &report::Report) -> Self {
        Self {
            created: report.created,
            updated: report.updated,
            unchanged: report.unchanged,
            skipped: report.skipped,
            deleted: report.deleted,
            drafts: report.drafts,
            operation: report.operation.map(|id| id.0),
            errors: all(&report.errors),
            warnings: all(&report.warnings),
        }
    }
}

/// The outcome of a re-path or an undo. With an error in it, nothing was written and the counts are zero.
#[derive(Serialize, ToSchema)]
pub struct MoveReport {
    /// Documents that moved, or redirects that were taken back.
    moved: u64,
    /// Those that were right as they were.
    unchanged: u64,
    /// Those that were left alone.
    skipped: u64,
    /// What `undo` takes, if there is something that it could take back.
    #[schema(required)]
    operation: Option<Uuid>,
    /// Why it failed.
    errors: Vec<Note>,
    /// What was left alone, or done besides.
    warnings: Vec<Note>,
}

impl From<&report::Report> for MoveReport {
    fn from(report: &report::Report) -> Self {
        let Report { updated, unchanged, skipped, operation, errors, warnings, .. } = report.into();
        Self { moved: updated, unchanged, skipped, operation, errors, warnings }
    }
}

/// An error or a warning about one line.
#[derive(Serialize, ToSchema)]
struct Note {
    /// The line of the file, counted from 1, or 0 for the whole.
    line: u64,
    /// The code of the error or the warning.
    code: &'static str,
    /// A sentence that names the cause.
    message: String,
    /// The parameter that would mend it.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    option: Option<&'static str>,
}

impl From<&report::Note> for Note {
    fn from(note: &report::Note) -> Self {
        Self { line: note.line, code: note.code, message: note.message.clone(), option: note.option }
    }
}
