//! Following a URL to the end of its redirects.

use chrono::{DateTime, Utc};
use docpath_core::id::DocumentId;
use docpath_core::limits::REDIRECT_STEPS;
use docpath_core::locale::Locale;
use docpath_core::url::{Host, RequestUrl, Target};

use super::claims::{claims, current_holder, holder_queries, probes};
use super::decide::{Action, Decision, Evidence, Hop, decide, served};
use super::facts::{CandidateQuery, Candidates, Facts, Lookup};
use super::matching::{RuleKeys, RuleMatch};
use super::verdict::{Resolution, Step, StepKind, Verdict, collapse};
use crate::layout::{Address, HostRole, Router};
use crate::outline::{Outline, Visibility};
use crate::query::Query;
use crate::rules::RuleIndex;

/// URLs that one resolve looks at. Rules with `onlyIfFound` could otherwise branch without end.
const MAX_URLS_TRIED: usize = 40;

/// Resolves URLs by one state of the layouts and the rules, at one moment.
#[derive(Clone, Copy)]
pub struct Resolver<'a> {
    /// The layouts.
    pub router: &'a Router,
    /// The rules that are held in memory.
    pub rules: &'a RuleIndex,
    /// The moment, for rules that have a time.
    pub now: DateTime<Utc>,
    /// What may be seen.
    pub visibility: Visibility,
    /// How many redirects to follow.
    pub max_steps: usize,
}

/// The redirects so far.
#[derive(Clone, Default)]
struct RedirectChain {
    steps: Vec<Step>,
    /// Each URL that has redirected, with its host and query.
    visited: Vec<RequestUrl>,
    /// The status of the whole chain, and the latest target.
    redirect: Option<(u16, Target)>,
    /// The keys that the targets so far have put in the query.
    written_keys: Vec<Vec<u8>>,
    /// Whether a rule has dropped the visitor's query.
    dropped_query: bool,
    looked_again: bool,
}

/// Where a chain has ended.
struct End {
    chain: RedirectChain,
    /// None for the latest target if there is one, and else for `not_found`.
    verdict: Option<Verdict>,
    reached: Option<(DocumentId, Locale)>,
}

/// One run over the facts.
struct Run<'a, 'f, Document> {
    resolver: Resolver<'a>,
    holders: std::slice::Iter<'a, Vec<Document>>,
    candidates: std::slice::Iter<'a, Candidates>,
    finds_nothing: &'f mut dyn FnMut(&Lookup) -> bool,
    tried: usize,
    /// Whether the first URL was answered by a rule for its host.
    by_host_rule: bool,
    /// Whether some way was given up as a loop, or as too long.
    gave_up: bool,
}

impl<'a> Resolver<'a> {
    /// What `url` comes to, or what must be added to `facts` first.
    pub fn resolve<Document: AsRef<Outline>>(
        self,
        url: &str,
        facts: &'a Facts<Document>,
    ) -> Result<Resolution, Lookup> {
        self.resolve_skipping(url, facts, &mut |_| false)
    }

    /// The same, but it goes on past a lookup that `finds_nothing`.
    ///
    /// Before another run, `facts` must get an empty answer for each of those.
    pub fn resolve_skipping<Document: AsRef<Outline>>(
        self,
        url: &str,
        facts: &'a Facts<Document>,
        finds_nothing: &mut dyn FnMut(&Lookup) -> bool,
    ) -> Result<Resolution, Lookup> {
        let Ok(url) = RequestUrl::parse(url) else {
            let url = url.chars().take(200).collect();
            let steps = vec![Step { url, kind: StepKind::Unreadable, rule: None, document: None }];
            return Ok(Resolution {
                verdict: Verdict::NotFound,
                steps,
                reached: None,
                site: String::new(),
                written_pairs: None,
            });
        };
        let (holders, candidates) = (facts.holders.iter(), facts.candidates.iter());
        let mut run = Run {
            resolver: self,
            holders,
            candidates,
            finds_nothing,
            tried: 0,
            by_host_rule: false,
            gave_up: false,
        };
        let (asked, mut resolution) = run.answer(url)?;
        if run.browser_loops(&asked, &resolution)? {
            let again =
                resolution.steps.first().map(|first| Step { kind: StepKind::TooManySteps, ..first.clone() });
            resolution.steps.extend(again);
            (resolution.verdict, resolution.reached, resolution.written_pairs) =
                (Verdict::NotFound, None, None);
        }
        Ok(resolution)
    }
}

