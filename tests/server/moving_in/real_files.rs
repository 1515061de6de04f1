//! Real sites' files, from `data/` in the folder that `DOCPATH_SHARED` names. Without it these do nothing.

use std::collections::HashSet;
use std::path::PathBuf;
use std::{env, fs};

use serde_json::Value;

use super::{counts, load, reached, serve};
use crate::support::{Site, list};

fn data(name: &str) -> Option<PathBuf> {
    let folder = env::var_os("DOCPATH_SHARED").filter(|folder| !folder.is_empty())?;
    Some(PathBuf::from(folder).join("data").join(name))
}

fn read(name: &str) -> Option<String> {
    Some(fs::read_to_string(data(name)?).unwrap())
}

/// A location without what a collapsed chain may change in it.
fn loosely(location: &str) -> String {
    let url = location.split('#').next().unwrap();
    let (path, query) = url.split_once('?').unwrap_or((url, ""));
    format!("{}?{query}", path.trim_end_matches('/'))
}

/// Whether a verdict has the status, and a location of the chain, which spaces part.
fn fits(url: &str, verdict: &Value, status: &str, chain: &str) -> bool {
    // A location on the host that was asked is a path.
    let origin =
        url.match_indices('/').nth(2).filter(|_| !url.starts_with('/')).map_or("", |(end, _)| &url[..end]);
    let whole =
        |to: &str| loosely(&if to.starts_with('/') { format!("{origin}{to}") } else { to.to_owned() });
    verdict["status"].as_u64() == status.parse().ok()
        && verdict["location"].as_str().is_none_or(|to| chain.split(' ').any(|step| whole(step) == whole(to)))
}

#[track_caller]
fn assert_none(wrong: &[String]) {
    assert!(wrong.is_empty(), "{} are wrong:\n{}", wrong.len(), wrong[..wrong.len().min(30)].join("\n"));
}

#[test]
fn each_url_gets_the_answer_of_its_files_engine() {
    let Some(folder) = data("redirects") else { return };
    let (mut asked, mut wrong) = (0, Vec::new());
    for entry in folder.read_dir().unwrap() {
        let path = entry.unwrap().path();
        let Some(file) = path.to_str().unwrap().strip_suffix(".cases.tsv") else { continue };
        let (site, cases) = (Site::new(""), fs::read_to_string(&path).unwrap());
        load(&site, "import-redirects", fs::read(file).unwrap());
        // docpath answers alike for both schemes, where Netlify can tell them apart.
        let cases = cases.lines().filter(|case| !case.starts_with("http://"));
        let cases: Vec<Vec<_>> = cases.map(|case| case.splitn(3, '\t').collect()).collect();
        let urls: Vec<_> = cases.iter().map(|case| case[0]).collect();
        for (case, verdict) in cases.iter().zip(serve(&site).anonymous.resolve_all(&urls)) {
            asked += 1;
            if !fits(case[0], &verdict, case[1], case[2]) {
                wrong.push(format!("{file}: {case:?} is {verdict}"));
            }
        }
    }
    assert!(asked > 0);
    assert_none(&wrong);
}

#[test]
fn every_rule_of_cloudflare_and_of_redirection_is_accounted_for() {
    for (name, rules) in [("rabbitmq.cloudflare.csv", 422), ("openactive.redirection.json", 115)] {
        let Some(file) = read(&format!("redirects/{name}")) else { return };
        let report = load(&Site::new(""), "import-redirects", file);
        let explained =
            list(&report["warnings"]).iter().filter(|it| it["code"] == "left_out" || it["code"] == "bad_row");
        assert_eq!(counts(&report).iter().sum::<u64>(), rules, "{name}");
        assert!(explained.count() as u64 >= counts(&report)[3], "{name}");
    }
}

#[test]
fn each_row_of_a_large_mapping_resolves_or_is_reported() {
    let Some(file) = read("redirects/decc.csv") else { return };
    let site = Site::new("");
    let report = load(&site, "import-redirects --skip-bad-rows", &file);
    let left_out =
        list(&report["warnings"]).iter().filter(|it| it["code"] == "left_out" || it["code"] == "bad_row");
    let reported: HashSet<_> = left_out.map(|warning| warning["line"].as_u64().unwrap()).collect();
    let mut rows: Vec<_> = csv::Reader::from_reader(file.as_bytes()).records().map(Result::unwrap).collect();
    assert_eq!(counts(&report).iter().sum::<u64>(), rows.len() as u64);
    assert!(reported.len() < rows.len() / 100, "{} rows are left out", reported.len());

    rows.retain(|row| !reported.contains(&row.position().unwrap().line()));
    let urls: Vec<_> = rows.iter().map(|row| &row[0]).collect();
    let answers = rows.iter().zip(serve(&site).anonymous.resolve_all(&urls));
    let wrong = answers.filter(|(row, verdict)| !fits(&row[0], verdict, &row[2], &row[1]));
    assert_none(&wrong.map(|(row, verdict)| format!("{row:?} is {verdict}")).collect::<Vec<_>>());
}

#[test]
fn each_public_wordpress_item_is_reached_by_its_links_in_its_language() {
    for name in ["wordpress-theme-test.xml", "wordpress-polylang.xml"] {
        let Some(export) = read(name) else { return };
        let (site, mut found) = (Site::new(""), HashSet::new());
        load(&site, "import", &export);
        let server = serve(&site);
        for item in export.split("<item>").skip(1) {
            let after =
                |start: &str, end| item.split_once(start).and_then(|(_, rest)| Some(rest.split_once(end)?.0));
            let value = |tag: &str| {
                after(&format!("<{tag}>"), "</")
                    .unwrap_or("")
                    .trim_start_matches("<![CDATA[")
                    .trim_end_matches("]]>")
            };
            let is_public = value("wp:status") == "publish" && value("wp:post_password").is_empty();
            if !is_public || !["post", "page"].contains(&value("wp:post_type")) {
                continue;
            }
            let (link, document) = (value("link"), reached(&server, value("link")));
            assert_eq!(
                document["locale"],
                after(r#"domain="language" nicename=""#, "\"").unwrap_or("en"),
                "{link}"
            );
            let key = if value("wp:post_type") == "page" { "page_id" } else { "p" };
            for key in ["p", key] {
                assert_eq!(reached(&server, &format!("/?{key}={}", value("wp:post_id"))), document, "{link}");
            }
            assert!(found.insert(document["url"].to_string()), "{link} leads to another item");
        }
        assert!(!found.is_empty());
    }
}
