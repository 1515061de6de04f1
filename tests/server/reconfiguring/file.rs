//! A configuration that a test changes key by key, and the commands that put it in force.

use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};

use serde_json::{Value, json};

use crate::support::{Outcome, Server, Site, wait_until};

/// The value of each dotted key.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct File(BTreeMap<String, String>);

impl File {
    /// Four locales, flat `posts`, and a tree of `pages` at the root.
    pub fn usual() -> Self {
        Self::default()
            .with("base_url = 'https://example.com'")
            .with("locales.available = ['en', 'de', 'de-AT', 'fr']")
            .with("locales.fallbacks = { de-AT = ['de'] }")
            .collection("posts", &[])
            .collection(
                "pages",
                &["url_prefix = '/'", "nested = true", "localized_paths = true", "home = 'home'"],
            )
    }

    /// Sets a key, from a line such as `trailing_slash = true`.
    pub fn with(&self, line: &str) -> Self {
        let (key, value) = line.split_once(" = ").unwrap();
        let mut file = self.clone();
        file.0.insert(key.to_owned(), value.to_owned());
        file
    }

    /// Removes a key, or a whole table.
    pub fn without(&self, key: &str) -> Self {
        let mut file = self.clone();
        file.0.retain(|other, _| other != key && !other.starts_with(&format!("{key}.")));
        file
    }

    /// Adds a collection with a localized title, or replaces it.
    pub fn collection(&self, name: &str, lines: &[&str]) -> Self {
        let fields = "fields = [{ name = 'title', type = 'text', localized = true }, { name = 'topic', type = 'text' }]";
        let lines =
            [fields, "use_as_title = 'title'", "path_pattern = '{title}'"].into_iter().chain(lines.to_vec());
        let table = format!("collections.{name}");
        lines.fold(self.without(&table), |file, line| file.with(&format!("{table}.{line}")))
    }

    pub fn prefix(&self, collection: &str, prefix: &str) -> Self {
        self.with(&format!("collections.{collection}.url_prefix = '{prefix}'"))
    }

    /// The slug that the word `edition` has under this file alone, which shows what a server runs by.
    fn edition(&self) -> String {
        let mut hasher = DefaultHasher::new();
        self.hash(&mut hasher);
        hasher.finish().to_string()
    }

    pub fn text(&self) -> String {
        let marked = self.with(&format!("slugs.replace.edition = '{}'", self.edition()));
        marked.0.iter().map(|(key, value)| format!("{key} = {value}\n")).collect()
    }

    /// A server on a fresh database.
    #[track_caller]
    pub fn serve(&self) -> Server {
        Site::new(&self.text()).serve()
    }

    /// Runs a command with this as the site's file.
    #[track_caller]
    pub fn run(&self, site: &Site, args: &[&str]) -> Outcome {
        site.configure(&self.text());
        site.run(args)
    }

    /// The report of `plan`, whose exit status must agree with it.
    #[track_caller]
    pub fn plan(&self, site: &Site) -> Value {
        let outcome = self.run(site, &["plan", "--json"]);
        let report = outcome.json();
        outcome.exits(i32::from(report["gone"] != 0 || report["conflicts"] != 0));
        report
    }

    #[track_caller]
    pub fn apply(&self, server: &Server) {
        self.run(&server.site, &["apply"]).exits(0);
        self.wait_for(server);
    }

    #[track_caller]
    pub fn apply_allowing_gone(&self, server: &Server) {
        self.run(&server.site, &["apply", "--allow-gone"]).exits(0);
        self.wait_for(server);
    }

    /// Checks that a command refuses it and changes nothing, and returns the message.
    #[track_caller]
    pub fn is_refused(&self, site: &Site, args: &[&str]) -> String {
        let before = site.stored();
        let message = self.run(site, args).exits(1).stderr;
        assert_eq!(site.stored(), before, "{message}");
        message
    }

    #[track_caller]
    pub fn is_in_force(&self, server: &Server) -> bool {
        server.anonymous.post("/v1/slug/suggest", json!({"input": "edition"})).ok()["slug"] == self.edition()
    }

    #[track_caller]
    pub fn wait_for(&self, server: &Server) {
        wait_until("the server takes up the configuration", || self.is_in_force(server));
    }
}

/// Unchanged, moved, gone and conflicts, of a plan.
#[track_caller]
pub fn counts(plan: &Value) -> [u64; 4] {
    ["unchanged", "moved", "gone", "conflicts"].map(|key| plan[key].as_u64().unwrap())
}
