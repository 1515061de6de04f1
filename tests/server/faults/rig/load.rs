//! Concurrent writers, and the audit of what the database kept.
//!
//! A writer takes new documents through a fixed story, and gives a story up at the first write that
//! is not acknowledged. Afterwards a story's rows in every table must be exactly those that an
//! undisturbed story has after that many writes, or after one more.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use serde_json::{Value, json};
use uuid::Uuid;

use crate::support::{Client, Session, wait_until};

/// `posts` creates in one statement, and `pages` moves a child along with its parent.
const COLLECTIONS: [&str; 2] = ["posts", "pages"];
const WRITERS: usize = 4;
const STEPS: usize = 5;
const AFTER_A_REFUSAL: Duration = Duration::from_millis(20);

const ROWS_BY_DOCUMENT: &str = "
    select id, string_agg(fact, '; ' order by fact) from (
        select id, concat_ws(' ', 'document', version, published_version, deleted, places, data) from docpath_documents
        union all select document_id, concat_ws(' ', 'version', version, data) from docpath_versions
        union all select document_id, 'path ' || path from byline_document_paths
        union all select document_id, 'former ' || path from docpath_former_paths
        union all select document_id, concat_ws(' ', 'change', action, from_path, to_path) from docpath_changes
    ) facts (id, fact) group by id";

struct Story {
    collection: &'static str,
    ids: [String; 2],
    acknowledged: usize,
}

impl Story {
    fn new(collection: &'static str) -> Self {
        Self { collection, ids: [(); 2].map(|()| Uuid::new_v4().to_string()), acknowledged: 0 }
    }

    fn next_request(&self) -> (&'static str, String, Value) {
        let ([parent, child], all) = (&self.ids, format!("/v1/collections/{}/documents", self.collection));
        let create =
            |id, path| json!({"id": id, "path": path, "status": "published", "data": {"title": "1"}});
        match self.acknowledged {
            0 => ("POST", all, create(parent, parent.clone())),
            1 => ("POST", all, create(child, format!("{parent}/child"))),
            2 => ("PUT", format!("{all}/{parent}"), json!({"status": "published", "data": {"title": "2"}})),
            3 => ("PUT", format!("{all}/{parent}/path"), json!({"path": format!("{parent}-moved")})),
            _ => ("DELETE", format!("{all}/{child}"), Value::Null),
        }
    }

    /// Whether the next write was acknowledged, or `None` if the server has gone.
    fn advance(&mut self, client: &Client) -> Option<bool> {
        let (method, target, body) = self.next_request();
        let body = if body.is_null() { String::new() } else { body.to_string() };
        let reply = client.try_send(method, &target, body.as_bytes()).ok()?;
        let acknowledged = reply.status < 300;
        if acknowledged {
            self.acknowledged += 1;
        } else {
            reply.fails("ERR_UNAVAILABLE");
        }
        Some(acknowledged)
    }

    /// Its rows, in a form that is the same for every story.
    fn rows(&self, all: &HashMap<String, String>) -> [String; 2] {
        self.ids
            .each_ref()
            .map(|id| all.get(id).map_or_else(String::new, |rows| rows.replace(&self.ids[0], "ID")))
    }
}

#[derive(Default)]
struct Progress {
    acknowledged: AtomicUsize,
    refused: AtomicUsize,
    stop: AtomicBool,
}

/// Writers at work. They end with this value, or with the server.
pub struct Load {
    progress: Arc<Progress>,
    writers: Vec<JoinHandle<Vec<Story>>>,
}

impl Load {
    /// Returns once the writers are under way.
    pub fn start(client: &Client) -> Self {
        let progress = Arc::<Progress>::default();
        let spawn = |collection| {
            let (client, progress) = (client.clone(), progress.clone());
            thread::spawn(move || write(&client, collection, &progress))
        };
        let writers = COLLECTIONS.into_iter().cycle().take(WRITERS).map(spawn).collect();
        let load = Self { progress, writers };
        load.wait_for_writes(100);
        load
    }