impl<'a, Document: AsRef<Outline>> Run<'a, '_, Document> {
    /// What one request comes to.
    fn answer(&mut self, url: RequestUrl) -> Result<(Address<'a>, Resolution), Lookup> {
        (self.by_host_rule, self.gave_up) = (false, false);
        let mut asked = self.resolver.router.locate(url);
        let mut end = self.walk(&asked, RedirectChain::default())?;
        // Without a known host, a base path is taken for one only if the URL means nothing else.
        if let [Step { kind: StepKind::None, .. }] = end.chain.steps[..]
            && let Some(below) = asked.below_base_path().filter(|_| asked.role.is_none())
        {
            end = self.walk(&below, RedirectChain::default())?;
            asked = below;
        }
        let written_pairs = end.chain.written_pairs().filter(|_| end.verdict.is_none());
        let End { chain: RedirectChain { steps, redirect, .. }, verdict, reached } = end;
        let verdict = verdict.unwrap_or_else(|| match redirect {
            Some((status, target)) => Verdict::Redirect { status, location: self.location(&asked, target) },
            None => Verdict::NotFound,
        });
        let site = asked.site().map(|site| site.config.name.clone()).unwrap_or_default();
        Ok((asked, Resolution { verdict, steps, reached, site, written_pairs }))
    }

    /// Whether a browser that follows the answer keeps coming back to the host that it asked.
    fn browser_loops(&mut self, first: &Address<'_>, answer: &Resolution) -> Result<bool, Lookup> {
        let (mut next, mut requests) = (self.unwalked_request(first, first, answer), Vec::new());
        while let Some(url) = next {
            // Past this limit no loop can be ruled out.
            if self.tried >= MAX_URLS_TRIED {
                return Ok(true);
            }
            if requests.len() == REDIRECT_STEPS || requests.contains(&url) {
                return Ok(requests.iter().any(|request: &RequestUrl| request.host == first.url.host));
            }
            requests.push(url.clone());
            let (asked, answer) = self.answer(url)?;
            next = self.unwalked_request(first, &asked, &answer);
        }
        Ok(false)
    }

    /// The browser's next request, if that reaches docpath and may be answered otherwise than the walk was.
    ///
    /// A walk takes no target on an unknown host for this site, but a request on that host is. Nor
    /// does it hold the canonical spelling of a URL against the rules with a query. And where it gave
    /// up a way, it passed over an `onlyIfFound` rule that a fresh request may take.
    fn unwalked_request(
        &self,
        first: &Address<'_>,
        asked: &Address<'_>,
        answer: &Resolution,
    ) -> Option<RequestUrl> {
        let (Resolver { router, rules, .. }, Verdict::Redirect { location, .. }) =
            (self.resolver, &answer.verdict)
        else {
            return None;
        };
        let target = Target::parse(location).ok()?;
        let host = if target.is_path() { asked.url.host.clone() } else { target.host() };
        let differs_by_host =
            host.as_ref().filter(|host| router.site_of(host).is_none()).is_some_and(|host| {
                let is_walked =
                    target.is_path() && !self.host_of_unknown().is_some_and(|main| rules.names_host(main));
                rules.names_host(host) || (first.url.host.as_ref() == Some(host) && !is_walked)
            });
        let differs_by_query = answer.last_kind() == StepKind::Canonical
            && !rules.named_pairs(target.query.as_deref()).is_empty();
        let is_ours =
            host == first.url.host || host.as_ref().is_none_or(|host| router.site_of(host).is_some());
        (differs_by_host || differs_by_query || (self.gave_up && is_ours))
            .then(|| Some(RequestUrl { host, ..target.request()? }))?
    }

    fn walk(&mut self, address: &Address<'a>, chain: RedirectChain) -> Result<End, Lookup> {
        let Resolver { router, rules, now, visibility, .. } = self.resolver;
        self.tried += 1;
        self.gave_up |= self.tried >= MAX_URLS_TRIED;
        let named_pairs = rules.named_pairs(address.url.query.as_deref());
        let has_host_rules = !matches!(address.role, Some(HostRole::Main | HostRole::Locale))
            && address.url.host.as_ref().is_some_and(|host| rules.names_host(host));
        if !address.is_served() && !has_host_rules {
            return Ok(chain.end(None));
        }

        let mut current = None;
        if let Some(route) = router.route(address) {
            let holders = match self.holders.next() {
                Some(holders) => holders.as_slice(),
                None => self.skip(Lookup::Holders(holder_queries(&route, visibility)), &[][..])?,
            };
            current = current_holder(&route, holders.iter().map(AsRef::as_ref))
                .filter(|(collection, document)| collection.admits(document, route.locale).is_ok())
                .map(|(_, document)| (document, route.locale));
        }
        if let Some((document, locale)) = current.filter(|_| named_pairs.is_empty() && !has_host_rules) {
            return Ok(self.serve(address, chain, document, locale));
        }

        let (readings, keys) = (router.readings(address), RuleKeys::new(router, address));
        let candidates = match self.candidates.next() {
            Some(candidates) => candidates,
            None => {
                let mut query =
                    CandidateQuery { paths: probes(&readings), visibility, ..CandidateQuery::default() };
                keys.add_to(&mut query, &named_pairs);
                self.skip(Lookup::Candidates(query), Candidates::NONE)?
            }
        };
        let evidence = Evidence {
            router,
            now,
            address,
            origin: &chain.origin_of(address),
            current: current.map(|(document, _)| document),
            claims: &claims(&router.current, &readings, candidates),
            rules: &keys.matches(rules, candidates),
            candidates,
        };
        for decision in decide(&evidence) {
            let by_host =
                |found: &RuleMatch<'_>| Some(found.rule.id) == decision.rule && found.rule.host.is_some();
            let by_host_rule = chain.steps.is_empty() && evidence.rules.iter().any(by_host);
            let end = match (&decision.action, current) {
                (Action::Serve, Some((document, locale))) => {
                    Some(self.serve(address, chain.clone(), document, locale))
                }
                _ => self.act(address, chain.clone(), &decision)?,
            };
            if let Some(end) = end {
                self.by_host_rule |= by_host_rule;
                return Ok(end);
            }
        }
        Ok(chain.end(None))
    }

    /// `nothing` if that is known to be the answer to `lookup`. Otherwise the run ends, and asks for it.
    fn skip<T>(&mut self, lookup: Lookup, nothing: T) -> Result<T, Lookup> {
        if (self.finds_nothing)(&lookup) { Ok(nothing) } else { Err(lookup) }
    }

    /// Ends at a document's current path: with the document itself, if that is the URL that was asked for.
    fn serve(
        &self,
        address: &Address<'_>,
        mut chain: RedirectChain,
        document: &Outline,
        locale: &Locale,
    ) -> End {
        let collection = self.resolver.router.current.collection(document.collection);
        let Some(landing) = collection.and_then(|collection| collection.landing(document, locale).ok())
        else {
            return chain.end(None);
        };
        let (decision, is_canonical) = (served(document), address.is(&landing.url));
        chain.note(address, &decision, if is_canonical { StepKind::Current } else { StepKind::Canonical });
        let is_asked = is_canonical && chain.redirect.is_none();
        let target = || Target { query: address.url.query.clone(), ..landing.url.target() };
        match &mut chain.redirect {
            _ if is_asked => {}
            // Another spelling is no step of its own.
            Some((_, latest)) if !landing.temporary => *latest = std::mem::take(latest).moved_to(target()),
            _ => chain.head_for(if landing.temporary { 302 } else { 301 }, target()),
        }
        End {
            reached: Some((document.id, locale.clone())),
            ..chain.end(is_asked.then_some(Verdict::Document))
        }
    }

    /// Carries out a decision, unless its condition does not hold.
    fn act(
        &mut self,
        address: &Address<'a>,
        mut chain: RedirectChain,
        decision: &Decision,
    ) -> Result<Option<End>, Lookup> {
        let verdict = match &decision.action {
            Action::Redirect(hop) => return self.take(address, chain, decision, hop).map(Some),
            Action::RedirectIfFound(_) if self.tried >= MAX_URLS_TRIED => return Ok(None),
            Action::RedirectIfFound(hop) => {
                return Ok(
                    Some(self.take(address, chain, decision, hop)?).filter(|end| end.reached.is_some())
                );
            }
            Action::GoneUnlessRedirected(hop) => {
                let (next, kind) =
                    (chain.steps.len() + 1, decision.rule.map_or(StepKind::Former, |_| StepKind::Manual));
                if !self.leads_back(address, &hop.target) && self.tried < MAX_URLS_TRIED {
                    let end =
                        self.take(address, chain.clone(), &Decision { kind, ..decision.clone() }, hop)?;
                    let by_rule = |step: &Step| step.rule.is_some() && step.kind.answers();
                    if end.chain.steps.get(next).is_some_and(by_rule)
                        && end.verdict != Some(Verdict::NotFound)
                    {
                        return Ok(Some(end));
                    }
                }
                Some(Verdict::Gone { status: 410 })
            }
            Action::Gone(status) => Some(Verdict::Gone { status: *status }),
            Action::Conceal => Some(Verdict::NotFound),
            // A host that has only rules is another's site, for all that they leave out.
            Action::Nothing if !address.is_served() => return Ok(Some(chain.end(None))),
            Action::Nothing | Action::Serve => None,
        };
        chain.note(address, decision, decision.kind);
        Ok(Some(chain.end(verdict)))
    }

    /// Follows one redirect, and all that come after it.
    fn take(
        &mut self,
        address: &Address<'a>,
        mut chain: RedirectChain,
        decision: &Decision,
        hop: &Hop,
    ) -> Result<End, Lookup> {
        // A document can arrive at the URL between the two lookups. It must not redirect to itself.
        let leads_back = hop.arrives_in.is_some() && self.leads_back(address, &hop.target);
        if leads_back && !std::mem::replace(&mut chain.looked_again, true) {
            return self.walk(address, chain);
        }
        if leads_back || chain.steps.len() == self.resolver.max_steps || chain.visited.contains(&address.url)
        {
            self.gave_up = true;
            chain.note(address, decision, StepKind::TooManySteps);
            return Ok(chain.end(Some(Verdict::NotFound)));
        }
        chain.note(address, decision, decision.kind);
        chain.visited.push(address.url.clone());
        chain.head_for(hop.status, hop.target.clone());
        chain.dropped_query |= hop.written_query.is_none();
        chain
            .written_keys
            .extend(hop.written_query.iter().flat_map(Query::pairs).map(|pair| pair.key().to_vec()));
        // Only a rule with a query comes before the document at its own URL.
        let arrived = hop
            .arrives_in
            .clone()
            .filter(|_| self.resolver.rules.named_pairs(hop.target.query.as_deref()).is_empty());
        match (arrived, self.resolver.router.locate_target(&hop.target, address)) {
            // An unknown host is not this site, so its rules are followed only to find a loop.
            (None, Some(next)) if next.role.is_none() && hop.names_host => {
                let further = self.walk(&next, chain.clone())?;
                let loops =
                    further.chain.steps.last().is_some_and(|step| step.kind == StepKind::TooManySteps);
                Ok(if loops { further } else { chain.end(None) })
            }
            (None, Some(next)) => self.walk(&next, chain),
            (arrived, _) => Ok(End { reached: decision.document.zip(arrived), ..chain.end(None) }),
        }
    }

    /// Whether a browser that follows `target` asks for `address` again.
    fn leads_back(&self, address: &Address<'_>, target: &Target) -> bool {
        self.resolver.router.locate_target(target, address).is_some_and(|next| {
            let same_host = next.url.host == address.url.host
                || (address.role.is_none()
                    && address.is_served()
                    && !address.url.host.as_ref().is_some_and(|host| self.resolver.rules.names_host(host))
                    && self.host_of_unknown() == next.url.host.as_ref());
            let same_base = address.role.is_none()
                || (address.has_base_path, address.outdated) == (next.has_base_path, next.outdated);
            same_host
                && same_base
                && (&next.url.key, &next.url.query) == (&address.url.key, &address.url.query)
        })
    }

    fn host_of_unknown(&self) -> Option<&'a Host> {
        self.resolver.router.current.sites[0].main_host()
    }

    /// A path if the target is on the host that was asked, and else the whole URL.
    fn location(&self, asked: &Address<'_>, mut target: Target) -> String {
        let stands_in = asked.role.is_none() && !self.by_host_rule;
        let host = if stands_in { self.host_of_unknown() } else { asked.url.host.as_ref() };
        let is_same = |(own, asked_host): (Host, &Host)| {
            own == *asked_host || (asked.role.is_some() && own == asked_host.name())
        };
        if target.host().zip(host).is_some_and(is_same) {
            let base = asked.site().and_then(|site| site.config.base_url.as_ref());
            let lacks_base = !asked.has_base_path && (stands_in || asked.role == Some(HostRole::Main));
            let base_path = base.filter(|_| lacks_base).map(|base| base.path.encode()).unwrap_or_default();
            let rest = target.path.strip_prefix(base_path.trim_end_matches('/'));
            if let Some(rest) =
                rest.filter(|rest| rest.is_empty() || (rest.starts_with('/') && !rest.starts_with("//")))
            {
                target.path = if rest.is_empty() { "/".to_owned() } else { rest.to_owned() };
                target.origin.clear();
            }
        }
        target.to_string()
    }
}

