//! Following URLs to their end, many at a time.

use docpath_core::limits::{PATH_CHARS, PREFIX_SEGMENTS};
use docpath_core::path::fold;
use docpath_core::url::{RequestUrl, Target, encode};
use uuid::Uuid;

use super::decide::{Decision, Evidence, Spot, decide};
use super::{Resolution, Rule, Step, Verdict};
use crate::store::{Lead, PathQuery, Probe, Reader, StoreResult, Stored, Visibility};
use crate::{Basis, Site};

const NOT_FOUND: Verdict = Verdict::NotFound { status: 404 };

/// Resolves URLs against one source.
pub(crate) struct Resolver<'a> {
    pub site: &'a Site,
    pub reader: &'a dyn Reader,
    pub visibility: Visibility,
    pub most_steps: usize,
}

/// One URL's way to its verdict.
#[derive(Default)]
struct Walk {
    /// The request's query string, which is carried over to a location.
    query: Option<String>,
    /// The status of the first redirect, and the latest target.
    redirect: Option<(u16, Target)>,
    looked_again: bool,
    steps: Vec<Step>,
    verdict: Option<Verdict>,
    reached: Option<(Uuid, String)>,
}

/// A URL that a walk has come to.
struct Stop<'a> {
    walk: usize,
    url: RequestUrl,
    spot: Option<Spot<'a>>,
    holders: Vec<Stored>,
}

impl<'a> Resolver<'a> {
    /// A resolution for each URL. `basis` collects what they depend on.
    pub async fn resolve(
        &self,
        urls: &[&str],
        mut basis: Option<&mut Basis>,
    ) -> StoreResult<Vec<Resolution>> {
        let mut walks: Vec<Walk> = urls.iter().map(|_| Walk::default()).collect();
        let mut stops = Vec::with_capacity(urls.len());
        for (index, url) in urls.iter().enumerate() {
            if let Ok(mut url) = RequestUrl::parse(self.site.config.relative(url)) {
                walks[index].query = url.query.take();
                stops.push(self.stop(index, url));
            }
        }
        while !stops.is_empty() {
            let others = self.end_at_current_paths(stops, &mut walks, basis.as_deref_mut()).await?;
            stops = self.follow_leads(others, &mut walks, basis.as_deref_mut()).await?;
        }
        let resolutions = walks.into_iter().map(|walk| Resolution {
            verdict: walk.verdict.unwrap_or(NOT_FOUND),
            steps: walk.steps,
            reached: walk.reached,
        });
        Ok(resolutions.collect())
    }

    fn stop(&self, walk: usize, url: RequestUrl) -> Stop<'a> {
        let spot = self.site.config.route(&url.key).and_then(|route| Spot::new(self.site, route));
        Stop { walk, url, spot: spot.filter(fits), holders: Vec::new() }
    }

    fn query(&self, spot: &Spot<'_>, path: String) -> PathQuery {
        self.site.path_query(spot.collection, spot.path_locale, path, self.visibility)
    }

    /// Ends the walks that stand at a current path, and returns the other stops.
    async fn end_at_current_paths(
        &self,
        stops: Vec<Stop<'a>>,
        walks: &mut [Walk],
        mut basis: Option<&mut Basis>,
    ) -> StoreResult<Vec<Stop<'a>>> {
        let spots = stops.iter().filter_map(|stop| stop.spot.as_ref());
        let queries = spots.map(|spot| self.query(spot, spot.path.clone())).collect();
        let mut answers = self.reader.holders_of(queries).await?.into_iter();
        let mut others = Vec::new();
        for mut stop in stops {
            if let Some(spot) = &stop.spot {
                stop.holders = answers.next().unwrap_or_default();
                if let Some(basis) = &mut basis {
                    basis.on_path(spot.collection.id, &spot.path);
                    stop.holders.iter().for_each(|stored| basis.on_document(stored));
                }
                if let Some(stored) = spot.current(self.site, &stop.holders) {
                    self.reach(&mut walks[stop.walk], &stop.url, spot, stored);
                    continue;
                }
            }
            others.push(stop);
        }
        Ok(others)
    }

    fn reach(&self, walk: &mut Walk, url: &RequestUrl, spot: &Spot<'_>, stored: &Stored) {
        let document = self.site.document(spot.collection, stored, spot.locale);
        let is_canonical = encode(&url.spelling[1..]) == document.url;
        walk.note(url, if is_canonical { Rule::Current } else { Rule::Canonical });
        walk.reached = Some((stored.id, spot.locale.to_owned()));
        if is_canonical && walk.redirect.is_none() {
            let alternates = self.site.alternates(spot.collection, stored);
            walk.verdict = Some(Verdict::Document { status: 200, document: Box::new(document), alternates });
        } else {
            walk.head_for(301, Target::canonical(document.url));
            walk.end();
        }
    }

    /// Decides each stop, and returns those that walks go on to.
    async fn follow_leads(
        &self,
        stops: Vec<Stop<'a>>,
        walks: &mut [Walk],
        mut basis: Option<&mut Basis>,
    ) -> StoreResult<Vec<Stop<'a>>> {
        let folded_spot =
            |stop: &Stop<'_>| Spot::new(self.site, self.site.config.route_folded(&stop.url.key)?);
        let folded_spots: Vec<_> = stops.iter().map(|stop| folded_spot(stop).filter(fits)).collect();
        let probes: Vec<_> =
            stops.iter().zip(&folded_spots).map(|(stop, folded)| self.probe(stop, folded.as_ref())).collect();
        if let Some(basis) = &mut basis {
            probes.iter().for_each(|probe| depend_on_probe(basis, probe));
        }
        let answers = self.reader.leads(probes).await?;
        let mut next = Vec::new();
        for ((stop, folded_spot), leads) in stops.into_iter().zip(&folded_spots).zip(answers) {
            if let Some(basis) = &mut basis {
                leads.iter().filter_map(Lead::document).for_each(|stored| basis.on_document(stored));
            }
            let decision = decide(&Evidence {
                site: self.site,
                visibility: self.visibility,
                url: &stop.url,
                spot: stop.spot.as_ref(),
                folded_spot: folded_spot.as_ref(),
                holders: &stop.holders,
                leads: &leads,
            });
            let url = walks[stop.walk].take(stop.url, decision, self.most_steps);
            next.extend(url.map(|url| self.stop(stop.walk, url)));
        }
        Ok(next)
    }

    fn probe(&self, stop: &Stop<'_>, folded: Option<&Spot<'_>>) -> Probe {
        let mut exact = vec![stop.url.key.clone()];
        exact.extend(self.site.config.respelled(&stop.url.key));
        let mut prefixes = vec![String::new()];
        for key in &exact {
            let ends = key.match_indices('/').map(|(end, _)| end).chain([key.len()]);
            prefixes.extend(ends.take(PREFIX_SEGMENTS).map(|end| key[..end].to_owned()));
        }
        let remembering = stop.spot.as_ref().filter(|spot| spot.collection.redirects);
        Probe {
            exact,
            prefixes,
            former: remembering.map(|spot| self.query(spot, spot.path.clone())),
            folded: folded.map(|spot| self.query(spot, fold(&spot.path))),
            visibility: self.visibility,
        }
    }
}

