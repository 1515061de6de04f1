//! A site in memory, on which the plan and the resolver run without a database.

use std::cell::Cell;
use std::collections::BTreeMap;

use chrono::DateTime;
use docpath_core::config::Config;
use docpath_core::id::{CollectionId, DocumentId};
use docpath_core::limits::REDIRECT_STEPS;
use docpath_core::locale::Locale;
use docpath_core::path::Path;
use docpath_core::rows::{RedirectRow, Status};
use docpath_core::values::Fields;
use docpath_routing::layout::{Layout, Router, StoredCollection};
use docpath_routing::outline::{Outline, Visibility};
use docpath_routing::resolve::{
    CandidateQuery, Candidates, Facts, FormerPath, Lookup, PathQuery, Resolution, Resolver, Verdict,
};
use docpath_routing::rules::{HostPolicy, Rule, RuleIndex, validate};
use serde_json::value::{RawValue, to_raw_value};
use serde_json::{Value, json};
use uuid::Uuid;

use crate::catalog::{Catalog, Collection};
use crate::error::{DocumentWarning, Result};
use crate::hooks::Hooks;
use crate::model::change_set::{ChangeSet, PathRow};
use crate::model::content::Content;
use crate::model::document::DocumentState;
use crate::model::edit::{Address, Create, Operation, PathChange, Precondition, Saved, Update};
use crate::model::need::{Loaded, Need};
use crate::model::registry::CollectionRow;
use crate::model::sync::Synced;
use crate::model::token::Role;
use crate::plan::diff::{Diff, Diffs};
use crate::plan::edit::{Command, plan};
use crate::plan::shadows::public_paths;
use crate::plan::sync::SyncPlan;
use crate::working_set::{ConflictCheck, Interrupt, PlanOptions, Planned, WorkingSet};

const CONFIG: &str = "
[locales]
available = ['en', 'de', 'de-AT', 'fr']
fallbacks = { de-AT = ['de'] }

[collections.pages]
url_prefix = '/'
use_as_title = 'title'
use_as_path = 'title'
fields = [
  { name = 'title', type = 'text', localized = true },
  { name = 'body', type = 'text', localized = true },
  { name = 'rank', type = 'number' },
  { name = 'related', type = 'relation', collection = 'pages' },
]
";

/// One collection, `pages`, with these further lines in its table.
pub fn catalog(settings: &str) -> Catalog {
    let config = Config::parse(&format!("{CONFIG}{settings}")).unwrap();
    let (id, pages) = (CollectionId(Uuid::from_u128(1)), &config.collections["pages"]);
    let (name, fingerprint, translated_paths) =
        (pages.name.clone(), pages.fingerprint.clone(), pages.localized_paths);
    let row = CollectionRow { id, name, fingerprint, version: 1, nested: pages.nested, translated_paths };
    let layout = Layout::new(&config, |_| Some(StoredCollection { id, translated_paths }));
    Catalog::new(1, config, Router::new(layout, []), &[row], &Hooks::default())
}

/// Values by locale.
pub fn content(values: Value) -> Content {
    serde_json::from_str(&values.to_string()).unwrap()
}

pub fn options() -> PlanOptions {
    let (check, now) = (ConflictCheck::Lookup, DateTime::UNIX_EPOCH);
    PlanOptions {
        check,
        on_conflict: None,
        bulk: false,
        suggests: true,
        validates: true,
        locks_tree: true,
        now,
        seed: 1,
    }
}

pub fn codes(saved: &Saved) -> Vec<&'static str> {
    saved.warnings.iter().map(|warning| warning.code).collect()
}

/// The tables of a database, with their constraints as assertions. Case is folded in ASCII only.
pub struct Memory {
    pub catalog: Catalog,
    /// How many needs it has answered.
    pub lookups: Cell<usize>,
    pub documents: BTreeMap<DocumentId, (DocumentState, Content)>,
    pub rows: BTreeMap<(Locale, Path), PathRow>,
    versions: BTreeMap<(DocumentId, i32), Content>,
    former_paths: Vec<FormerPath>,
    rules: Vec<Rule>,
    index: RuleIndex,
}

