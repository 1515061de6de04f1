//! A command that only reads stores nothing, whatever configuration it is given.

use crate::support::{CONFIG, Site, serve};

const COMMANDS: [&[&str]; 9] = [
    &["check"],
    &["plan"],
    &["export"],
    &["export-redirects"],
    &["check-urls", "urls.txt"],
    &["suggest-redirects", "urls.txt"],
    &["import", "--dry-run", "--collection", "pages", "pages.csv"],
    &["import-redirects", "--dry-run", "redirects.csv"],
    &["repath", "--dry-run", "--collection", "pages"],
];

fn leaves_the_tree_alone(config: &str) {
    let server = serve();
    let guide = server.publish("pages", "guide");
    server.publish("pages", "guide/step");
    let elsewhere = Site::on(config, server.site.database_url());
    elsewhere.write("urls.txt", "/guide/step\n");
    elsewhere.write("pages.csv", "title\nNew\n");
    elsewhere.write("redirects.csv", "from,to\n/old,/guide\n");

    let before = server.site.stored();
    for command in COMMANDS {
        elsewhere.run(command).exits(0);
        assert_eq!(server.site.stored(), before, "after {command:?}");
    }
    guide.rename("manual");
    let site = server.site.clone();
    server.stop();
    site.serve().resolves(&[("/guide/step", "301 /manual/step"), ("/manual/step", "200 guide/step")]);
}

#[test]
fn without_a_configuration_file() {
    leaves_the_tree_alone("");
}

#[test]
fn with_a_file_in_which_the_collection_is_flat() {
    leaves_the_tree_alone(&CONFIG.replace("nested = true", "nested = false"));
}
