//! Random writes, each as a request and as its effect on the model.

use rand::RngExt;
use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use serde_json::{Value, json};

use super::site::{LOCALES, Model, Page};

/// Few, so that paths are often reused, shadowed and fought over.
const SEGMENTS: [&str; 5] = ["a", "b", "c", "d", "e"];
const MOST_PAGES: usize = 9;

fn id(page: usize) -> String {
    format!("00000000-0000-4000-8000-{:012}", page + 1)
}

pub fn page(id_of_page: &str) -> usize {
    (0..MOST_PAGES).find(|page| id(*page) == id_of_page).unwrap()
}

pub struct Step {
    pub method: &'static str,
    /// What follows `documents` in the route.
    pub route: String,
    pub body: Value,
    /// The site afterwards, or the code of the refusal.
    pub outcome: Result<Model, &'static str>,
}

impl Step {
    fn new(method: &'static str, route: String, body: Value, after: Model) -> Self {
        let clash = after.live().any(|page| LOCALES.iter().any(|locale| after.clashes(page, locale)));
        Self { method, route, body, outcome: if clash { Err("ERR_PATH_CONFLICT") } else { Ok(after) } }
    }

    fn refused(method: &'static str, route: String, body: Value, code: &'static str) -> Self {
        Self { method, route, body, outcome: Err(code) }
    }
}

/// `None` if the dice chose something that does not apply.
pub fn random(before: &Model, nested: bool, rng: &mut StdRng) -> Option<Step> {
    let mut after = before.clone();
    let (segment, locale) = (*SEGMENTS.choose(rng)?, *LOCALES.choose(rng)?);
    let live: Vec<_> = before.live().collect();
    let parent = live.choose(rng).copied().filter(|_| nested && rng.random_bool(0.7));
    let published = rng.random_bool(0.7);
    let status = if published { "published" } else { "draft" };

    if before.pages.is_empty() || (before.pages.len() < MOST_PAGES && rng.random_bool(0.2)) {
        after.pages.push(Page { parent, published, segments: [("en", segment)].into(), ..Page::default() });
        let body = json!({
            "id": id(before.pages.len()), "parent": parent.map(id), "status": status, "data": {"title": segment},
        });
        return Some(Step::new("POST", String::new(), body, after));
    }
    let index = rng.random_range(0..before.pages.len());
    let route = |part: &str| format!("/{}{part}", id(index));
    if before.pages[index].deleted {
        return rng.random_bool(0.5).then(|| undelete(after, index, route("/undelete")))?;
    }
    let page = &mut after.pages[index];
    let path = before.under(page.parent, locale, segment);
    let is_new = path != before.path(index, locale);
    Some(match rng.random_range(0..10) {
        0..=2 if is_new => {
            page.segments.insert(locale, segment);
            Step::new("PUT", route("/path"), json!({"locale": locale, "path": path}), after)
        }
        3 if is_new && locale != "en" => {
            if page.translated.insert(locale) {
                page.segments.entry(locale).or_insert(segment);
            }
            page.published = true;
            let body = json!({"locale": locale, "status": "published", "data": {"title": segment}});
            Step::new("PUT", route(""), body, after)
        }
        4 | 5 if nested => {
            let body = json!({"parent": parent.map(id)});
            if parent.is_some_and(|parent| before.lineage(parent).any(|ancestor| ancestor == index)) {
                return Some(Step::refused("PUT", route("/path"), body, "ERR_VALIDATION"));
            }
            page.parent = parent;
            Step::new("PUT", route("/path"), body, after)
        }
        6 | 7 => {
            page.published = published;
            Step::new("PUT", route("/status"), json!({"status": status}), after)
        }
        8 if live.iter().any(|other| before.pages[*other].parent == Some(index)) => {
            Step::refused("DELETE", route(""), json!({}), "ERR_HAS_CHILDREN")
        }
        8 => {
            page.deleted = true;
            Step::new("DELETE", route(""), json!({}), after)
        }
        _ => return None,
    })
}

fn undelete(mut site: Model, index: usize, route: String) -> Option<Step> {
    if site.pages[index].parent.is_some_and(|parent| site.pages[parent].deleted) {
        return None;
    }
    site.pages[index].deleted = false;
    for locale in &LOCALES[1..] {
        if site.clashes(index, locale) {
            site.pages[index].segments.remove(locale);
        }
    }
    Some(Step::new("POST", route, json!({}), site))
}