impl Memory {
    pub fn new(settings: &str) -> Self {
        Self {
            catalog: catalog(settings),
            lookups: Cell::new(0),
            documents: BTreeMap::new(),
            rows: BTreeMap::new(),
            versions: BTreeMap::new(),
            former_paths: Vec::new(),
            rules: Vec::new(),
            index: RuleIndex::default(),
        }
    }

    pub fn pages(&self) -> &Collection {
        self.catalog.collection("pages").unwrap()
    }

    /// Runs `plan`, and again after each load that it asks for.
    pub fn run<'c, T>(
        &self,
        set: &mut WorkingSet<'c>,
        mut plan: impl FnMut(&mut WorkingSet<'c>) -> Planned<T>,
    ) -> Result<T> {
        for _ in 0..1000 {
            match set.attempt(&mut plan) {
                Ok(planned) => return Ok(planned),
                Err(Interrupt::Refused(error)) => return Err(error),
                Err(Interrupt::Needs(need)) => {
                    let loaded = self.load(&need);
                    set.absorb(need, loaded);
                }
            }
        }
        panic!("the plan keeps asking for more");
    }

    fn load(&self, need: &Need) -> Loaded {
        self.lookups.set(self.lookups.get() + 1);
        let states = |is_asked: &dyn Fn(&DocumentState) -> bool| -> Vec<_> {
            let asked = self.documents.values().filter(|(state, _)| is_asked(state));
            let with_values = matches!(need, Need::Documents(_));
            asked.map(|(state, content)| (state.clone(), with_values.then(|| content.clone()))).collect()
        };
        let mut loaded = Loaded::default();
        match need {
            Need::Documents(ids) | Need::States(ids) => loaded.documents = states(&|s| ids.contains(&s.id)),
            Need::Keys(_, keys) => {
                loaded.documents = states(&|s| s.key.as_ref().is_some_and(|key| keys.contains(key)))
            }
            Need::Children(ids, limit) => {
                loaded.documents = states(&|s| !s.deleted && s.parent.is_some_and(|id| ids.contains(&id)));
                loaded.documents.truncate(*limit);
            }
            Need::HomeKeepers(_) => loaded.documents = states(&|state| state.keeps_home),
            Need::Versions(keys) => {
                let found = keys.iter().filter_map(|key| Some((*key, self.versions.get(key)?.clone())));
                loaded.versions = found.collect();
            }
            Need::Owners(keys) => {
                let rows = keys.iter().map(|key| self.rows.get(&(key.locale.clone(), key.path.clone())));
                loaded.ids = rows.map(|row| Some(row?.document)).collect();
            }
            Need::Twins(_, digests) => loaded.ids = vec![None; digests.len()],
            Need::SourceVersions(_, keys) => loaded.source_versions = vec![None; keys.len()],
            Need::Lock(_) => {}
        }
        loaded
    }

    /// Plans a write and stores it.
    pub fn edit(&mut self, operation: Operation) -> Result<Saved> {
        let new_id = DocumentId(Uuid::from_u128(self.documents.len() as u128 + 1));
        let (collection, precondition) = (self.pages(), &Precondition::None);
        let command =
            Command { collection, operation: &operation, precondition, grant: &Role::Editor.into(), new_id };
        let mut set = WorkingSet::new(&self.catalog, options());
        let mut saved = self.run(&mut set, |set| plan(set, &command))?;
        for (changes, warnings) in self.complete(&mut set) {
            saved.warnings.extend(warnings.into_iter().map(|(_, warning)| warning));
            self.apply(changes);
        }
        Ok(saved)
    }

    /// Plans a sync and stores it, without its source versions.
    pub fn sync(&mut self, documents: &[Value]) -> Result<Vec<Synced>> {
        let mut plan = SyncPlan::new(&self.catalog, Status::Draft);
        for (line, document) in (0..).zip(documents) {
            plan.add(line, serde_json::from_value(document.clone()).unwrap());
        }
        let mut set = WorkingSet::new(&self.catalog, PlanOptions { bulk: true, ..options() });
        let synced = self.run(&mut set, |set| plan.run(set))?;
        self.complete(&mut set).into_iter().for_each(|(changes, _)| self.apply(changes));
        Ok(synced)
    }

