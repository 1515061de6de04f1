//! The documents of a site, and every URL at which one of them has been served.

use std::collections::{BTreeMap, BTreeSet};

use rand::RngExt;
use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use serde_json::{Value, json};

use super::changes::{Dials, Kind};
use crate::support::{Doc, Server, summary, text};

const MAX_DOCUMENTS: usize = 8;

struct Document {
    id: String,
    kind: Kind,
    published: bool,
    deleted: bool,
    /// A post and a note with one path. Either may take the other's URLs, and neither is edited.
    twin: Option<usize>,
}

#[derive(Default)]
pub struct Ledger {
    pub dials: Dials,
    documents: Vec<Document>,
    /// By absolute URL, the document that was last served there.
    urls: BTreeMap<String, usize>,
    /// No segment is used twice, so a URL has one rightful document.
    segments: usize,
}

impl Ledger {
    fn handle(&self, server: &Server, index: usize) -> Option<Doc> {
        let document = &self.documents[index];
        Some(server.doc(json!({"id": document.id, "collection": self.dials.name(document.kind)?})))
    }

    /// Makes a random edit. `None` if the dice chose one that does not apply.
    pub fn edit(&mut self, server: &Server, rng: &mut StdRng) -> Option<String> {
        self.segments += 1;
        let segment = format!("s{}{}", self.segments, if rng.random_bool(0.2) { ".html" } else { "" });
        // The last places are kept for notes, whose collection comes later.
        let room = MAX_DOCUMENTS - if self.dials.name(Kind::Note).is_some() { 0 } else { 3 };
        if self.documents.len() < 4 || (self.documents.len() < room && rng.random_bool(0.5)) {
            return self.create(server, &segment, rng);
        }
        let index = rng.random_range(0..self.documents.len());
        let (doc, locale) = (self.handle(server, index)?, *self.dials.locales().choose(rng)?);
        let document = Some(&mut self.documents[index]).filter(|document| document.twin.is_none())?;
        let locale = if document.kind == Kind::Post { "en" } else { locale };
        match rng.random_range(0..8) {
            _ if document.deleted => {
                doc.undelete().ok();
                document.deleted = false;
            }
            0..=3 => {
                let path = doc.read(locale)["path"].take();
                let directory = text(&path).rsplit_once('/').map(|(directory, _)| format!("{directory}/"));
                doc.rename_in(locale, &format!("{}{segment}", directory.unwrap_or_default()));
            }
            4 | 5 => {
                doc.retitle(locale, &segment, "published");
                document.published = true;
            }
            6 => {
                document.published ^= true;
                doc.set_status(if document.published { "published" } else { "draft" });
            }
            _ if document.kind == Kind::Page => return None,
            _ => {
                doc.delete();
                document.deleted = true;
            }
        }
        Some(format!("edit {index} in {locale}: {segment}"))
    }

    fn create(&mut self, server: &Server, segment: &str, rng: &mut StdRng) -> Option<String> {
        let kind = *[Kind::Post, Kind::Page, Kind::Page, Kind::Note, Kind::Note].choose(rng)?;
        let collection = self.dials.name(kind)?;
        let mut body = json!({"status": "published", "data": {"title": segment}});
        let other = (!self.documents.is_empty()).then(|| rng.random_range(0..self.documents.len()));
        let other = other.filter(|other| self.is_public(*other) && self.documents[*other].twin.is_none());
        let mut twin = None;
        match other.map(|other| (kind, self.documents[other].kind, other)) {
            Some((Kind::Page, Kind::Page, parent)) => body["parent"] = json!(self.documents[parent].id),
            Some((Kind::Note, Kind::Post, post)) => {
                body["path"] = self.handle(server, post)?.read("en")["path"].take();
                twin = Some(post);
            }
            _ => {}
        }
        let reply = server.try_create(collection, body.clone());
        if twin.is_some() && reply.status == 409 {
            return None;
        }
        let id = text(&reply.expect(201)["id"]).to_owned();
        if let Some(post) = twin {
            self.documents[post].twin = Some(self.documents.len());
        }
        self.documents.push(Document { id, kind, published: true, deleted: false, twin });
        Some(format!("create {} in {collection}: {body}", self.documents.len() - 1))
    }

    fn is_gone(&self, index: usize) -> bool {
        self.documents[index].deleted || self.dials.name(self.documents[index].kind).is_none()
    }

    fn is_public(&self, index: usize) -> bool {
        self.documents[index].published && !self.is_gone(index)
    }

    /// Notes the URL of each public document in each locale, and returns them.
    pub fn note_current_urls(&mut self, server: &Server) -> BTreeSet<String> {
        let mut current = BTreeMap::new();
        for index in (0..self.documents.len()).filter(|index| self.is_public(*index)) {
            let doc = self.handle(server, index).unwrap();
            for locale in self.dials.locales() {
                let url = text(&doc.read(locale)["absoluteUrl"]).to_owned();
                assert_eq!(current.insert(url, index), None);
            }
        }
        let urls = Vec::from_iter(current.keys());
        for ((url, index), verdict) in current.iter().zip(server.anonymous.resolve_all(&urls)) {
            assert_eq!(verdict["document"]["id"], self.documents[*index].id, "{url}: {verdict}");
        }
        self.urls.extend(current.clone());
        current.into_keys().collect()
    }

    /// Checks that each URL leads to its document in one hop, or that the document is not public.
    ///
    /// Returns each one's [`answer`].
    pub fn check(&self, server: &Server) -> BTreeMap<String, String> {
        let urls = Vec::from_iter(self.urls.keys());
        let first = server.anonymous.resolve_all(&urls);
        let next =
            urls.iter().zip(&first).map(|(url, verdict)| location(url, verdict).unwrap_or((*url).clone()));
        let last = server.anonymous.resolve_all(&Vec::from_iter(next));
        for (((url, index), first), last) in self.urls.iter().zip(&first).zip(&last) {
            let is_fate_of = |index: usize| match &self.documents[index] {
                document if self.is_public(index) => {
                    last["document"]["id"] == document.id
                        && (first["status"] == 200 || first["status"] == 301)
                }
                document if document.deleted || document.published => first["status"] == 410,
                _ => first["status"] == 404,
            };
            assert!(
                is_fate_of(*index) || self.documents[*index].twin.is_some_and(is_fate_of),
                "{url} of document {index} gives {}, and then {}",
                summary(first),
                summary(last)
            );
        }
        urls.iter().zip(&first).map(|(url, verdict)| ((*url).clone(), answer(url, verdict))).collect()
    }
}

/// A verdict's location, as a browser at `url` reads it.
fn location(url: &str, verdict: &Value) -> Option<String> {
    let location = verdict["location"].as_str()?;
    let origin = url.splitn(4, '/').take(3).collect::<Vec<_>>().join("/");
    Some(if location.starts_with('/') { format!("{origin}{location}") } else { location.to_owned() })
}

/// The status, and the absolute location or the document's id.
pub fn answer(url: &str, verdict: &Value) -> String {
    let what = location(url, verdict).or(verdict["document"]["id"].as_str().map(str::to_owned));
    format!("{} {}", verdict["status"], what.unwrap_or_default())
}
