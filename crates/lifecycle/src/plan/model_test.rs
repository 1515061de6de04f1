//! Random writes on the pure plan, under every policy. After each, what the project promises must hold.
//!
//! `DOCPATH_MODEL_STEPS=1000000` makes that many writes instead of a quick number.

use std::collections::{BTreeMap, BTreeSet};

use docpath_core::id::DocumentId;
use docpath_core::locale::Locale;
use docpath_core::path::Path;
use docpath_core::rows::Status;
use docpath_routing::outline::Visibility;
use docpath_routing::resolve::{Resolution, Verdict};
use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use serde_json::json;

use crate::model::edit::{Address, Create, Move, Moves, Operation, PathChange, Saved, Update};
use crate::rules::tree;
use crate::testing::{Memory, titled};

const QUICK_STEPS: u64 = 4000;
/// Each check looks at every URL so far, so a world is small and short-lived.
const STEPS_PER_WORLD: u64 = 40;
const MAX_DOCUMENTS: usize = 5;
/// Few, so that paths are often reused, shadowed and fought over.
const SEGMENTS: [&str; 4] = ["a", "b", "c", "d"];
const POLICIES: [&[&str]; 9] = [
    &["on_conflict = 'reject'", "on_conflict = 'counter'", "on_conflict = 'random'"],
    &["regenerate = 'never'", "regenerate = 'while_draft'", "regenerate = 'always'"],
    &["untranslated = 'fallback'", "untranslated = 'redirect'", "untranslated = 'not_found'"],
    &["", "nested = true"],
    &["", "localized_paths = true", "localized_paths = true"],
    &["", "", "home = 'a'"],
    &["", "", "", "", "drafts = false"],
    &["", "", "", "", "redirects = false"],
    &["", "", "", "", "", "", "always_unique = true"],
];

/// The URL at which a reader of each locale is shown each document.
type PublicUrls = BTreeMap<(DocumentId, Locale), String>;

#[test]
fn no_write_breaks_a_promise() {
    let steps = std::env::var("DOCPATH_MODEL_STEPS").map_or(QUICK_STEPS, |steps| steps.parse().unwrap());
    let accepted: u64 = (0..steps.div_ceil(STEPS_PER_WORLD)).map(live_through).sum();
    assert!(accepted > steps / 2, "only {accepted} of {steps} writes were accepted");
}

/// Returns how many writes were accepted.
fn live_through(seed: u64) -> u64 {
    let mut rng = StdRng::seed_from_u64(seed);
    let settings = POLICIES.map(|choices| *choices.choose(&mut rng).unwrap()).join("\n");
    let site = Memory::new(&settings);
    let (urls, shown, held) = Default::default();
    let mut world = World { seed, settings, site, writes: Vec::new(), urls, shown, held };
    for _ in 0..STEPS_PER_WORLD {
        let operation = random_write(&world.site, &mut rng);
        world.writes.push(operation.clone());
        match world.site.edit(operation) {
            Ok(saved) => world.check(&saved),
            Err(error) => {
                assert!(!error.is_failure(), "{error}");
                world.writes.pop();
            }
        }
    }
    world.writes.len() as u64
}

