//! Locale chains, and paths of a locale's own.

use serde_json::json;

use crate::support::{CONFIG, Site, serve, text, wait_until, warnings};

fn alternate(locale: &str, url: &str) -> serde_json::Value {
    json!({"locale": locale, "url": url, "absoluteUrl": format!("https://example.org{url}")})
}

#[test]
fn fields_and_paths_fall_back_along_the_chain() {
    let server = serve();
    let data = json!({"title": "Cologne", "body": "Text", "views": 3});
    let post = server.create("posts", json!({"path": "köln", "status": "published", "data": data}));
    post.retitle("de", "Köln", "published");
    let austrian = server.anonymous.by_path("posts", "köln", "locale=de-AT").ok();
    assert_eq!(austrian["data"], json!({"title": "Köln", "body": "Text", "views": 3}));
    assert_eq!(
        [&austrian["locale"], &austrian["pathLocale"], &austrian["url"]],
        ["de-AT", "en", "/de-AT/posts/k%C3%B6ln"]
    );
    let own = server.get(&format!("{}?locale=de&fallback=false", post.route)).ok();
    assert_eq!(own["data"], json!({"title": "Köln"}));
    server.resolves(&[("/fr/posts/k%C3%B6ln", "200 Cologne"), ("/de/posts/k%C3%B6ln", "200 Köln")]);
}

