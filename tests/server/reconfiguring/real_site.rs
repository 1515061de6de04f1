//! MDN, from `data/` in the folder that `DOCPATH_SHARED` names. Without it this does nothing.

use std::path::Path;
use std::{env, fs};

use super::file::{File, counts};
use crate::support::{encode, text};

fn first_column(file: &Path) -> Vec<String> {
    let csv = fs::read(file).unwrap();
    csv::Reader::from_reader(&*csv).records().map(|record| record.unwrap()[0].to_owned()).collect()
}

#[test]
fn mdn_keeps_every_link_through_two_prefixes_and_a_domain() {
    let Some(folder) = env::var_os("DOCPATH_SHARED").filter(|folder| !folder.is_empty()) else { return };
    let [pages, redirects] =
        ["pages", "redirects"].map(|name| Path::new(&folder).join(format!("data/mdn-{name}.csv")));
    let file =
        File::default().with("base_url = 'https://old.example'").collection("docs", &["nested = true"]);
    let server = file.prefix("docs", "/en-US/docs").serve();
    server.site.run(&["import", "--status", "published", pages.to_str().unwrap()]).exits(0);
    server.site.run(&["import-redirects", redirects.to_str().unwrap()]).exits(0);
    let (paths, sources) = (first_column(&pages), first_column(&redirects));
    assert_eq!((paths.len(), sources.len()), (14_080, 17_411));
    let under = |start: &str| Vec::from_iter(paths.iter().map(|path| format!("{start}/{}", encode(path))));
    let sources: Vec<_> = sources.iter().map(|source| format!("https://old.example{source}")).collect();
    let before = server.resolve_all(&sources);

    file.prefix("docs", "/docs").apply(&server);
    file.prefix("docs", "/manual").apply(&server);
    let last = file.prefix("docs", "/manual").with("base_url = 'https://new.example'");
    assert_eq!(counts(&last.plan(&server.site))[2..], [0, 0]);
    last.apply(&server);

    let homes = server.resolve_all(&under("https://new.example/manual"));
    for earlier in ["/en-US/docs", "/docs", "/manual"] {
        let verdicts = server.resolve_all(&under(&format!("https://old.example{earlier}")));
        for ((path, home), verdict) in paths.iter().zip(&homes).zip(verdicts) {
            assert_eq!(home["document"]["path"], *path);
            assert!(
                verdict["status"] == 301 && verdict["location"] == home["document"]["absoluteUrl"],
                "{verdict}"
            );
        }
    }
    let pages =
        std::collections::HashSet::<_>::from_iter(homes.iter().map(|home| text(&home["document"]["url"])));
    let mut led_home = 0;
    for ((source, was), is) in sources.iter().zip(&before).zip(server.resolve_all(&sources)) {
        let (was, is) = (text(&was["location"]), text(&is["location"]));
        let moved = was.strip_prefix("/en-US/docs").map(|rest| format!("/manual{rest}"));
        match moved.filter(|url| url.split(['#', '?']).next().is_some_and(|path| pages.contains(path))) {
            Some(url) => {
                assert_eq!(is, format!("https://new.example{url}"), "for {source}");
                led_home += 1;
            }
            // It leads to another site, or to something that is not among the pages.
            None => assert_eq!(is.trim_start_matches("https://new.example"), was, "for {source}"),
        }
    }
    assert_eq!(led_home, 16_677);
}
