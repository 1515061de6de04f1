//! Removing a translation, withholding one, and what a locale without one answers.

use serde_json::{Value, json};

use super::{moves, set_locale_status};
use crate::support::{CONFIG, Doc, Server, Site, each, serve};

/// A news item at `about`, and in German at `wir`.
fn translated(server: &Server) -> Doc {
    let data = json!({"title": "about", "body": "English"});
    let item = server.create("news", json!({"status": "published", "data": data}));
    item.retitle("de", "Wir", "published");
    item
}

fn with_untranslated(policy: &str) -> Server {
    let table = "[collections.news]";
    Site::new(&CONFIG.replace(table, &format!("{table}\nuntranslated = '{policy}'"))).serve()
}

fn statuses(en: &str, de: &str) -> Value {
    json!({"en": {"status": en}, "de": {"status": de}})
}

#[test]
fn removing_a_translation_takes_effect_at_once_and_publishes_nothing_else() {
    let server = serve();
    let item = translated(&server);
    item.retitle("en", "Unfinished", "draft");
    server.resolves(&[("/de/news/wir", "200 Wir")]);
    let removed = server.delete(&format!("{}/translations/de", item.route)).ok();
    assert_eq!(
        moves(&removed),
        ["de /de/news/wir /de/news/about", "de-AT /de-AT/news/wir /de-AT/news/about"]
    );
    server.resolves(&[
        ("/de/news/wir", "301 /de/news/about"),
        ("/de/news/about", "200 about"),
        ("/news/about", "200 about"),
    ]);
    let latest = item.read("de");
    assert_eq!([&latest["data"]["title"], &latest["status"]], ["Unfinished", "draft"]);
    assert_eq!(latest["translations"], json!({"en": {"status": "published"}}));
    assert_eq!(server.draft("news", "other").rename_in("de", "wir")["path"], "wir");
}

#[test]
fn the_default_locale_and_an_unknown_one_cannot_be_removed() {
    let server = serve();
    let route = format!("{}/translations", translated(&server).route);
    server.delete(&format!("{route}/en")).invalid("locale");
    server.delete(&format!("{route}/xx")).invalid("locale");
    server.anonymous.delete(&format!("{route}/de")).fails("ERR_UNAUTHENTICATED");
}

#[test]
fn a_withheld_locale_is_untranslated_until_it_is_released() {
    let server = serve();
    let item = translated(&server);
    item.retitle("en", "Unfinished", "draft");
    assert_eq!(
        set_locale_status(&server, &item, "de", "draft")["translations"],
        statuses("published", "draft")
    );
    server.resolves(&[("/de/news/wir", "301 /de/news/about"), ("/de-AT/news/about", "200 about")]);
    assert_eq!(each(&server.anonymous.resolve("/news/about")["alternates"], "locale"), ["en"]);
    for route in [&item.route, "/v1/collections/news/documents", "/v1/collections/news/by-path/about"] {
        let reply = server.anonymous.get(&format!("{route}?locale=de"));
        assert!(reply.text.contains("about") && !reply.text.to_lowercase().contains("wir"), "{reply:?}");
    }
    assert!(!server.anonymous.get("/sitemap.xml").text.contains("/wir"));
    assert_eq!(item.read("de")["data"]["title"], "Wir");

    set_locale_status(&server, &item, "de", "published");
    server.resolves(&[("/de/news/wir", "200 Wir"), ("/news/about", "200 about")]);
}

#[test]
fn a_page_can_be_german_alone() {
    let server = serve();
    let item = translated(&server);
    let withheld = set_locale_status(&server, &item, "en", "draft");
    assert_eq!(withheld["translations"], statuses("draft", "published"));
    assert_eq!(moves(&withheld), ["en /news/about -", "fr /fr/news/about -", "th /th/news/about -"]);
    server.resolves(&[("/news/about", "404"), ("/fr/news/about", "404"), ("/de-AT/news/wir", "200 Wir")]);
    let german = server.anonymous.resolve("/de/news/wir");
    assert_eq!(german["document"]["data"], json!({"title": "Wir"}));
    assert_eq!(german["xDefault"], "https://example.org/de/news/wir");
    server.anonymous.get(&item.route).fails("ERR_NOT_FOUND");
    server.anonymous.by_path("news", "about", "").fails("ERR_NOT_FOUND");
    assert!(server.anonymous.paths("news", "").is_empty());
    assert_eq!(server.anonymous.paths("news", "locale=de"), ["wir"]);
}

#[test]
fn a_withheld_path_hides_no_other_document() {
    let server = serve();
    server.publish("news", "gift").rename("present");
    let other = server.publish("news", "poison");
    other.rename_in("de", "present");
    other.rename_in("fr", "present");
    set_locale_status(&server, &other, "de", "draft");
    server.resolves(&[("/de/news/present", "200 gift"), ("/de/news/gift", "301 /de/news/present")]);
}

#[test]
fn the_collection_says_what_an_untranslated_locale_answers() {
    for (policy, french) in [("fallback", "200 about"), ("redirect", "302 /news/about"), ("not_found", "404")]
    {
        let server = with_untranslated(policy);
        let item = translated(&server);
        server.resolves(&[("/fr/news/about", french), ("/de-AT/news/wir", "200 Wir")]);
        item.retitle("fr", "Nous", "published");
        server.resolves(&[("/fr/news/nous", "200 Nous")]);
        set_locale_status(&server, &item, "fr", "draft");
        server.resolves(&[("/fr/news/about", french)]);
    }
}

#[test]
fn the_canonical_url_is_that_of_the_nearest_real_translation() {
    let server = serve();
    translated(&server);
    for (url, canonical) in [("/de-AT/news/wir", "/de/news/wir"), ("/fr/news/about", "/news/about")] {
        let verdict = server.anonymous.resolve(url);
        assert_eq!(verdict["canonical"], format!("https://example.org{canonical}"));
        assert_eq!(verdict["xDefault"], "https://example.org/news/about");
    }
}
