//! What a document displaces where it arrives: rules, which it hides, and former paths.

use docpath_core::id::{CollectionId, DocumentId, RedirectId};
use docpath_core::locale::Locale;
use docpath_core::path::{Path, fold};
use docpath_core::rows::MatchKind;
use docpath_core::url::UrlKey;
use docpath_routing::outline::Visibility;
use docpath_routing::resolve::{CandidateQuery, Candidates};
use docpath_routing::rules::lookup_keys;
use foldhash::HashMap;

use crate::catalog::Collection;
use crate::error::{DocumentWarning, Warning};

const MAX_NAMED: usize = 20;

/// The paths and the public URLs that documents have and did not have before.
#[derive(Default)]
pub struct Arrivals<'a> {
    pub paths: Vec<(&'a Collection, Locale, Path, DocumentId)>,
    pub urls: Vec<(&'a Collection, UrlKey, DocumentId)>,
}

impl Arrivals<'_> {
    /// What finds all that they may displace, unless there are none.
    pub fn query(&self) -> Option<CandidateQuery> {
        let paths = self.paths.iter().flat_map(|(collection, locale, path, _)| {
            collection.sharing.iter().map(move |id| (*id, locale.clone(), path.clone()))
        });
        let exact = self.urls.iter().flat_map(|(_, key, _)| lookup_keys(key)).collect();
        let query = CandidateQuery {
            exact,
            paths: paths.collect(),
            visibility: Visibility::Any,
            ..CandidateQuery::default()
        };
        (!query.exact.is_empty() || !query.paths.is_empty()).then_some(query)
    }

    /// The rules that are hidden from now on and what to warn of, each with its document.
    ///
    /// `is_moving` tells the documents whose stored paths are out of date.
    pub fn displace(
        &self,
        found: &Candidates,
        is_moving: impl Fn(DocumentId) -> bool,
    ) -> (Vec<(RedirectId, DocumentId)>, Vec<DocumentWarning>) {
        let by_key: HashMap<_, _> =
            self.urls.iter().map(|(own, key, id)| ((own.site.as_str(), key), *id)).collect();
        let (mut hidden, mut displaced, mut alike) = (Vec::new(), Vec::new(), Vec::new());
        for rule in &found.rules {
            let is_exact = rule.kind == MatchKind::Exact && !rule.from.contains('?') && rule.host.is_none();
            let Some(document) = by_key.get(&(&*rule.site, &rule.key)).filter(|_| is_exact) else { continue };
            hidden.push((rule.id, *document));
            let message = format!("the redirect from {} is hidden while this document is public", rule.from);
            displaced.extend(rule.enabled.then_some((message, *document)));
        }

        let mut by_path: HashMap<(CollectionId, &Locale, String), Vec<_>> = HashMap::default();
        for (collection, locale, path, id) in &self.paths {
            for sharing in &collection.sharing {
                by_path.entry((*sharing, locale, fold(path))).or_default().push((
                    collection.redirects,
                    path,
                    *id,
                ));
            }
        }
        let arrived = |collection, locale, path: &Path| {
            by_path.get(&(collection, locale, fold(path))).into_iter().flatten()
        };
        for (former, _) in &found.former_paths {
            let mut takers = arrived(former.collection, &former.locale, &former.path);
            if let Some((_, path, id)) = takers
                .find(|(redirects, path, id)| *redirects && **path == former.path && *id != former.document)
            {
                let message = format!(
                    "{path:?} is a former path of another document, and leads here while this one is published"
                );
                displaced.push((message, *id));
            }
        }
        for other in found.documents.iter().filter(|other| !other.deleted && !is_moving(other.id)) {
            for (locale, held) in other.paths.iter() {
                let twins = arrived(other.collection, locale, held).filter(|(_, path, _)| *path != held);
                alike.extend(twins.map(|(_, path, id)| {
                    (
                        format!("{path:?} differs only in case from {held:?}, the path of another document"),
                        *id,
                    )
                }));
            }
        }
        hidden.sort_unstable();
        hidden.dedup();
        (
            hidden,
            first_few("redirect_displaced", displaced)
                .chain(first_few("path_differs_in_case", alike))
                .collect(),
        )
    }
}

fn first_few(
    code: &'static str,
    mut messages: Vec<(String, DocumentId)>,
) -> impl Iterator<Item = DocumentWarning> {
    messages.sort_unstable();
    messages.dedup_by(|one, other| one.0 == other.0);
    let more = messages.get(MAX_NAMED);
    let more =
        more.map(|(_, id)| (format!("{} more of these are not listed", messages.len() - MAX_NAMED), *id));
    messages.into_iter().take(MAX_NAMED).chain(more).map(move |(message, id)| (id, Warning { code, message }))
}

#[cfg(test)]
mod tests {
    use docpath_core::rows::Status;

    use crate::model::edit::Operation;
    use crate::testing::{Memory, codes};

    #[test]
    fn a_rule_is_hidden_for_as_long_as_the_document_is_public() {
        let mut site = Memory::new("");
        site.redirect("/fr/sale", "https://shop.example/");
        let saved = site.create(Some("sale"), "", Status::Published).unwrap();
        assert_eq!(codes(&saved), ["redirect_displaced"]);
        site.rename(saved.document.id, "en", "offers").unwrap();
        assert_eq!(site.resolve("/fr/sale"), "301 /fr/offers");
        site.edit(Operation::SetStatus(saved.document.id, Status::Draft)).unwrap();
        assert_eq!(site.resolve("/fr/sale"), "301 https://shop.example/");
    }

    #[test]
    fn only_the_paths_of_other_documents_are_warned_of() {
        let mut site = Memory::new("");
        let [first, second] = ["a", "b"].map(|path| site.publish(path));
        assert!(codes(&site.rename(first, "en", "A").unwrap()).is_empty());
        assert_eq!(
            codes(&site.rename(second, "en", "a").unwrap()),
            ["redirect_displaced", "path_differs_in_case"]
        );
    }
}
