//! How to import, and what an import remembers from row to row.

use docpath_core::config::OnConflict;
use docpath_core::id::{CollectionId, DocumentId};
use docpath_core::key::DocumentRef;
use docpath_core::locale::Locale;
use docpath_core::rows::{DocumentRow, Status};
use docpath_core::values::Fields;
use docpath_routing::paths::AssignedPath;
use foldhash::{HashMap, HashSet};
use serde::{Deserialize, Serialize};

/// What an import does with a row whose path is taken.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ConflictPolicy {
    /// The import fails.
    Fail,
    /// The row is left out.
    Skip,
    /// The row updates the document that holds the path.
    Update,
    /// The path gets `-2`, `-3` and so on.
    Counter,
}

impl From<ConflictPolicy> for OnConflict {
    fn from(policy: ConflictPolicy) -> Self {
        if policy == ConflictPolicy::Counter { Self::Counter } else { Self::Reject }
    }
}

impl std::str::FromStr for ConflictPolicy {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let all = [
            ("fail", Self::Fail),
            ("skip", Self::Skip),
            ("update", Self::Update),
            ("counter", Self::Counter),
        ];
        let found = all.into_iter().find_map(|(name, policy)| (name == text).then_some(policy));
        found.ok_or("expected fail, skip, update or counter")
    }
}

/// How to import.
#[derive(Debug, Clone, Default)]
pub struct ImportOptions {
    /// The status of documents that have none; `draft` if absent.
    pub status: Option<Status>,
    /// What to do with a taken path; the collection's `on_conflict` if absent.
    pub on_conflict: Option<ConflictPolicy>,
    /// The site of rules that name none; the top-level one if absent.
    pub site: Option<String>,
    /// Whether rules lose their hosts.
    pub drop_hosts: bool,
    /// Whether a row with an error is left out with a warning, instead of failing the import.
    pub skip_bad_rows: bool,
    /// Whether to delete the documents with a key, in the file's collections, that the file lacks.
    pub prune: bool,
    /// Whether to do everything, and then undo it.
    pub dry_run: bool,
}

/// A row whose collection and locale exist.
#[derive(Serialize, Deserialize)]
pub(crate) struct Row {
    pub line: u64,
    pub collection: CollectionId,
    pub locale: Locale,
    pub id: Option<DocumentId>,
    pub fields: Fields,
    /// The rest of what the file says.
    pub file: DocumentRow,
}

impl Row {
    /// What the file calls its document.
    pub fn name(&self) -> DocumentRef {
        match &self.file.key {
            Some(key) if self.file.id.is_none() => DocumentRef::Key(key.clone()),
            _ => self.id.unwrap_or_default().into(),
        }
    }
}

/// How far the import has come.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Stage {
    /// The file is being read, and a row that might depend on a later one waits.
    Streaming,
    Waiting,
    /// For translations that name their fallback path. Any other row has the better claim to it.
    Last,
}

/// What the import has done with a document.
#[derive(Clone, Copy, Default)]
pub(crate) struct Provenance {
    /// The row that it came from or was matched by. Lines are kept for every document, so they are kept small.
    pub line: u32,
    pub created: bool,
    /// Whether its latest version is of this import.
    pub versioned: bool,
    pub is_draft: bool,
}

/// What the rows so far mean for those to come.
#[derive(Default)]
pub(crate) struct Ledger {
    pub documents: HashMap<DocumentId, Provenance>,
    pub translation_lines: HashMap<(DocumentId, Locale), u32>,
    translated: HashSet<DocumentId>,
    /// Ids in the file that came to stand for another document, or for none.
    pub stand_ins: HashMap<DocumentId, Option<DocumentId>>,
    /// The own path that each parked document had.
    pub parked: HashMap<(DocumentId, Locale), Option<AssignedPath>>,
    /// By document in a tree, the locales and segments that its translations will give it.
    pub segments: HashMap<DocumentId, Vec<(Locale, String)>>,
    /// By document, the locales whose row equals the published version but not a newer draft.
    pub behind_draft: HashMap<DocumentId, Vec<Locale>>,
    /// Whether any row has had an id.
    pub has_ids: bool,
}

impl Ledger {
    pub fn created(&self, id: DocumentId) -> bool {
        self.documents.get(&id).is_some_and(|known| known.created)
    }

    /// Whether a row is about this document.
    pub fn names(&self, id: DocumentId) -> bool {
        self.documents.contains_key(&id) || self.translated.contains(&id)
    }

    /// Notes the line of an id in the default locale or in a translation, and returns an earlier one.
    pub fn note_id(&mut self, id: DocumentId, translation: Option<&Locale>, line: u64) -> Option<u64> {
        self.has_ids = true;
        let first = match translation {
            Some(locale) => self.translation_lines.insert((id, locale.clone()), short(line)),
            None => self.documents.get(&id).map(|first| first.line),
        };
        if translation.is_none() {
            self.document(id, line);
        } else if !self.names(id) {
            self.translated.insert(id);
        }
        first.map(u64::from)
    }

    /// What is known of a document, which is first met at `line` if nothing is.
    pub fn document(&mut self, id: DocumentId, line: u64) -> &mut Provenance {
        self.documents.entry(id).or_insert(Provenance { line: short(line), ..Provenance::default() })
    }
}

fn short(line: u64) -> u32 {
    line.try_into().unwrap_or(u32::MAX)
}
