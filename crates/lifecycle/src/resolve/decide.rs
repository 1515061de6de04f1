//! Which rule answers a URL. Pure functions over what the store returned.

use docpath_core::path::fold;
use docpath_core::url::{RequestUrl, Route, Target, below};

use super::Rule;
use crate::store::{Lead, RedirectRule, Stored, Visibility};
use crate::{Registered, Site};

/// A path in a collection, as one locale reads it.
pub(super) struct Spot<'a> {
    pub collection: &'a Registered,
    pub locale: &'a str,
    /// The locale in whose chain the path is looked up.
    pub path_locale: &'a str,
    pub path: String,
}

impl<'a> Spot<'a> {
    /// The collection's own URL stands for the default-locale path of its home.
    pub fn new(site: &'a Site, route: Route<'a>) -> Option<Self> {
        let collection = site.collection(&route.collection.name).ok()?;
        let (path_locale, path) = match route.path.as_str() {
            "" => (site.default_locale(), collection.home.clone()?),
            _ => (route.locale, route.path),
        };
        Some(Self { collection, locale: route.locale, path_locale, path })
    }

    /// The one of `holders` whose current path this is: it has no nearer path, and none is nearer.
    pub fn current<'s>(&self, site: &Site, holders: &'s [Stored]) -> Option<&'s Stored> {
        let chain = site.chain(self.path_locale);
        let current = holders.iter().filter(|stored| stored.places.path(chain) == self.path);
        current.min_by_key(|stored| stored.places.nearest(chain).0)
    }
}

/// Everything known about a URL that is no current path.
pub(super) struct Evidence<'a> {
    pub site: &'a Site,
    pub visibility: Visibility,
    pub url: &'a RequestUrl,
    pub spot: Option<&'a Spot<'a>>,
    pub folded_spot: Option<&'a Spot<'a>>,
    /// Documents that have this path as a fallback, behind a nearer one.
    pub holders: &'a [Stored],
    pub leads: &'a [Lead],
}

/// What a URL that is no current path comes to.
pub(super) enum Decision {
    /// A document's canonical URL, where the walk ends.
    Arrive(Rule, u16, Target),
    /// A URL that may redirect again.
    Jump(Rule, u16, Target),
    Gone,
    /// It leads to a document that the reader may not see.
    Draft,
    Nothing,
}

/// The first that applies wins.
pub(super) fn decide(evidence: &Evidence<'_>) -> Decision {
    let former = evidence.former_holder();
    evidence
        .exact_redirect()
        .or_else(|| evidence.arrive_at(Rule::Former, evidence.spot?.locale, former?))
        .or_else(|| evidence.only_other_case())
        .or_else(|| evidence.longest_prefix_redirect())
        .unwrap_or_else(|| former.map_or(Decision::Nothing, unreachable))
}

/// What a way to a document comes to when the reader cannot go there.
fn unreachable(stored: &Stored) -> Decision {
    if stored.deleted && stored.ever_published { Decision::Gone } else { Decision::Draft }
}

impl Evidence<'_> {
    fn redirects(&self, prefix: bool) -> impl Iterator<Item = (&RedirectRule, Option<&Stored>)> {
        self.leads.iter().filter_map(move |lead| match lead {
            Lead::Manual(rule, followed) if rule.prefix == prefix => Some((rule, followed.as_ref())),
            _ => None,
        })
    }

    fn exact_redirect(&self) -> Option<Decision> {
        let (rule, followed) = self.redirects(false).min_by_key(|(rule, _)| rule.key != self.url.key)?;
        Some(self.follow(Rule::Manual, rule, followed, ""))
    }

    fn longest_prefix_redirect(&self) -> Option<Decision> {
        let respelled = self.site.config.respelled(&self.url.key);
        let matches = self.redirects(true).filter_map(|(rule, followed)| {
            let rest = below(&self.url.key, &rule.key).or_else(|| below(respelled.as_ref()?, &rule.key))?;
            Some((rule, followed, rest))
        });
        let (rule, followed, rest) = matches.min_by_key(|(_, _, rest)| rest.len())?;
        Some(self.follow(Rule::Prefix, rule, followed, rest))
    }

    fn follow(&self, kind: Rule, rule: &RedirectRule, followed: Option<&Stored>, rest: &str) -> Decision {
        let Some(Ok(mut target)) = rule.to.as_deref().map(Target::parse) else { return Decision::Gone };
        if let (Some(stored), Some((_, locale))) = (followed, &rule.follows) {
            match self.url_of(stored, locale) {
                Some(url) if rest.is_empty() => {
                    return Decision::Arrive(kind, rule.status, target.moved_to(url));
                }
                None if rest.is_empty() || !stored.ever_published => return unreachable(stored),
                Some(_) => {
                    target = self.site.subtree_target(stored.collection, &stored.places, locale, target)
                }
                None => {}
            }
        }
        Decision::Jump(kind, rule.status, target.descend(rest, self.url.spelling.ends_with('/')))
    }

    /// The document last published at this path, in the nearest locale that remembers one.
    fn former_holder(&self) -> Option<&Stored> {
        let spot = self.spot?;
        self.site.chain(spot.path_locale).iter().find_map(|locale| {
            let behind_nearer =
                self.holders.iter().find(|stored| stored.places.get(locale) == Some(&spot.path));
            behind_nearer.or_else(|| {
                self.leads.iter().find_map(|lead| match lead {
                    Lead::Former(remembered_in, stored) if remembered_in == locale => Some(stored),
                    _ => None,
                })
            })
        })
    }

    fn only_other_case(&self) -> Option<Decision> {
        let spot = self.folded_spot?;
        let (chain, folded) = (self.site.chain(spot.path_locale), fold(&spot.path));
        let mut matches: Vec<_> = self
            .leads
            .iter()
            .filter_map(|lead| match lead {
                Lead::Folded(stored) => Some((stored.places.nearest(chain), stored)),
                _ => None,
            })
            .filter(|((_, path), _)| fold(path) == folded)
            .collect();
        matches.sort_by_key(|((rank, _), _)| *rank);
        let ((_, path), stored) = *matches.first()?;
        let only = matches.iter().all(|((_, other), _)| *other == path);
        self.arrive_at(Rule::Case, spot.locale, only.then_some(stored)?)
    }

    fn arrive_at(&self, rule: Rule, locale: &str, stored: &Stored) -> Option<Decision> {
        Some(Decision::Arrive(rule, 301, Target::canonical(self.url_of(stored, locale)?)))
    }

    /// The document's URL, if the reader may see it.
    fn url_of(&self, stored: &Stored, locale: &str) -> Option<String> {
        let collection = self.site.collection_by_id(stored.collection)?;
        stored.is_visible(self.visibility).then(|| self.site.url(collection, stored, locale))
    }
}