    /// In the smallest parts, so that the order between parts is put to the test.
    fn complete(&self, set: &mut WorkingSet<'_>) -> Vec<(ChangeSet, Vec<DocumentWarning>)> {
        let mut diffs = Diffs::take(set, "test", true);
        diffs.paths_in_a_part = 1;
        let found =
            |diff: &Diff<'_>| diff.arrivals.query().map(|query| self.candidates(&query)).unwrap_or_default();
        diffs.map(|diff| (found(&diff), diff)).map(|(found, diff)| diff.complete(&found)).collect()
    }

    fn apply(&mut self, changes: ChangeSet) {
        for (state, content, _) in changes.created {
            assert!(self.documents.insert(state.id, (state, content)).is_none(), "an id is taken");
        }
        for (state, version) in changes.updated {
            let (stored, content) = self.documents.remove(&state.id).unwrap();
            assert_eq!(stored.revision + 1, state.revision);
            self.documents.insert(state.id, (state, version.map_or(content, |(content, _)| content)));
        }
        for old in changes.superseded {
            let earlier = self.versions.insert((old.document, old.version), old.content);
            assert!(earlier.is_none(), "a version is stored twice");
        }
        self.rows.retain(|_, row| !changes.freed.contains(&(row.document, row.locale.clone())));
        for row in changes.claimed {
            let holder = self.rows.insert((row.locale.clone(), row.path.clone()), row);
            assert_eq!(holder, None, "a path is taken");
        }
        for former in changes.remembered {
            self.former_paths.retain(|old| (&old.locale, &old.path) != (&former.locale, &former.path));
            self.former_paths.push(former);
        }
        for (id, document) in changes.hidden_rules {
            self.rules.iter_mut().find(|rule| rule.id == id).unwrap().hidden_by = Some(document);
        }
    }

    /// A document as a read finds it, with those that may shadow it.
    pub fn outline(&self, id: DocumentId, visibility: Visibility) -> Outline {
        let state = &self.documents[&id].0;
        let shared = self.rows.values().filter(|row| {
            (row.translated && row.document != id && self.shows(row, visibility))
                && state.held_paths().any(|(_, path)| *path == row.path)
        });
        let shadowed_by =
            shared.map(|row| public_paths(self.pages(), &self.documents[&row.document].0)).collect();
        Outline { shadowed_by, ..state.outline(visibility) }
    }

    fn shows(&self, row: &PathRow, visibility: Visibility) -> bool {
        visibility == Visibility::Any || (!row.withheld && self.documents[&row.document].0.is_public())
    }

    fn holders(&self, query: &PathQuery) -> Vec<Outline> {
        let rows = query.chain.iter().filter_map(|tag| self.rows.get(&(tag.clone(), query.path.clone())));
        let states = self.documents.values().map(|(state, _)| state);
        let keepers = states.filter(|state| query.path.is_empty() && state.keeps_home);
        let ids = rows.filter(|row| self.shows(row, query.visibility)).map(|row| row.document);
        let outlines = ids.chain(keepers.map(|state| state.id)).map(|id| self.outline(id, query.visibility));
        outlines.filter(|outline| outline.visible).collect()
    }

    fn candidates(&self, query: &CandidateQuery) -> Candidates {
        let is_asked = |locale: &Locale, path: &Path| {
            query.paths.iter().any(|asked| asked.2.eq_ignore_ascii_case(path) && asked.1 == *locale)
        };
        let rules = self.rules.iter().filter(|rule| query.exact.contains(&rule.lookup_key()));
        let former = self.former_paths.iter().filter(|former| is_asked(&former.locale, &former.path));
        let (rules, former_paths): (Vec<_>, Vec<_>) = (rules.cloned().collect(), former.cloned().collect());
        let holders = self.rows.values().filter(|row| is_asked(&row.locale, &row.path));
        let mut ids: Vec<_> = holders.map(|row| row.document).collect();
        ids.extend(former_paths.iter().map(|former| former.document));
        ids.extend(rules.iter().filter_map(|rule| rule.hidden_by));
        ids.sort_unstable();
        ids.dedup();
        let documents = ids.into_iter().map(|id| self.outline(id, query.visibility)).collect();
        let former_paths = former_paths.into_iter().map(|former| (former, None)).collect();
        Candidates { rules, former_paths, documents }
    }

