//! A pattern that is accepted renders paths, and a site that is accepted routes its own URLs.
#![no_main]

use docpath_core::config::Config;
use docpath_core::path::Path;
use docpath_core::pattern::PathPattern;
use docpath_core::slug::slugify;
use docpath_core::url::RequestUrl;
use docpath_routing::layout::{Layout, Router, StoredCollection, forbidden_paths};
use libfuzzer_sys::fuzz_target;

fuzz_target!(|text: &str| {
    if let Ok(pattern) = PathPattern::parse(text) {
        check_pattern(&pattern);
    }
    match Config::parse(text) {
        Ok(config) => check_routes(&config),
        Err(error) => assert!(!error.to_string().is_empty()),
    }
});

fn check_pattern(pattern: &PathPattern) {
    for value in ["2030-12-31T23:59:59Z".to_owned(), "ก ".repeat(150), "\u{1161}".to_owned()] {
        let value = value.into();
        if let Ok(Some(path)) = pattern.render(&|_| Some(&value), &|text| slugify(text, "en")) {
            assert!(Path::parse(&path).is_ok(), "{path:?}");
        }
    }
}

fn check_routes(config: &Config) {
    let id = |name: &str| {
        let position = config.collections.keys().position(|own| own == name)?;
        format!("{position:032x}").parse().ok()
    };
    let stored = |name: &str| Some(StoredCollection { id: id(name)?, translated_paths: false });
    let (router, path) = (Router::new(Layout::new(config, stored), []), "a b");
    for collection in config.collections.values() {
        collection.pattern.iter().for_each(check_pattern);
        if forbidden_paths(config, collection).iter().any(|forbidden| forbidden.covers(path)) {
            continue;
        }
        let layout = router.current.collection(id(&collection.name).unwrap()).unwrap();
        for locale in &collection.locales.available {
            let url = RequestUrl::parse(&layout.url_at(locale, path).fullest()).unwrap();
            let route = router.route(&router.locate(url)).unwrap();
            assert_eq!((route.locale, &*route.path), (locale, path));
            assert!(route.collections.contains(&layout));
        }
    }
}