fn random_write(site: &Memory, rng: &mut StdRng) -> Operation {
    let (pages, states) = (site.pages(), Vec::from_iter(site.documents.values().map(|(state, _)| state)));
    let [segment, title] = [(); 2].map(|()| *SEGMENTS.choose(rng).unwrap());
    let status = if rng.random_bool(0.7) { Status::Published } else { Status::Draft };
    let parent = states.choose(rng).map(|state| state.id).filter(|_| pages.nested && rng.random_bool(0.7));
    let path_under = |parent: Option<DocumentId>, locale| {
        let above = parent.map(|id| &site.documents[&id].0.paths);
        Some(Path::join(tree::directory(pages, above, locale), segment).to_string())
    };
    let has_room = states.len() < MAX_DOCUMENTS;
    let Some(state) = states.choose(rng).filter(|_| !(has_room && rng.random_bool(0.25))) else {
        let path = path_under(parent, pages.default_locale()).filter(|_| rng.random_bool(0.3));
        let create = Create {
            data: titled(title),
            path,
            parent: parent.map(Into::into),
            status: Some(status),
            ..Create::default()
        };
        return Operation::Create(create);
    };
    let (id, chosen) = (state.id, pages.locales.available.choose(rng).unwrap());
    let locale = if rng.random_bool(0.3) { pages.default_locale() } else { chosen };
    let (tag, path) = (locale.to_string(), path_under(state.parent, locale));
    let change = |address| Operation::ChangePath(id, PathChange { address, locale: Some(tag.clone()) });
    match rng.random_range(0..21) {
        _ if state.deleted => {
            let path = path_under(parent, pages.default_locale());
            Operation::Undelete(id, path.filter(|_| rng.random_bool(0.3)))
        }
        0..4 => change(Address { path, ..Address::default() }),
        4 => change(Address { regenerate: true, ..Address::default() }),
        5..7 if pages.nested => {
            change(Address { parent: Some(parent.map(Into::into)), ..Address::default() })
        }
        7..9 => Operation::SetStatus(id, status),
        9..11 => Operation::SetLocaleStatus(id, tag, [Status::Draft, status][rng.random_range(0..2)]),
        11 => Operation::RemoveTranslation(id, chosen.to_string()),
        12 => Operation::Restore(id, rng.random_range(1..=state.version)),
        13 => Operation::Delete(id),
        14 if has_room => Operation::Duplicate(id),
        15..17 => {
            // A translation of the body alone has no path of its own.
            let field = ["/title", "/body", "/body"].choose(rng);
            let operations =
                vec![crate::testing::operation(json!({"op": "add", "path": field, "value": title}))];
            Operation::Patch { id, locale: Some(tag), operations }
        }
        _ => {
            let path = path.filter(|_| rng.random_bool(0.2));
            let address = Address { path, ..Address::default() };
            let update = Update { data: titled(title), address, locale: Some(tag), status: Some(status) };
            Operation::Update(id, update)
        }
    }
}

struct World {
    seed: u64,
    settings: String,
    site: Memory,
    writes: Vec<Operation>,
    urls: PublicUrls,
    /// Each URL that has shown a document, with the last that it showed, in which locale and by which path.
    shown: BTreeMap<String, (DocumentId, Locale, Path)>,
    /// Each path that a document has had in public, in any locale.
    held: BTreeSet<(Path, DocumentId)>,
}

impl Drop for World {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("seed {}, with {:?}", self.seed, self.settings);
            self.writes.iter().for_each(|write| eprintln!("{write:?}"));
            self.site.documents.values().for_each(|(state, _)| eprintln!("{state:?}"));
        }
    }
}

impl World {
    fn check(&mut self, saved: &Saved) {
        self.check_rows();
        let urls = self.public_urls();
        check_moves(&self.urls, &urls, saved.document.id, &saved.moves);
        self.urls = urls;
        self.shown.iter().for_each(|(url, last)| self.check_old_url(url, last));
    }

    /// The paths table, in which a path is unique, says what the documents do. A child is below its parent.
    fn check_rows(&self) {
        let (site, pages, mut count) = (&self.site, self.site.pages(), 0);
        for (state, _) in site.documents.values().filter(|(state, _)| !state.deleted) {
            for (locale, path) in state.paths.iter() {
                assert_eq!(site.rows[&(locale.clone(), path.clone())].document, state.id);
                count += 1;
            }
            let parent = state.parent.map(|id| &site.documents[&id].0);
            assert!(parent.is_none_or(|parent| !parent.deleted));
            for chain in pages.locales.available.iter().map(|locale| pages.locales.chain(locale)) {
                let above = parent.map(|parent| parent.paths.path(chain).unwrap().as_str());
                assert_eq!(state.paths.path(chain).unwrap().directory(), above);
            }
            let published = site.published(state.id).map(|content| content.locales());
            assert_eq!(published.unwrap_or_default(), state.drafting.published_locales);
        }
        assert_eq!(site.rows.len(), count);
    }

