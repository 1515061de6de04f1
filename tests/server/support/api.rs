//! The API's calls by name, so that a test reads as what an editor does.

use std::ops::Index;

use serde_json::{Value, json};

use super::{Client, Reply, Server, Site, encode};

/// The configuration that most tests use.
pub const CONFIG: &str = include_str!("../site.toml");

/// A server with [`CONFIG`] on a fresh database.
pub fn serve() -> Server {
    Site::new(CONFIG).serve()
}

#[track_caller]
pub fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_else(|| panic!("{value} is not a text"))
}

#[track_caller]
pub fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap_or_else(|| panic!("{value} is not a list"))
}

/// The text under `key` in each object of a list.
#[track_caller]
pub fn each<'a>(objects: &'a Value, key: &str) -> Vec<&'a str> {
    list(objects).iter().map(|object| text(&object[key])).collect()
}

#[track_caller]
pub fn warnings(answer: &Value) -> Vec<&str> {
    each(&answer["warnings"], "code")
}

/// A verdict in short: `200 TITLE`, `301 LOCATION`, `404` or `410`.
#[track_caller]
pub fn summary(verdict: &Value) -> String {
    match (text(&verdict["kind"]), verdict["status"].as_u64().unwrap()) {
        ("document", 200) => format!("200 {}", text(&verdict["document"]["data"]["title"])),
        ("redirect", status @ 301..=308) => format!("{status} {}", text(&verdict["location"])),
        ("gone", status @ 410) | ("not_found", status @ 404) => status.to_string(),
        _ => panic!("{verdict} is not a verdict"),
    }
}

impl Client {
    #[track_caller]
    pub fn try_create(&self, collection: &str, body: Value) -> Reply {
        self.post(&format!("/v1/collections/{collection}/documents"), body)
    }

    #[track_caller]
    pub fn create(&self, collection: &str, body: Value) -> Doc {
        self.doc(self.try_create(collection, body).expect(201))
    }

    pub fn doc(&self, json: Value) -> Doc {
        let id = text(&json["id"]).to_owned();
        let route = format!("/v1/collections/{}/documents/{id}", text(&json["collection"]));
        Doc { client: self.clone(), id, route, json }
    }

    /// A published document whose title is its first path.
    #[track_caller]
    pub fn publish(&self, collection: &str, path: &str) -> Doc {
        self.create(collection, json!({"path": path, "status": "published", "data": {"title": path}}))
    }

    /// A draft whose title is its first path.
    #[track_caller]
    pub fn draft(&self, collection: &str, path: &str) -> Doc {
        self.create(collection, json!({"path": path, "data": {"title": path}}))
    }

    /// A draft with a derived path.
    #[track_caller]
    pub fn titled(&self, collection: &str, title: &str) -> Doc {
        self.create(collection, json!({"data": {"title": title}}))
    }

    #[track_caller]
    pub fn by_path(&self, collection: &str, path: &str, query: &str) -> Reply {
        self.get(&format!("/v1/collections/{collection}/by-path/{}?{query}", encode(path)))
    }

    #[track_caller]
    pub fn documents(&self, collection: &str, query: &str) -> Reply {
        self.get(&format!("/v1/collections/{collection}/documents?{query}"))
    }

    /// The paths on the first page of a list.
    #[track_caller]
    pub fn paths(&self, collection: &str, query: &str) -> Vec<String> {
        each(&self.documents(collection, query).ok()["items"], "path").into_iter().map(Into::into).collect()
    }

    #[track_caller]
    pub fn resolve(&self, url: &str) -> Value {
        self.get(&format!("/v1/resolve?url={}", encode(url))).ok()
    }

    #[track_caller]
    pub fn resolve_all(&self, urls: &[impl AsRef<str>]) -> Vec<Value> {
        let urls: Vec<&str> = urls.iter().map(AsRef::as_ref).collect();
        let mut verdicts = Vec::new();
        for batch in urls.chunks(1000) {
            verdicts.extend_from_slice(list(&self.post("/v1/resolve", json!({"urls": batch})).ok()["items"]));
        }
        assert_eq!(verdicts.len(), urls.len());
        verdicts
    }

    #[track_caller]
    pub fn add_redirect(&self, body: Value) -> Value {
        self.post("/v1/redirects", body).expect(201)
    }

