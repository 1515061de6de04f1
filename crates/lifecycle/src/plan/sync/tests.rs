use rand::rngs::StdRng;
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

use crate::error::{Code, Error};
use crate::model::sync::SyncResult::{self, *};
use crate::testing::Memory;

const TREE: &str = "nested = true\nlocalized_paths = true";

/// A published page whose title is its key.
fn page(key: &str, parent: Option<&str>, slug: &str) -> Value {
    let en = json!({"data": {"title": key}, "slug": slug, "status": "published"});
    json!({"collection": "pages", "key": key, "parent": parent.map(|key| format!("key:{key}")), "locales": {"en": en}})
}

fn deleted(key: &str) -> Value {
    json!({"collection": "pages", "key": key, "deleted": true})
}

fn results(site: &mut Memory, documents: &[Value]) -> Vec<SyncResult> {
    site.sync(documents).unwrap().iter().map(|synced| synced.result).collect()
}

/// The code, and the key that is named.
fn refusal(site: &mut Memory, documents: &[Value]) -> (Code, String) {
    let Err(Error::InDocument(place)) = site.sync(documents) else { panic!("no document is refused") };
    (place.error.code(), place.key.to_string())
}

#[test]
fn a_parent_and_its_child_can_change_places_and_no_path_in_between_is_remembered() {
    let mut site = Memory::new(TREE);
    let first = [page("c", Some("b"), "c"), page("b", Some("a"), "b"), page("a", None, "a")];
    assert_eq!(results(&mut site, &first), [Created; 3]);
    assert_eq!(results(&mut site, &[page("a", Some("b"), "b"), page("b", None, "a")]), [Updated; 2]);
    assert_eq!(
        ["/a/b/c", "/a/c", "/a/b", "/b"].map(|url| site.resolve(url)),
        ["301 /a/c", "200 a/c", "200 a/b", "404"]
    );
}

#[test]
fn a_refusal_names_the_document_at_its_root() {
    let mut site = Memory::new(TREE);
    results(&mut site, &[page("a", None, "a"), page("b", Some("a"), "b"), page("c", Some("b"), "c")]);
    let invalid = |key: &str| (Code::Validation, key.to_owned());
    assert_eq!(refusal(&mut site, &[page("x", Some("y"), "x"), page("y", Some("none"), "y")]), invalid("y"));
    assert_eq!(refusal(&mut site, &[page("x", Some("c"), "x"), page("a", Some("c"), "a")]), invalid("a"));
    assert_eq!(refusal(&mut site, &[page("x", Some("x"), "x")]), invalid("x"));
    assert_eq!(refusal(&mut site, &[page("x", None, "x"), page("x", None, "y")]), invalid("x"));
    assert_eq!(refusal(&mut site, &[page("x", None, "a")]), (Code::PathConflict, "x".into()));
    assert_eq!(refusal(&mut site, &[deleted("a"), deleted("b")]), (Code::HasChildren, "b".into()));
    assert_eq!(
        results(&mut site, &[deleted("a"), deleted("b"), page("c", None, "a")]),
        [Deleted, Deleted, Updated]
    );
}

#[test]
fn a_locale_that_is_left_out_is_removed_and_the_default_one_is_withheld() {
    let mut site = Memory::new(TREE);
    let with = |locales: Value| json!({"collection": "pages", "key": "1", "locales": locales});
    let [en, de] =
        ["Team", "Leute"].map(|title| json!({"data": {"title": title, "rank": 1}, "status": "published"}));
    let answers = |site: &Memory| ["/team", "/de/leute"].map(|url| site.resolve(url));
    results(&mut site, &[with(json!({"en": en, "de": de}))]);
    assert_eq!(answers(&site), ["200 team", "200 leute"]);
    results(&mut site, &[with(json!({"de": de}))]);
    assert_eq!(answers(&site), ["404", "200 leute"]);
    results(&mut site, &[with(json!({"en": en}))]);
    assert_eq!(answers(&site), ["200 team", "301 /de/team"]);
}

#[test]
fn a_suffix_goes_to_the_newcomer_and_stays() {
    let mut site = Memory::new("on_conflict = 'counter'");
    let derived = json!({"collection": "pages", "key": "d", "locales": {"en": {"data": {"title": "A"}}}});
    let documents = [derived, page("x", None, "a"), page("y", None, "a")];
    let ids: Vec<_> = site.sync(&documents).unwrap().iter().map(|synced| synced.id.unwrap()).collect();
    assert_eq!(ids.iter().map(|id| site.paths(*id)).collect::<Vec<_>>(), ["en a-3", "en a", "en a-2"]);
    assert_eq!(results(&mut site, &documents), [Unchanged; 3]);
}