#[test]
fn fallbacks_are_tried_in_their_order() {
    let server = Site::new(&CONFIG.replace(r#"de-AT = ["de"]"#, r#"de-AT = ["th", "fr", "de"]"#)).serve();
    let story = server.publish("news", "in-en");
    for locale in ["de", "fr", "th"] {
        story.retitle(locale, &format!("in-{locale}"), "published");
        let read = story.read("de-AT");
        assert_eq!([&read["path"], &read["data"]["title"]], [&format!("in-{locale}"); 2].map(String::as_str));
        assert_eq!(read["pathLocale"], locale);
    }
}

#[test]
fn a_path_on_a_translation_is_dropped_with_a_warning() {
    let server = serve();
    let post = server.publish("posts", "hello");
    let saved = post.update(json!({"locale": "de", "path": "hallo", "data": {"title": "Hallo"}})).ok();
    assert_eq!([&saved["path"], &saved["data"]["title"]], ["hello", "Hallo"]);
    assert_eq!(warnings(&saved), ["path_ignored"]);
    wait_until("the warning is logged", || {
        server.log().lines().any(|line| line.contains("WARN") && line.contains("path on a translation"))
    });
    post.put_path(json!({"locale": "de", "path": "hallo"})).invalid("locale");
    assert_eq!(server.site.sql("select locale, path from byline_document_paths"), "en|hello");
}

#[test]
fn the_first_save_of_the_source_in_a_locale_derives_its_path() {
    let server = serve();
    let story = server.titled("news", "About us");
    assert_eq!(story.update(json!({"locale": "de", "data": {"body": "Text"}})).ok()["pathLocale"], "en");
    let german = story.retitle("de", "Über uns", "draft");
    assert_eq!([&german["path"], &german["pathLocale"]], ["ueber-uns", "de"]);
    assert_eq!(story.retitle("de", "Anders", "draft")["path"], "ueber-uns");
    let french = story.update(json!({"locale": "fr", "path": "À propos", "data": {"title": "Nous"}})).ok();
    assert_eq!(french["url"], "/fr/news/%C3%80%20propos");
    assert_eq!([&story.read("de-AT")["path"], &story.read("th")["path"]], ["ueber-uns", "about-us"]);
    assert_eq!(story.put_path(json!({"locale": "de", "regenerate": true})).ok()["path"], "anders");
}

#[test]
fn a_path_derived_from_a_draft_translation_waits_for_publication() {
    let server = serve();
    let story = server.publish("news", "launch");
    story.retitle("de", "Geheim", "draft");
    server.resolves(&[("/de/news/launch", "200 launch"), ("/de/news/geheim", "404")]);
    assert!(!server.anonymous.get("/sitemap.xml").text.contains("geheim"));
    assert_eq!(server.resolve("/news/launch")["alternates"], json!([alternate("en", "/news/launch")]));
    // A version holds every locale, so publishing in French publishes German too.
    story.retitle("fr", "Lancement", "published");
    server.resolves(&[("/de/news/launch", "301 /de/news/geheim"), ("/de/news/geheim", "200 Geheim")]);
}

#[test]
fn renaming_a_translation_leaves_the_default_url_alone() {
    let server = serve();
    let story = server.publish("news", "about");
    story.rename_in("de", "about");
    story.rename_in("de", "ueber");
    story.rename_in("de", "wir");
    server.resolves(&[
        ("/news/about", "200 about"),
        ("/fr/news/about", "200 about"),
        ("/news/ueber", "404"),
        ("/news/wir", "404"),
        ("/de/news/about", "301 /de/news/wir"),
        ("/de/news/ueber", "301 /de/news/wir"),
        ("/de-AT/news/ueber", "301 /de-AT/news/wir"),
        ("/de-AT/news/wir", "200 about"),
    ]);
    story.rename("us");
    server.resolves(&[("/de/news/about", "301 /de/news/wir"), ("/de/news/us", "301 /de/news/wir")]);
    // Unlike a resolve, a lookup takes a fallback path as it is.
    assert_eq!(server.by_path("news", "us", "locale=de").ok()["path"], "wir");
}

#[test]
fn paths_conflict_only_within_one_locale() {
    let server = serve();
    let (first, second) = (server.publish("news", "first"), server.publish("news", "second"));
    first.rename_in("de", "gleich");
    second.rename_in("fr", "gleich");
    let conflict = second.put_path(json!({"locale": "de", "path": "gleich"})).fails("ERR_PATH_CONFLICT");
    assert_eq!([&conflict["details"]["locale"], &conflict["details"]["holder"]], ["de", &first.id]);
}

#[test]
fn a_translated_path_may_shadow_a_fallback_path() {
    let server = serve();
    let (present, poison) = (server.publish("news", "gift"), server.publish("news", "poison"));
    server.resolves(&[("/de/news/gift", "200 gift")]);
    present.update(json!({"locale": "de", "status": "published", "data": {"body": "Text"}})).ok();
    assert_eq!(warnings(&poison.rename_in("de", "gift")), ["path_shadows"]);
    server.resolves(&[
        ("/de/news/gift", "200 poison"),
        ("/de-AT/news/gift", "200 poison"),
        ("/news/gift", "200 gift"),
    ]);
    assert_eq!(server.by_path("news", "gift", "locale=de").ok()["id"], poison.id);
    let german = format!("{}?locale=de", present.route);
    assert_eq!(server.anonymous.get(&german).ok()["url"], "/news/gift");
    assert_eq!(server.resolve("/news/gift")["alternates"], json!([alternate("en", "/news/gift")]));

    // A draft hides nothing from the public.
    poison.set_status("draft");
    server.resolves(&[("/de/news/gift", "200 gift")]);
    assert_eq!(server.anonymous.get(&german).ok()["url"], "/de/news/gift");
}

#[test]
fn alternates_list_the_default_and_each_translation_or_own_path() {
    let server = serve();
    let story = server.publish("news", "story");
    story.update(json!({"locale": "fr", "status": "published", "data": {"body": "Texte"}})).ok();
    story.rename_in("de", "geschichte");
    let expected = json!([
        alternate("en", "/news/story"),
        alternate("de", "/de/news/geschichte"),
        alternate("fr", "/fr/news/story"),
    ]);
    for url in ["/news/story", "/de-AT/news/geschichte", "/th/news/story"] {
        assert_eq!(server.anonymous.resolve(url)["alternates"], expected, "{url}");
    }
}

#[test]
fn undeleting_drops_a_translated_path_that_was_taken() {
    let server = serve();
    let story = server.publish("news", "story");
    story.rename_in("de", "begehrt");
    story.rename_in("fr", "histoire");
    story.delete();
    server.publish("news", "other").rename_in("de", "begehrt");
    let back = story.undelete().ok();
    assert!(text(&back["warnings"][0]["message"]).contains("begehrt"), "{back}");
    assert_eq!([&story.read("de")["path"], &story.read("fr")["path"]], ["story", "histoire"]);
    server.resolves(&[("/de/news/begehrt", "200 other")]);
}