    /// Each URL that a public document is given shows that document.
    fn public_urls(&mut self) -> PublicUrls {
        let (site, layout, mut urls) = (&self.site, &self.site.pages().layout, PublicUrls::new());
        for (state, _) in site.documents.values().filter(|(state, _)| state.is_public()) {
            let (id, outline) = (state.id, site.outline(state.id, Visibility::Published));
            self.held.extend(state.paths.iter().map(|(_, path)| (path.clone(), id)));
            for locale in &layout.locales().available {
                let Some(landing) = layout.landing(&outline, locale).ok().filter(|to| !to.temporary) else {
                    continue;
                };
                let url = landing.url.path;
                let Resolution { verdict, reached, .. } = site.resolution(&url);
                assert_eq!(
                    (verdict, reached.as_ref().map(|to| to.0)),
                    (Verdict::Document, Some(id)),
                    "{url}"
                );
                let home = layout.home.clone().filter(|_| layout.is_home(&outline));
                let path = home.unwrap_or_else(|| Path::unchecked(layout.path(&outline, locale).1));
                self.shown.insert(url.clone(), (id, reached.unwrap().1, path));
                urls.insert((id, locale.clone()), url);
            }
        }
        urls
    }

    /// A URL that was public leads to its document in one hop, unless that is gone or another took the path.
    fn check_old_url(&self, url: &str, (id, locale, path): &(DocumentId, Locale, Path)) {
        if self.urls.get(&(*id, locale.clone())).is_some_and(|current| current == url) {
            return;
        }
        let (site, pages) = (&self.site, self.site.pages());
        let Resolution { verdict, reached, .. } = site.resolution(url);
        let reached = reached.map(|(id, _)| id);
        match &verdict {
            Verdict::Document => panic!("{url} shows a document whose URL it is not"),
            Verdict::Redirect { location, .. } => assert!(
                self.urls.iter().any(|((id, _), url)| Some(*id) == reached && url == location),
                "{url} leads to {location}, which is not the URL of a public document"
            ),
            Verdict::Gone { .. } | Verdict::NotFound => {}
        }
        let mut others = site.documents.keys().filter(|other| *other != id);
        if !pages.redirects || others.any(|other| self.held.contains(&(path.clone(), *other))) {
            return;
        }
        let outline = site.outline(*id, Visibility::Published);
        match pages.layout.landing(&outline, locale) {
            Ok(_) => assert_eq!(reached, Some(*id), "{url} gives {verdict:?}"),
            Err(_) if outline.deleted => assert_eq!(verdict, Verdict::Gone { status: 410 }, "{url}"),
            Err(_) => assert_eq!(verdict, Verdict::NotFound, "{url}"),
        }
    }
}

/// `moves` has exactly the URLs that differ, the document's own first.
fn check_moves(before: &PublicUrls, after: &PublicUrls, own: DocumentId, moves: &Moves) {
    let keys: BTreeSet<_> = before.keys().chain(after.keys()).collect();
    let differing = keys.into_iter().filter(|key| before.get(key) != after.get(key)).map(|key| {
        let (from, to) = (before.get(key).cloned(), after.get(key).cloned());
        Move { document: key.0, locale: key.1.clone(), from, to }
    });
    let mut listed = moves.items.clone();
    assert!(listed.is_sorted_by_key(|item| item.document != own));
    listed.sort_by_key(|item| (item.document, item.locale.clone()));
    assert_eq!((moves.count, &listed), (listed.len(), &differing.collect()));
}
