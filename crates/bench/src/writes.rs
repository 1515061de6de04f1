//! Importing and creating, beside the least that Postgres must do for each.

use std::time::Instant;

use anyhow::{Result, ensure};
use serde_json::json;

use crate::lab::{CONNECTIONS, Lab, TOKEN};
use crate::plan::Part;
use crate::results::{Results, Target};
use crate::run::{Run, median};
use crate::{process, wrk};

const COLLECTION: &str = "ffffffff-0000-4000-8000-000000000000";

const BARE_PATHS: &str = r#"
    DROP SCHEMA IF EXISTS bare CASCADE;
    CREATE SCHEMA bare;
    CREATE TABLE bare.paths (
        document_id uuid, locale varchar COLLATE "C", collection_id uuid, path varchar(255) COLLATE "C",
        PRIMARY KEY (document_id, locale), UNIQUE (collection_id, locale, path)
    )"#;

const BARE_DOCUMENTS: &str = "
    CREATE TABLE bare.documents (id uuid PRIMARY KEY, collection_id uuid, created_at timestamptz);
    CREATE TABLE bare.versions (document_id uuid, version int, data jsonb, PRIMARY KEY (document_id, version));
    INSERT INTO bare.documents SELECT document_id, collection_id, now() FROM bare.paths;
    INSERT INTO bare.versions SELECT document_id, 1, jsonb_build_object('title', path) FROM bare.paths";

/// Also loads the documents that the other parts read, and returns how quickly.
pub fn import(lab: &Lab<'_>, results: &mut Results) -> Result<Run> {
    lab.write_lines("posts.ndjson", |_, number| {
        let data =
            json!({ "title": format!("The post with the number {number}"), "published_on": "2030-01-31" });
        json!({ "path": format!("post-{number}"), "data": data }).to_string()
    })?;
    // The ids rise, as docpath's do.
    let rows = lab
        .write_lines("paths.tsv", |place, number| format!("{place:032x}\ten\t{COLLECTION}\tpost-{number}"))?;
    let (mut peak, mut runs) = (0.0, Vec::new());
    let mut ours = || import_once(lab, &mut peak).inspect(|run| runs.push(*run));
    let baseline = || {
        lab.psql(BARE_PATHS)?;
        timed(lab, || lab.psql(&format!("\\copy bare.paths FROM '{}'", rows.display())).map(drop))
    };
    if lab.plan.includes(Part::Import) {
        results.compare(lab, "import", Target::Time("COPY", 3.0), ours, baseline)?;
        results.note(format!("memory of importing {} rows: {peak:.0} MB", lab.size));
    } else {
        ours()?;
        if lab.plan.includes(Part::Create) {
            baseline()?;
        }
    }
    lab.settle()?;
    Ok(median(&runs))
}

/// The rate of work that handles every document once.
pub fn timed(lab: &Lab<'_>, load: impl FnOnce() -> Result<()>) -> Result<Run> {
    lab.settle()?;
    let started = Instant::now();
    load()?;
    Ok(Run { rate: lab.size as f64 / started.elapsed().as_secs_f64(), latency: None })
}

fn import_once(lab: &Lab<'_>, peak: &mut f64) -> Result<Run> {
    lab.psql("DROP SCHEMA public CASCADE; CREATE SCHEMA public")?;
    process::output(lab.docpath().arg("migrate"))?;
    timed(lab, || {
        let report =
            lab.report(&["import", "posts.ndjson", "--collection", "posts", "--status", "published"], peak)?;
        ensure!(report["created"] == lab.size, "the import went wrong: {report}");
        Ok(())
    })
}

pub fn create(lab: &Lab<'_>, results: &mut Results) -> Result<()> {
    lab.psql(BARE_DOCUMENTS)?;
    lab.settle()?;
    let server = lab.serve(&[])?;
    let (mut our_run, mut bare_run) = (0, 0_u64);
    let ours = || {
        our_run += 1;
        lab.psql("CHECKPOINT")?;
        let request = format!(
            r#"local count = 0
            function request()
                count = count + 1
                local body = '{{"status":"published","data":{{"title":"New {our_run} '
                    .. math.random(1e9) .. ' ' .. id .. ' ' .. count .. '"}}}}'
                return 'POST /v1/collections/posts/documents HTTP/1.1\r\nHost: localhost\r\n'
                    .. 'Authorization: Bearer {TOKEN}\r\nContent-Length: ' .. #body .. '\r\n\r\n' .. body
            end"#
        );
        let (run, answers) = wrk::run(lab, &server, &request)?;
        let count = format!("SELECT count(*) FROM byline_document_paths WHERE path LIKE 'new-{our_run}-%'");
        let stored: u64 = lab.psql(&count)?.parse()?;
        ensure!(
            (answers..=answers + CONNECTIONS).contains(&stored),
            "{answers} creates stored {stored} paths"
        );
        Ok(run)
    };
    let id = "lpad(to_hex(:n::bigint), 32, '0')::uuid";
    let script = format!(
        "\\set count :count + 1
        \\set n :count * {CONNECTIONS} + :client_id
        \\set r random(1, 1000000000)
        BEGIN;
        INSERT INTO bare.documents VALUES ({id}, '{COLLECTION}', now());
        INSERT INTO bare.versions VALUES ({id}, 1, jsonb_build_object('title', 'New ' || :r));
        INSERT INTO bare.paths VALUES ({id}, 'en', '{COLLECTION}', 'new-' || :r || '-' || :n);
        COMMIT;"
    );
    let baseline = || {
        bare_run += 1;
        lab.psql("CHECKPOINT")?;
        lab.pgbench(&script, &[format!("count={}", bare_run << 32)])
    };
    let least = if lab.size < 1_000_000 { 1.25 } else { 0.9 };
    results.compare(lab, "create", Target::Rate("pgbench", least), ours, baseline)
}