impl RedirectChain {
    fn note(&mut self, address: &Address<'_>, decision: &Decision, kind: StepKind) {
        let mut url = address.url.key.encode();
        if address.role == Some(HostRole::Locale) || !address.is_served() {
            url.insert_str(0, &self.origin_of(address));
        }
        self.steps.push(Step { url, kind, rule: decision.rule, document: decision.document });
    }

    /// The scheme and host of the URL at which the chain stands. A request does not tell its scheme.
    fn origin_of(&self, address: &Address<'_>) -> String {
        let Some(host) = &address.url.host else { return String::new() };
        let reached_by =
            self.redirect.as_ref().map(|(_, target)| &target.origin).filter(|origin| !origin.is_empty());
        let mut configured = address.site().into_iter().flat_map(|site| site.config.locale_urls.values());
        let known = reached_by.or_else(|| Some(&configured.find(|url| url.host == *host)?.origin));
        known.cloned().unwrap_or_else(|| format!("https://{host}"))
    }

    /// A browser keeps the fragment of an earlier step, unless a later one has its own.
    fn head_for(&mut self, status: u16, mut target: Target) {
        let (first, earlier) = self.redirect.take().unzip();
        target.fragment = target.fragment.or_else(|| earlier?.fragment);
        self.redirect = Some((first.map_or(status, |first| collapse(first, status)), target));
    }

    /// A written key takes the place of the visitor's, so every pair that has one is a rule's.
    fn written_pairs(&self) -> Option<usize> {
        let (_, target) = self.redirect.as_ref().filter(|_| !self.dropped_query)?;
        let query = Query::parse(target.query.as_deref().unwrap_or_default());
        Some(
            query.pairs().iter().filter(|pair| self.written_keys.iter().any(|key| key == pair.key())).count(),
        )
    }

    fn end(self, verdict: Option<Verdict>) -> End {
        End { chain: self, verdict, reached: None }
    }
}
