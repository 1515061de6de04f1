//! Which databases a server takes, how it connects to them, and what it keeps to itself.

use std::fs;

use serde_json::{Value, json};

use super::rig::{Cluster, Load, lookup, unavailable, wait_for_metric};
use crate::support::{CONFIG, Database, EDITOR_TOKEN, Process, Server, Site, concurrently, summary};

#[track_caller]
fn refusal(site: &Site, cause: &str) -> String {
    let Err(outcome) = Server::start(site, &[]) else { panic!("it started despite {cause:?}") };
    let message = outcome.exits(1).stderr;
    assert!(message.contains(cause), "{message}");
    message
}

#[test]
fn a_database_that_is_not_utf8_is_refused_untouched() {
    for encoding in ["LATIN1", "SQL_ASCII"] {
        let site =
            Site::in_database(CONFIG, Database::create(&format!("template template0 encoding {encoding}")));
        refusal(&site, &format!("encoding is {encoding}"));
        assert_eq!(site.stored(), "");
    }
}

#[test]
fn a_standby_is_refused_as_the_primary() {
    let primary = Cluster::new();
    Site::on(CONFIG, &primary.url).run(&["migrate"]).exits(0);
    refusal(&Site::on(CONFIG, &primary.standby().url), "name the primary");
}

#[test]
fn a_database_newer_than_the_binary_is_refused_untouched() {
    let site = Site::new(CONFIG);
    site.serve().publish("posts", "kept");
    site.sql(
        "insert into docpath_migrations (version, description, success, checksum, execution_time)
         values (9999, 'later', true, '', 0)",
    );
    let before = site.stored();
    refusal(&site, "newer than this docpath");
    assert!(site.run(&["export"]).exits(1).stderr.contains("upgrade docpath"));
    assert_eq!(site.stored(), before);
}

/// Turkish sorts, and changes case, unlike the C locale. Postgres 14 cannot take it from ICU.
fn database_with_a_locale() -> Database {
    let options = Site::new("").sql(
        "select options from (
             select 1, 'locale_provider icu icu_locale ''tr-TR''' from pg_collation
             where collname = 'tr-TR-x-icu' and current_setting('server_version_num')::int >= 150000
             union all
             select 2 + (collname like 'C.%')::int, format('locale %L', collcollate) from pg_collation
             where collprovider = 'c' and collname ilike '%utf%8'
         ) choices (rank, options) order by rank limit 1",
    );
    Database::create(&format!("template template0 {options}"))
}

#[test]
fn the_locale_of_the_database_changes_no_answer() {
    let paths =
        ["a", "B", "a-b", "a/b", "a b", "ab", "Irmak", "ırmak", "İz", "çay", "Zoo", "ΟΔΟΣ", "10", "9"];
    let answers = |database| {
        let server = Site::in_database(CONFIG, database).serve();
        paths.iter().for_each(|path| drop(server.publish("posts", path)));
        server.redirect("/ILIK", "/posts/a");
        let filters =
            ["", "limit=3", "path_starts_with=a", "path_i=IRMAK", "path_contains_i=i", "path_ends_with_i=OO"];
        let urls = ["/posts/b", "/posts/irmak", "/posts/IRMAK", "/posts/ÇAY", "/posts/οδος", "/ilik"];
        let redirects =
            |q| server.get(&format!("/v1/redirects?q={q}")).ok()["items"].as_array().unwrap().len();
        json!({
            "lists": filters.map(|filter| server.paths("posts", filter)),
            "verdicts": urls.map(|url| summary(&server.anonymous.resolve(url))),
            "redirects": (["ILIK", "ilik"].map(redirects)),
        })
    };
    let plain = answers(Database::create(""));
    let mut in_byte_order = paths;
    in_byte_order.sort_unstable();
    assert_eq!(plain["lists"][0], Value::from(in_byte_order.to_vec()));
    assert_eq!(answers(database_with_a_locale()), plain);
}

#[test]
fn beyond_its_pool_a_server_opens_a_connection_for_each_core_and_two_more() {
    let postgres = Cluster::new();
    // The role owns a schema, and has no other privilege.
    postgres.sql("create role site login; create schema site authorization site");
    let cores = std::thread::available_parallelism().unwrap().get().min(8);
    postgres.sql(&format!("alter role site connection limit {}", 2 + cores + 2));
    let url = postgres.url.replace("user=docpath", "user=site");
    let server = Site::on(CONFIG, &url).serve_with(&["--pool-size", "2", "--cache-mb", "0"]);
    let _writers = Load::start(&server);
    concurrently(8, |_| {
        for _ in 0..30 {
            lookup(&server, "/posts/missing").ok();
            server.get("/v1/resolve?url=/posts/missing&status=any").ok();
        }
    });
    assert!(!postgres.log().contains("too many connections"), "{}", postgres.log());
}