fn fits(spot: &Spot<'_>) -> bool {
    spot.path.chars().count() <= PATH_CHARS
}

fn depend_on_probe(basis: &mut Basis, probe: &Probe) {
    probe.exact.iter().chain(&probe.prefixes).for_each(|key| basis.on_redirect(key));
    probe.folded.iter().for_each(|query| basis.on_path(query.collection, &query.path));
}

impl Lead {
    fn document(&self) -> Option<&Stored> {
        match self {
            Self::Manual(_, followed) => followed.as_ref(),
            Self::Former(_, stored) | Self::Folded(stored) => Some(stored),
        }
    }
}

impl Walk {
    fn note(&mut self, url: &RequestUrl, rule: Rule) {
        self.steps.push(Step { url: encode(&url.key), rule });
    }

    fn head_for(&mut self, status: u16, target: Target) {
        let (first_status, earlier) = self.redirect.take().unzip();
        self.redirect = Some((first_status.unwrap_or(status), target.following(earlier)));
    }

    /// Ends at the latest target, if there was a redirect.
    fn end(&mut self) {
        self.verdict = self.redirect.take().map(|(status, target)| Verdict::Redirect {
            status,
            location: target.with_query(self.query.take()).to_string(),
        });
    }

    /// Acts on a decision, and returns the URL to go on to.
    fn take(&mut self, url: RequestUrl, decision: Decision, most_steps: usize) -> Option<RequestUrl> {
        let (rule, status, target, goes_on) = match decision {
            Decision::Arrive(rule, status, target) => (rule, status, target, false),
            Decision::Jump(rule, status, target) => (rule, status, target, true),
            Decision::Gone => {
                self.note(&url, Rule::Gone);
                self.verdict = Some(Verdict::Gone { status: 410 });
                return None;
            }
            Decision::Draft => {
                self.note(&url, Rule::Draft);
                return None;
            }
            Decision::Nothing => {
                self.note(&url, Rule::None);
                self.end();
                return None;
            }
        };
        let next = target.on_site();
        // A document can arrive at the URL between the two round trips. It must not redirect to itself.
        let arrived_here = !goes_on && next.as_ref().is_some_and(|next| next.key == url.key);
        if arrived_here && !std::mem::replace(&mut self.looked_again, true) {
            return Some(url);
        }
        let here = encode(&url.key);
        if arrived_here || self.steps.len() == most_steps || self.steps.iter().any(|step| step.url == here) {
            self.note(&url, Rule::TooManySteps);
            return None;
        }
        self.note(&url, rule);
        self.head_for(status, target);
        let next = next.filter(|_| goes_on);
        if next.is_none() {
            self.end();
        }
        next
    }
}
