use std::fmt::Debug;
use std::io::Read;
use std::path::PathBuf;
use std::sync::LazyLock;

use docpath_core::config::Config;
use docpath_core::rows::{DocumentRow, Entry, Finding, MatchKind, RedirectRow};
use docpath_formats::{
    ReadOptions, RedirectFormat, RedirectWriter, Unexpressed, read_documents, read_redirects,
};
use proptest::test_runner::RngSeed;

pub static SITE: LazyLock<Config> = LazyLock::new(|| {
    let toml = r#"
        [collections.posts]
        use_as_path = "title"
        fields = [
          { name = "title", type = "text" },
          { name = "body", type = "textArea" },
          { name = "published_on", type = "date" },
          { name = "starts", type = "datetime" },
          { name = "opens", type = "time" },
          { name = "price", type = "number" },
          { name = "pinned", type = "boolean" },
          { name = "kind", type = "select", options = ["report", "opinion", "résumé"] },
          { name = "extra", type = "json" },
        ]
        [collections.pages]
        nested = true
        fields = [
          { name = "title", type = "text", required = true },
          { name = "date", type = "datetime" },
          { name = "price", type = "text" },
          { name = "status", type = "text" },
          { name = "ID", type = "number" },
          { name = "data", type = "json" },
        ]
    "#;
    Config::parse(toml).unwrap()
});

/// Everything that a reader emitted.
#[derive(Debug, PartialEq)]
pub struct Found<Row>(pub Vec<Entry<Row>>);

impl<Row: Clone + Debug> Found<Row> {
    pub fn by(read: impl FnOnce(&mut dyn FnMut(Entry<Row>) -> bool)) -> Self {
        let mut entries = Vec::new();
        read(&mut |entry| {
            entries.push(entry);
            true
        });
        Self(entries)
    }

    /// The rows of a file that has no error.
    #[track_caller]
    pub fn rows(&self) -> Vec<Row> {
        assert_eq!(self.errors(), []);
        let row = |entry: &Entry<Row>| match &entry.finding {
            Finding::Row(row) => Some(row.clone()),
            _ => None,
        };
        self.0.iter().filter_map(row).collect()
    }

    pub fn row_lines(&self) -> Vec<u64> {
        let rows = self.0.iter().filter(|entry| matches!(entry.finding, Finding::Row(_)));
        rows.map(|entry| entry.line).collect()
    }

    pub fn errors(&self) -> Vec<(u64, String)> {
        let error = |entry: &Entry<Row>| match &entry.finding {
            Finding::Invalid(message) => Some((entry.line, message.clone())),
            Finding::TooLarge(message) => Some((entry.line, format!("too large: {message}"))),
            _ => None,
        };
        self.0.iter().filter_map(error).collect()
    }

    pub fn left_out(&self) -> Vec<(u64, &str)> {
        let notes = self.0.iter().filter_map(|entry| match &entry.finding {
            Finding::LeftOut { skipped, message } => Some((*skipped, message.as_str())),
            _ => None,
        });
        notes.collect()
    }

    /// Asserts that these are all the errors, by line and by a part of the message.
    #[track_caller]
    pub fn assert_errors(&self, expected: &[(u64, &str)]) {
        let errors = self.errors();
        let fits = |(found, wanted): (&(u64, String), &(u64, &str))| {
            found.0 == wanted.0 && found.1.contains(wanted.1)
        };
        let all_fit = errors.len() == expected.len() && errors.iter().zip(expected).all(fits);
        assert!(all_fit, "expected {expected:?}, found {errors:?}");
    }
}

pub fn into_posts() -> ReadOptions {
    ReadOptions { collection: Some("posts".into()), ..ReadOptions::default() }
}

pub fn documents(file: impl Read, options: &ReadOptions) -> Found<DocumentRow> {
    Found::by(|emit| read_documents(file, &SITE, options, emit))
}

pub fn posts(file: impl AsRef<[u8]>) -> Found<DocumentRow> {
    documents(file.as_ref(), &into_posts())
}

pub fn redirects(file: impl AsRef<[u8]>) -> Found<RedirectRow> {
    Found::by(|emit| read_redirects(file.as_ref(), &ReadOptions::default(), emit))
}

pub fn rule(from: &str, to: &str, status: Option<u16>, prefix: bool) -> RedirectRow {
    let to = (!to.is_empty()).then(|| to.to_owned());
    RedirectRow { from: from.into(), to, status, prefix, ..RedirectRow::default() }
}

/// A pattern, or a regex if `from` starts as none does.
pub fn wildcard(from: &str, to: &str) -> RedirectRow {
    let kind = if from.starts_with('/') { MatchKind::Pattern } else { MatchKind::Regex };
    RedirectRow { kind: Some(kind), ..rule(from, to, None, false) }
}

pub fn on_host(host: &str, row: RedirectRow) -> RedirectRow {
    RedirectRow { host: Some(host.into()), ..row }
}

pub fn exported(rules: &[RedirectRow], format: RedirectFormat) -> Vec<u8> {
    export_of(rules, format).0
}

/// The file, and the rules that it cannot express.
pub fn export_of(rules: &[RedirectRow], format: RedirectFormat) -> (Vec<u8>, Vec<Unexpressed>) {
    let mut file = Vec::new();
    let mut writer = RedirectWriter::new(&mut file, format).unwrap();
    let unexpressed = rules.iter().filter_map(|rule| writer.write(rule).unwrap()).collect();
    writer.finish().unwrap();
    (file, unexpressed)
}

/// A file of a real site, if `DOCPATH_SHARED` names a folder that has them.
pub fn real_site(name: &str) -> Option<Vec<u8>> {
    let folder = PathBuf::from(std::env::var_os("DOCPATH_SHARED")?);
    Some(std::fs::read(folder.join("data").join(name)).unwrap())
}

pub fn seeded() -> proptest::test_runner::Config {
    proptest::test_runner::Config {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    }
}