/// A Postgres that takes the role `site` only with TLS and a password, and its port.
fn guarded_postgres(site: &Site, password: &str) -> (Cluster, u16) {
    let request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=test \
        -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=critical,CA:FALSE -keyout server.key -out server.crt";
    Process::spawn(site.program("openssl").args(request.split_whitespace())).finish().exits(0);
    let mut postgres = Cluster::new();
    for name in ["server.key", "server.crt"] {
        postgres.write(name, fs::read(site.dir().join(name)).unwrap());
    }
    postgres.write("pg_hba.conf", "local all docpath trust\nhostssl all site 127.0.0.1/32 scram-sha-256\n");
    postgres.sql(&format!("create role site login superuser password '{password}'"));
    postgres.sql("alter system set ssl = on");
    let port = postgres.listen();
    (postgres, port)
}

#[test]
fn tls_is_used_and_checked_as_the_url_asks() {
    let site = Site::on(CONFIG, "");
    let (postgres, port) = guarded_postgres(&site, "password");
    let with = |query| {
        site.clone()
            .env("DATABASE_URL", &format!("postgres://site:password@127.0.0.1:{port}/postgres?{query}"))
    };
    for (number, query) in
        ["sslmode=require", "sslmode=verify-full&sslrootcert=server.crt"].into_iter().enumerate()
    {
        let server = with(query).serve();
        server.publish("posts", &number.to_string());
        let encrypted =
            "select bool_and(ssl) from pg_stat_ssl join pg_stat_activity using (pid) where usename = 'site'";
        assert_eq!(postgres.sql(encrypted), "t");
    }
    refusal(&with("sslmode=verify-full"), "sslrootcert=FILE");
    refusal(&with("sslrootcert=system"), "signed by an unknown authority");
    refusal(&with("sslrootcert=system&sslmode=require"), "needs sslmode=verify-full");
    with("sslrootcert=system").env("SSL_CERT_FILE", "server.crt").run(&["migrate"]).exits(0);
    let by_name = with("sslmode=verify-full&sslrootcert=server.crt&host=localhost");
    refusal(&by_name, "must be a subjectAltName");
    refusal(&with("sslmode=disable"), "no encryption");
    postgres.set("ssl", "off");
    refusal(&with("sslmode=require"), "TLS");
}

#[test]
fn a_version_1_certificate_is_explained() {
    let site = Site::on(CONFIG, "");
    let (mut postgres, _) = guarded_postgres(&site, "password");
    // Later releases of OpenSSL make none without being asked, and earlier ones lack the flag.
    let script = "openssl req -new -key server.key -subj /CN=test -config /dev/null -out request.pem
        openssl req -x509v1 -in request.pem -key server.key -config /dev/null -out old.crt ||
            openssl x509 -req -in request.pem -signkey server.key -out old.crt";
    Process::spawn(site.program("sh").args(["-c", script])).finish().exits(0);
    postgres.write("server.crt", fs::read(site.dir().join("old.crt")).unwrap());
    let url = format!("postgres://site:password@127.0.0.1:{}/postgres", postgres.listen());
    refusal(&site.env("DATABASE_URL", &url), "X.509 v1");
}

#[test]
fn no_failure_puts_a_password_or_a_token_in_the_log() {
    let site = Site::on(CONFIG, "").env("RUST_LOG", "trace");
    let (mut postgres, port) = guarded_postgres(&site, "right-secret");
    let url = |password| format!("postgres://site:{password}@127.0.0.1:{port}/postgres");
    let at = |url: String| site.clone().env("DATABASE_URL", &url);
    let mut logs = vec![
        refusal(&at(url("wrong-secret")), "password authentication failed"),
        refusal(&at(url("wrong-secret/#")), "URL is not valid"),
        refusal(&at(url("right-secret") + "?sslmode=wrong-secret"), "URL is not valid"),
        refusal(&at(url("right-secret").replace("postgres:", "mysql:")), "URL is not valid"),
        at(url("right-secret") + "?pasword=wrong-secret").run(&["migrate"]).stderr,
        at(url("right-secret")).run(&["serve", "--help"]).exits(0).stdout,
    ];

    let server = at(url("right-secret")).env("DOCPATH_REPLICA_URL", &url("wrong-secret")).serve();
    let created = server.site.run(&["token", "create", "cms", "--role", "editor"]).exits(0);
    let token = created.stdout.trim();
    server.with_token(token).publish("posts", "page");
    postgres.crash();
    wait_for_metric(&server, "cache_trusted", 0);
    unavailable(|| server.with_token(token).get("/v1/changes"));
    let ended = server.stop();
    assert!(ended.stderr.contains("bypassing the replica") && ended.stderr.contains("a request failed"));
    logs.extend([created.stderr.clone(), ended.stdout, ended.stderr]);
    for secret in ["right-secret", "wrong-secret", token, EDITOR_TOKEN] {
        let leak = logs.iter().flat_map(|log| log.lines()).find(|line| line.contains(secret));
        assert_eq!(leak, None);
    }
}
