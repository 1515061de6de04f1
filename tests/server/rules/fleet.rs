//! Several servers on one database, which must all give the same answers.

use std::ops::Deref;

use serde_json::Value;

use crate::support::{Client, Server, Site, list, summary, text, wait_until};

const COLLECTIONS: &str = r#"
[collections.pages]
use_as_title = "title"
use_as_path = "title"
url_prefix = "/"
nested = true
localized_paths = true
home = "home"
fields = [{ name = "title", type = "text", localized = true }]

[collections.blog]
use_as_title = "title"
use_as_path = "title"
fields = [{ name = "title", type = "text", localized = true }]
"#;

/// A site on `example.org`.
pub const ONE_HOST: &str = "base_url = 'https://example.org'\n[locales]\navailable = ['en', 'de', 'fr']";

/// The same with an alias, a host for German, and a second site.
pub const MANY_HOSTS: &str = "base_url = 'https://example.org'\naliases = ['www.example.org']
    [locales]\navailable = ['en', 'de', 'fr']\nbase_urls = { de = 'https://example.de' }
    [sites.brand]\nbase_url = 'https://brand.example'";

/// These settings, with `pages` at the root and a `blog`.
pub fn config(settings: &str) -> String {
    format!("{settings}\n{COLLECTIONS}")
}

/// A site with that [`config`].
pub fn site(settings: &str) -> Site {
    Site::new(&config(settings))
}

/// A verdict in short, with 451 too.
#[track_caller]
pub fn answer(verdict: &Value) -> String {
    if verdict["kind"] == "gone" { verdict["status"].to_string() } else { summary(verdict) }
}

/// The route of a rule.
pub fn route(rule: &Value) -> String {
    format!("/v1/redirects/{}", text(&rule["id"]))
}

/// The rules on the first page of the list.
#[track_caller]
pub fn listed(client: &Client, query: &str) -> Vec<Value> {
    list(&client.get(&format!("/v1/redirects?{query}")).ok()["items"]).to_vec()
}

/// Dereferences to the server that takes the writes. Of the two others, one has no cache.
pub struct Fleet {
    writer: Server,
    pub others: [Server; 2],
}

impl Fleet {
    pub fn new(settings: &str) -> Self {
        let site = site(settings);
        let start = |cache_mb| site.serve_with(&["--pool-size", "2", "--cache-mb", cache_mb]);
        Self { writer: start("16"), others: [start("16"), start("0")] }
    }

    /// Checks that the writer answers so at once and the others soon, and that all do from their caches.
    #[track_caller]
    pub fn resolves(&self, cases: &[(&str, &str)]) {
        let check = |server: &Server| {
            for (url, expected) in cases {
                assert_eq!(answer(&server.anonymous.resolve(url)), *expected, "for {url}");
            }
        };
        check(&self.writer);
        check(&self.writer);
        let urls: Vec<_> = cases.iter().map(|(url, _)| url).collect();
        for server in &self.others {
            wait_until(&format!("another server answers {cases:?}"), || {
                cases.iter().all(|(url, expected)| answer(&server.anonymous.resolve(url)) == *expected)
            });
            check(server);
            for ((url, expected), verdict) in cases.iter().zip(server.anonymous.resolve_all(&urls)) {
                assert_eq!(answer(&verdict), *expected, "for {url} in a batch");
            }
        }
    }

    #[track_caller]
    pub fn remove(&self, rule: &Value) {
        self.delete(&route(rule)).expect(204);
    }
}

impl Deref for Fleet {
    type Target = Server;

    fn deref(&self) -> &Server {
        &self.writer
    }
}