#[test]
fn a_relation_can_name_a_document_that_comes_later() {
    let mut site = Memory::new("");
    let mut first = page("a", None, "a");
    first["locales"]["en"]["data"] = json!({"title": "key:b", "related": "key:b"});
    assert!(site.sync(&[first.clone()]).unwrap_err().to_string().contains("key:b is no document"));
    let synced = site.sync(&[first.clone(), page("b", None, "b")]).unwrap();
    let stored = site.published(synced[0].id.unwrap()).unwrap().get(&"en".into()).unwrap().to_data();
    assert_eq!(Value::Object(stored), json!({"title": "key:b", "related": synced[1].id}));
    assert_eq!(results(&mut site, &[first]), [Unchanged]);
}

/// Some of eight keys as a tree, each with its English and German URL.
fn random_tree(rng: &mut StdRng) -> Vec<(Value, Option<[String; 2]>)> {
    let mut keys: Vec<_> = (0..8).map(|key| key.to_string()).collect();
    keys.shuffle(rng);
    let (mut placed, mut all) = (Vec::<(String, [String; 2])>::new(), Vec::new());
    for key in keys {
        let parent = placed.choose(rng).filter(|_| rng.random_bool(0.7)).cloned();
        let [en, de] = [&["a", "b", "c"], &["x", "y", "z"]].map(|slugs| *slugs.choose(rng).unwrap());
        let is_translated = rng.random_bool(0.5);
        let above = parent.as_ref().map_or([String::new(), "/de".into()], |(_, urls)| urls.clone());
        let urls =
            [format!("{}/{en}", above[0]), format!("{}/{}", above[1], if is_translated { de } else { en })];
        if placed.iter().any(|(_, other)| other[0] == urls[0] || other[1] == urls[1]) {
            all.push((deleted(&key), None));
            continue;
        }
        let mut document = page(&key, parent.as_ref().map(|(key, _)| &**key), en);
        if is_translated {
            document["locales"]["de"] = json!({"data": {"title": key}, "slug": de, "status": "published"});
        }
        placed.push((key, urls.clone()));
        all.push((document, Some(urls)));
    }
    all.shuffle(rng);
    all
}

#[test]
fn any_tree_becomes_any_other_in_any_order_and_a_repeat_changes_nothing() {
    let (mut site, mut rng) = (Memory::new(TREE), StdRng::seed_from_u64(1));
    for _ in 0..200 {
        let (documents, urls): (Vec<_>, Vec<_>) = random_tree(&mut rng).into_iter().unzip();
        for (synced, urls) in site.sync(&documents).unwrap().into_iter().zip(urls) {
            let found =
                synced.urls.get("en").zip(synced.urls.get("de")).map(|(en, de)| [en.clone(), de.clone()]);
            assert_eq!(found, urls, "{}", json!(documents));
            assert!(synced.urls.values().all(|url| site.resolve(url).starts_with("200")));
        }
        let before = site.documents.clone();
        assert_eq!(results(&mut site, &documents), [Unchanged; 8]);
        assert_eq!(site.documents, before);
    }
}

#[test]
fn a_path_that_is_stated_again_stays_when_its_parent_moves() {
    let mut site = Memory::new(TREE);
    let at = |key: &str, path: &str| json!({"collection": "pages", "key": key, "locales": {"en": {"path": path, "status": "published"}}});
    results(&mut site, &[at("a", "a"), at("b", "b"), at("c", "a/c")]);
    assert_eq!(refusal(&mut site, &[at("a", "x"), at("c", "a/c")]), (Code::Validation, "c".into()));
    let mut under_a = at("c", "a/c");
    under_a["parent"] = json!("key:a");
    assert_eq!(refusal(&mut site, &[at("a", "x"), under_a]), (Code::Validation, "c".into()));

    let swap = [at("a", "b"), at("b", "a"), at("c", "a/c")];
    assert_eq!(results(&mut site, &swap), [Updated; 3]);
    assert_eq!(["/a/c", "/b/c"].map(|url| site.resolve(url)), ["200 a/c", "404"]);
    assert_eq!(results(&mut site, &swap), [Unchanged; 3]);
}
