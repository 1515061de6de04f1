//! Real sites' rules, against the answers of their own engines.

use std::path::PathBuf;

use crate::evaluator::Site;
use crate::support::{real_site, redirects};

/// A location without what a collapsed chain may change in it.
fn loosely(location: &str) -> String {
    let url = location.split('#').next().unwrap();
    let (path, query) = url.split_once('?').unwrap_or((url, ""));
    format!("{}?{query}", path.trim_end_matches('/'))
}

#[test]
fn each_url_gets_the_answer_of_its_files_engine() {
    let Some(shared) = std::env::var_os("DOCPATH_SHARED") else { return };
    let (mut asked, mut wrong) = (0, Vec::new());
    for entry in PathBuf::from(shared).join("data/redirects").read_dir().unwrap() {
        let cases = entry.unwrap().path();
        let Some(file) = cases.to_str().unwrap().strip_suffix(".cases.tsv") else { continue };
        let site = Site::of(std::fs::read(file).unwrap());
        // docpath answers alike for both schemes, where Netlify can tell them apart.
        for case in std::fs::read_to_string(&cases).unwrap().lines().filter(|it| !it.starts_with("http://")) {
            let [url, status, chain] = case.splitn(3, '\t').collect::<Vec<_>>()[..] else { panic!("{case}") };
            let answer = site.answer(url);
            let (found, location) = answer.split_once(' ').unwrap_or((&answer, ""));
            asked += 1;
            if found != status || !chain.split(' ').any(|step| loosely(step) == loosely(location)) {
                wrong.push(format!("{file}: {case} is {answer}"));
            }
        }
    }
    assert!(asked > 0 && wrong.is_empty(), "{} of {asked}:\n{}", wrong.len(), wrong.join("\n"));
}

#[test]
fn every_rule_of_a_real_export_is_accounted_for() {
    for (name, rules) in
        [("rabbitmq.cloudflare.csv", 422), ("openactive.redirection.json", 115), ("decc.csv", 24_026)]
    {
        let Some(file) = real_site(&format!("redirects/{name}")) else { return };
        let found = redirects(file);
        let skipped: u64 = found.left_out().iter().map(|(count, _)| count).sum();
        assert_eq!(found.rows().len() as u64 + skipped, rules, "{name}");
    }
}
