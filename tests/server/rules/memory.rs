//! The resolver over rules and documents that are held in memory, for many cases in little time.

use docpath_core::config::Config;
use docpath_core::id::DocumentId;
use docpath_core::limits::REDIRECT_STEPS;
use docpath_core::path::Path;
use docpath_core::rows::{MatchKind, RedirectRow};
use docpath_routing::layout::{Layout, Router, StoredCollection};
use docpath_routing::outline::{Outline, Visibility};
use docpath_routing::paths::{AssignedPath, Origin};
use docpath_routing::resolve::{
    Candidates, Facts, FormerPath, Lookup, Resolution, Resolver, TrimmedUrl, Verdict,
};
use docpath_routing::rules::{HostPolicy, Rule, RuleIndex, RuleSummary, validate};
use serde_json::Value;

/// A site with the pages `home`, `page` (once `former`) and `deleted`.
pub struct MemorySite {
    router: Router,
    index: RuleIndex,
    stored: Candidates,
}

impl MemorySite {
    pub fn new(config: &str) -> Self {
        let pages = StoredCollection { id: Default::default(), translated_paths: false };
        let layout = Layout::new(&Config::parse(config).unwrap(), |name| (name == "pages").then_some(pages));
        let documents = ["home", "page", "deleted"].map(|path| {
            let (id, deleted) = (DocumentId::generate(), path == "deleted");
            let mut page =
                Outline { id, deleted, visible: !deleted, ever_published: true, ..Outline::default() };
            page.paths.set(&"en".into(), AssignedPath::new(Path::parse(path).unwrap(), Origin::Explicit));
            page.translations.push("en".into());
            page
        });
        let former_paths =
            [("former", &documents[1]), ("deleted", &documents[2])].map(|(path, page)| FormerPath {
                collection: pages.id,
                locale: "en".into(),
                path: Path::parse(path).unwrap(),
                document: page.id,
            });
        let stored = Candidates {
            rules: Vec::new(),
            former_paths: former_paths.map(|former| (former, None)).into(),
            documents: documents.into(),
        };
        Self { router: Router::new(layout, []), index: RuleIndex::default(), stored }
    }

    /// Takes each rule that is valid on its own, so also those that a server refuses as a loop.
    pub fn set_rules(&mut self, bodies: &[Value]) {
        let page = &self.stored.documents[1];
        let rules = bodies.iter().filter_map(|body| {
            let text = |key: &str| body[key].as_str().map(str::to_owned);
            let row = RedirectRow {
                kind: MatchKind::ALL.into_iter().find(|kind| body["match"] == kind.as_str()),
                from: text("from")?,
                to: text("to"),
                status: body["status"].as_u64().map(|status| status.try_into().unwrap()),
                host: text("host"),
                keep_tail: body["keepTail"] != false,
                keep_query: body["keepQuery"] != false,
                all_locales: body["allLocales"] == true,
                only_if_found: body["onlyIfFound"] == true,
                ..RedirectRow::default()
            };
            let (rule, _) = validate(&self.router.current, &row, HostPolicy::Lone, page.created_at).ok()?;
            let follows = rule.host.is_none() && rule.target_key().as_deref() == Some("/page");
            Some(Rule { follows: follows.then(|| (page.id, "en".into())), ..rule })
        });
        let (patterns, literals): (Vec<_>, Vec<_>) = rules.partition(|rule| rule.syntax().is_some());
        let hosts = patterns.iter().chain(&literals).filter_map(|rule| rule.host.clone()).collect();
        let pairs = literals.iter().filter_map(Rule::indexed_pair);
        let query_keys = pairs.filter_map(|pair| Some(pair.split_once('=')?.0.to_owned())).collect();
        self.index =
            RuleIndex::new(RuleSummary { patterns, hosts, query_keys, ..RuleSummary::default() }, None);
        self.stored.rules = literals;
    }

    /// Where `url` redirects to, if it does.
    pub fn location(&self, url: &str) -> Option<String> {
        match self.resolve(url).verdict {
            Verdict::Redirect { location, .. } => Some(location),
            _ => None,
        }
    }

    /// The verdict of `url` as a cache finds it: from the URL without the keys that no rule names.
    pub fn verdict_by_trimming(&self, url: &str) -> Verdict {
        let trimmed = TrimmedUrl::new(url, &self.index);
        let Resolution { mut verdict, written_pairs, .. } = self.resolve(trimmed.as_str());
        if let Verdict::Redirect { location, .. } = &mut verdict
            && let Some(whole) = written_pairs.and_then(|written| trimmed.relocate(location, written))
        {
            *location = whole;
        }
        verdict
    }

    pub fn resolve(&self, url: &str) -> Resolution {
        let (documents, mut facts) = (&self.stored.documents, Facts::default());
        let resolver = Resolver {
            router: &self.router,
            rules: &self.index,
            now: documents[0].created_at,
            visibility: Visibility::Published,
            max_steps: REDIRECT_STEPS,
        };
        loop {
            match resolver.resolve(url, &facts) {
                Ok(resolution) => return resolution,
                Err(Lookup::Holders(_)) => {
                    facts.holders.push(documents.iter().filter(|page| page.visible).collect())
                }
                Err(Lookup::Candidates(query)) => {
                    let is_asked = |rule: &&Rule| {
                        query.exact.iter().chain(&query.prefixes).any(|key| *key == rule.lookup_key())
                    };
                    let rules = self.stored.rules.iter().filter(is_asked).cloned().collect();
                    facts.candidates.push(Candidates { rules, ..self.stored.clone() });
                }
            }
        }
    }
}