    #[track_caller]
    pub fn redirect(&self, from: &str, to: &str) -> Value {
        self.add_redirect(json!({"from": from, "to": to}))
    }

    /// Every change after a cursor, which is moved past them. An empty cursor is the beginning.
    #[track_caller]
    pub fn changes(&self, cursor: &mut String, limit: usize) -> Vec<Value> {
        let mut changes = Vec::new();
        loop {
            let after = if cursor.is_empty() { String::new() } else { format!("&after={}", encode(cursor)) };
            let page = self.get(&format!("/v1/changes?limit={limit}{after}")).ok();
            *cursor = text(&page["next"]).to_owned();
            match list(&page["items"]) {
                [] => return changes,
                items => changes.extend_from_slice(items),
            }
        }
    }
}

impl Server {
    /// Checks the [`summary`] that the public gets for each URL, asked alone and in a batch.
    #[track_caller]
    pub fn resolves(&self, cases: &[(&str, &str)]) {
        let urls: Vec<_> = cases.iter().map(|(url, _)| url).collect();
        for ((url, expected), in_batch) in cases.iter().zip(self.anonymous.resolve_all(&urls)) {
            let alone = self.anonymous.resolve(url);
            assert_eq!(summary(&alone), *expected, "for {url}");
            assert_eq!(alone, in_batch, "for {url}");
        }
    }
}

/// A document. Indexing it gives the answer to its creation.
pub struct Doc {
    client: Client,
    pub id: String,
    pub route: String,
    pub json: Value,
}

impl Doc {
    /// The latest version, also if it is a draft.
    #[track_caller]
    pub fn read(&self, locale: &str) -> Value {
        self.client.get(&format!("{}?status=any&locale={locale}", self.route)).ok()
    }

    #[track_caller]
    pub fn get(&self, part: &str) -> Value {
        self.client.get(&format!("{}/{part}", self.route)).ok()
    }

    #[track_caller]
    pub fn post(&self, part: &str, body: Value) -> Reply {
        self.client.post(&format!("{}/{part}", self.route), body)
    }

    #[track_caller]
    pub fn update(&self, body: Value) -> Reply {
        self.client.put(&self.route, body)
    }

    #[track_caller]
    pub fn retitle(&self, locale: &str, title: &str, status: &str) -> Value {
        self.update(json!({"locale": locale, "status": status, "data": {"title": title}})).ok()
    }

    #[track_caller]
    pub fn put_path(&self, body: Value) -> Reply {
        self.client.put(&format!("{}/path", self.route), body)
    }

    #[track_caller]
    pub fn rename(&self, path: &str) -> Value {
        self.put_path(json!({"path": path})).ok()
    }

    #[track_caller]
    pub fn rename_in(&self, locale: &str, path: &str) -> Value {
        self.put_path(json!({"path": path, "locale": locale})).ok()
    }

    #[track_caller]
    pub fn set_status(&self, status: &str) -> Value {
        self.client.put(&format!("{}/status", self.route), json!({"status": status})).ok()
    }

    #[track_caller]
    pub fn delete(&self) {
        self.client.delete(&self.route).expect(204);
    }

    #[track_caller]
    pub fn undelete(&self) -> Reply {
        self.post("undelete", json!({}))
    }
}

impl Index<&str> for Doc {
    type Output = Value;

    fn index(&self, key: &str) -> &Value {
        &self.json[key]
    }
}

impl Site {
    /// A digest of every stored row, to show that something changed nothing.
    pub fn stored(&self) -> String {
        self.sql(
            "select tablename, query_to_xml(
                 format('select count(*), md5(string_agg(t, '''' order by t)) from (
                             select (to_jsonb(r) - ''hits'' - ''last_hit_at'')::text as t from %I.%I r) rows',
                        schemaname, tablename), false, true, '')
             from pg_tables where schemaname = current_schema and tablename not like '%miss%' order by 1",
        )
    }

    /// Waits until some other session is blocked by a lock.
    pub fn wait_for_blocked_session(&self) {
        let blocked =
            "select from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'";
        let mut session = self.session();
        super::wait_until("a session is blocked", || {
            session.run(&format!("select exists ({blocked})")) == "t"
        });
    }
}
