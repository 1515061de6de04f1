//! What pattern rules cost: for the URLs that they match, and for the pages that they do not.

use std::fs;

use anyhow::{Result, ensure};
use serde_json::Value;

use crate::lab::{Lab, Server};
use crate::plan::Part;
use crate::results::{Results, Target};
use crate::wrk::Lookup;
use crate::{nginx, process, reads};

const FEW: u64 = 1000;
const USUAL: u64 = 2000;
const MANY: u64 = 10_000;
/// Pages that are viewed. Each is asked for once beforehand, on both servers.
const VIEWED_PAGES: u64 = 20_000;

/// A copy of the loaded database that has pattern rules, so that both sides can run in turn.
struct Site {
    rules: u64,
    database: String,
}

impl Site {
    fn new(lab: &Lab<'_>, rules: u64) -> Result<Self> {
        let database = lab.copy_database(&format!("rules_{rules}"))?;
        let row = |rule| format!("/section-{rule}/:year/:slug,/archive-{rule}/:slug,pattern\n");
        // The rule with a query makes the cache look at the query of each page view.
        let head = "from,to,match\n/index.php?id=1,/posts/post-0,exact\n";
        fs::write(lab.path("patterns.csv"), head.to_owned() + &(0..rules).map(row).collect::<String>())?;
        let mut import = lab.docpath();
        import.args(["import-redirects", "patterns.csv", "--json", "--database-url", &database]);
        let report: Value = serde_json::from_str(&process::output(&mut import)?)?;
        ensure!(report["created"] == rules + 1, "the import went wrong: {report}");
        Ok(Self { rules, database })
    }

    fn serve(&self, lab: &Lab<'_>) -> Result<Server> {
        lab.serve(&["--database-url", &self.database])
    }

    /// URLs that hardly ever repeat, spread evenly over the rules.
    fn unique_urls(&self) -> Lookup {
        Lookup {
            target: "/v1/resolve?url=/section-{group}/2019/story-{n}",
            expected: r#""location":"/archive-{group}/story-{n}""#,
            keys: 1_000_000_000,
            groups: self.rules,
        }
    }
}

/// Runs the parts about rules that the plan includes.
pub fn measure(lab: &Lab<'_>, results: &mut Results) -> Result<()> {
    let includes = |part| lab.plan.includes(part);
    if includes(Part::Patterns) || includes(Part::PageViews) {
        let site = Site::new(lab, USUAL)?;
        lab.settle()?;
        if includes(Part::Patterns) {
            beside_nginx(lab, &site, results)?;
        }
        if includes(Part::PageViews) {
            page_views(lab, &site, results)?;
        }
    }
    if includes(Part::ManyRules) { many_rules(lab, results) } else { Ok(()) }
}

fn beside_nginx(lab: &Lab<'_>, site: &Site, results: &mut Results) -> Result<()> {
    let entry = |rule| format!("~^/section-{rule}/([^/]+)/([^/]+)/?$ /archive-{rule}/$2;\n");
    fs::write(lab.path("regexes.map"), (0..site.rules).map(entry).collect::<String>())?;
    let body = r#"{"kind":"redirect","status":301,"location":"$value"}"#;
    let (server, nginx) = (site.serve(lab)?, nginx::serve(lab, &lab.path("regexes.map"), body)?);
    let ours = site.unique_urls();
    ours.flood(lab, &server)?;
    let theirs = Lookup { target: "/section-{group}/2019/story-{n}", ..ours };
    let (work, target) = ("unique URLs, 2,000 patterns", Target::Rate("nginx", 2.5));
    results.compare(lab, work, target, || ours.run(lab, &server), || theirs.run(lab, &nginx))
}

fn many_rules(lab: &Lab<'_>, results: &mut Results) -> Result<()> {
    let (many, few) = (Site::new(lab, MANY)?, Site::new(lab, FEW)?);
    lab.settle()?;
    let (with_many, with_few) = (many.serve(lab)?, few.serve(lab)?);
    many.unique_urls().flood(lab, &with_many)?;
    few.unique_urls().flood(lab, &with_few)?;
    results.compare(
        lab,
        "unique URLs, 10,000 patterns",
        Target::Time("1,000 patterns", 1.5),
        || many.unique_urls().run(lab, &with_many),
        || few.unique_urls().run(lab, &with_few),
    )
}

fn page_views(lab: &Lab<'_>, site: &Site, results: &mut Results) -> Result<()> {
    let views = Lookup { keys: VIEWED_PAGES.min(lab.size), ..reads::posts(lab, reads::RESOLVE) };
    let (with, without) = (site.serve(lab)?, lab.serve(&[])?);
    views.check_all(&with)?;
    views.check_all(&without)?;
    let (work, target) = ("resolve, cached, with 2,000 patterns", Target::Rate("none", 0.95));
    results.compare(lab, work, target, || views.run(lab, &with), || views.run(lab, &without))
}