    /// Waits until the fault has reached the writers.
    pub fn wait_for_refusals(&self) {
        self.wait_for(&self.progress.refused, WRITERS);
    }

    /// The time until a write is acknowledged again. It returns after many more.
    pub fn recovery(&self) -> Duration {
        let start = Instant::now();
        self.wait_for_writes(1);
        let recovery = start.elapsed();
        self.wait_for_writes(100);
        recovery
    }

    fn wait_for_writes(&self, count: usize) {
        self.wait_for(&self.progress.acknowledged, count);
    }

    fn wait_for(&self, counter: &AtomicUsize, more: usize) {
        let goal = counter.load(SeqCst) + more;
        wait_until("the writers get their answers", || {
            assert!(
                !self.writers.iter().any(JoinHandle::is_finished),
                "a writer got a wrong answer, or none"
            );
            counter.load(SeqCst) >= goal
        });
    }
}

impl Drop for Load {
    fn drop(&mut self) {
        self.progress.stop.store(true, SeqCst);
    }
}

fn write(client: &Client, collection: &'static str, progress: &Progress) -> Vec<Story> {
    let mut stories = Vec::new();
    let mut story = Story::new(collection);
    while !progress.stop.load(SeqCst)
        && let Some(acknowledged) = story.advance(client)
    {
        if acknowledged {
            progress.acknowledged.fetch_add(1, SeqCst);
        } else {
            progress.refused.fetch_add(1, SeqCst);
            thread::sleep(AFTER_A_REFUSAL);
        }
        if !acknowledged || story.acknowledged == STEPS {
            stories.push(std::mem::replace(&mut story, Story::new(collection)));
        }
    }
    stories.push(story);
    stories
}

/// What writers were told, and what they should therefore find.
pub struct Ledger {
    /// By collection, an undisturbed story's rows after each number of writes.
    stages: HashMap<&'static str, Vec<[String; 2]>>,
    stories: Vec<Story>,
}

impl Ledger {
    pub fn open(client: &Client, database_url: &str) -> Self {
        let mut ledger = Self { stages: HashMap::new(), stories: Vec::new() };
        for collection in COLLECTIONS {
            let (mut story, mut stages) = (Story::new(collection), vec![Default::default()]);
            for _ in 0..STEPS {
                assert_eq!(story.advance(client), Some(true));
                let rows = story.rows(&all_rows(database_url));
                assert!(!stages.contains(&rows), "a write left no trace in {rows:?}");
                stages.push(rows);
            }
            ledger.stages.insert(collection, stages);
            ledger.stories.push(story);
        }
        ledger
    }

    /// Stops the writers and notes their answers.
    pub fn record(&mut self, mut load: Load) {
        let writers = std::mem::take(&mut load.writers);
        drop(load);
        self.stories.extend(writers.into_iter().flat_map(|writer| writer.join().unwrap()));
    }

    /// Checks that no acknowledged write is lost and that none is half applied.
    pub fn audit(&self, database_url: &str, fault: &str, recovery: Duration) {
        let all = all_rows(database_url);
        let (mut acknowledged, mut lost, mut unanswered) = (0, 0, 0);
        for story in &self.stories {
            let rows = story.rows(&all);
            let applied = self.stages[story.collection].iter().position(|stage| *stage == rows);
            let applied = applied.unwrap_or_else(|| panic!("a write is half applied: {rows:#?}"));
            assert!(applied <= story.acknowledged + 1, "a write that nobody sent is applied: {rows:#?}");
            acknowledged += story.acknowledged;
            lost += story.acknowledged.saturating_sub(applied);
            unanswered += applied.saturating_sub(story.acknowledged);
        }
        println!(
            "{fault}: {acknowledged} writes acknowledged, {lost} lost, {unanswered} applied without an answer, \
             recovered in {recovery:.2?}"
        );
        assert_eq!(lost, 0);
    }
}

fn all_rows(database_url: &str) -> HashMap<String, String> {
    let rows = Session::open(database_url).run(ROWS_BY_DOCUMENT);
    rows.lines().filter_map(|line| line.split_once('|')).map(|(id, rows)| (id.into(), rows.into())).collect()
}