    /// What the public is answered.
    pub fn resolution(&self, url: &str) -> Resolution {
        let resolver = Resolver {
            router: &self.catalog.router,
            rules: &self.index,
            now: options().now,
            visibility: Visibility::Published,
            max_steps: REDIRECT_STEPS,
        };
        let mut facts = Facts::default();
        loop {
            match resolver.resolve(url, &facts) {
                Ok(resolution) => return resolution,
                Err(Lookup::Holders(queries)) => {
                    facts.holders.push(queries.iter().flat_map(|query| self.holders(query)).collect());
                }
                Err(Lookup::Candidates(query)) => facts.candidates.push(self.candidates(&query)),
            }
        }
    }

    /// The status, with the document's path or the location.
    pub fn resolve(&self, url: &str) -> String {
        let Resolution { verdict, reached, .. } = self.resolution(url);
        match verdict {
            Verdict::Document => {
                let (id, locale) = reached.unwrap();
                let outline = self.outline(id, Visibility::Published);
                format!("200 {}", self.pages().layout.path(&outline, &locale).1)
            }
            Verdict::Redirect { status, location } => format!("{status} {location}"),
            Verdict::Gone { status } => status.to_string(),
            Verdict::NotFound => "404".to_owned(),
        }
    }

    /// Adds an exact rule, which follows no document.
    pub fn redirect(&mut self, from: &str, to: &str) {
        let row = RedirectRow { from: from.into(), to: Some(to.into()), ..RedirectRow::default() };
        let layout = &self.catalog.router.current;
        self.rules.push(validate(layout, &row, HostPolicy::Keep, options().now).unwrap().0);
    }

    pub fn create(&mut self, path: Option<&str>, title: &str, status: Status) -> Result<Saved> {
        let (data, path, status) = (titled(title), path.map(str::to_owned), Some(status));
        self.edit(Operation::Create(Create { data, path, status, ..Create::default() }))
    }

    /// Publishes a new document, whose title is its path.
    pub fn publish(&mut self, path: &str) -> DocumentId {
        self.create(Some(path), path, Status::Published).unwrap().document.id
    }

    pub fn rename(&mut self, id: DocumentId, locale: &str, path: &str) -> Result<Saved> {
        let (path, locale) = (Some(path.to_owned()), Some(locale.to_owned()));
        self.edit(Operation::ChangePath(
            id,
            PathChange { address: Address { path, ..Address::default() }, locale },
        ))
    }

    pub fn retitle(&mut self, id: DocumentId, locale: &str, title: &str, status: Status) -> Result<Saved> {
        let (data, locale, status) = (titled(title), Some(locale.to_owned()), Some(status));
        self.edit(Operation::Update(id, Update { data, address: Address::default(), locale, status }))
    }

    /// A document's paths, as in `de ueber, en about`.
    pub fn paths(&self, id: DocumentId) -> String {
        let paths = self.documents[&id].0.paths.iter();
        paths.map(|(locale, path)| format!("{locale} {path}")).collect::<Vec<_>>().join(", ")
    }

    /// The values of a document's published version.
    pub fn published(&self, id: DocumentId) -> Option<&Content> {
        let (state, latest) = &self.documents[&id];
        let number = state.published_version?;
        Some(if number == state.version { latest } else { &self.versions[&(id, number)] })
    }
}

/// Values that consist of a title.
pub fn titled(title: &str) -> Fields {
    Fields::read(json!({"title": title})).unwrap()
}

/// One operation of a patch.
pub fn operation(operation: Value) -> Box<RawValue> {
    to_raw_value(&operation).unwrap()
}
