//! Asks a real nginx, where one is installed.

use std::io::{Read, Write};
use std::os::unix::net::UnixStream;
use std::process::{Child, Command};
use std::time::{Duration, Instant};

use docpath_core::rows::RedirectRow;
use docpath_formats::RedirectFormat;
use tempfile::TempDir;

use crate::nginx_import;
use crate::support::{export_of, exported, on_host, real_site, redirects, rule, wildcard};

struct Nginx {
    process: Child,
    folder: TempDir,
}

impl Nginx {
    fn serving(rules: &[RedirectRow]) -> Option<Self> {
        Self::including(&exported(rules, RedirectFormat::Nginx))
    }

    fn including(file: &[u8]) -> Option<Self> {
        let folder = tempfile::tempdir().unwrap();
        let root = folder.path().display();
        let temp_paths = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]
            .map(|module| format!("{module}_temp_path {root}/{module};"))
            .concat();
        let config = format!(
            "daemon off; master_process off; pid {root}/pid; error_log stderr crit; events {{}}
             http {{ access_log off; {temp_paths}
               server {{ listen unix:{root}/socket; include {root}/redirects.conf;
                 location / {{ return 404; }} }} }}"
        );
        std::fs::write(folder.path().join("redirects.conf"), file).unwrap();
        std::fs::write(folder.path().join("nginx.conf"), config).unwrap();
        let mut command = Command::new("nginx");
        let Ok(process) = command.arg("-c").arg(folder.path().join("nginx.conf")).spawn() else {
            eprintln!("skipped: nginx is not on PATH");
            return None;
        };
        let mut nginx = Self { process, folder };
        let deadline = Instant::now() + Duration::from_secs(120);
        while nginx.connect().is_err() {
            assert!(nginx.process.try_wait().unwrap().is_none(), "nginx refused the file");
            assert!(Instant::now() < deadline, "nginx did not start");
            std::thread::sleep(Duration::from_millis(10));
        }
        Some(nginx)
    }

    fn connect(&self) -> std::io::Result<UnixStream> {
        UnixStream::connect(self.folder.path().join("socket"))
    }

    /// The status, and the location if there is one.
    fn answer(&self, url: &str) -> String {
        let (host, url) = url.split_at(url.find('/').unwrap());
        let host = if host.is_empty() { "site.example" } else { host };
        let mut stream = self.connect().unwrap();
        stream.write_all(format!("HEAD {url} HTTP/1.0\r\nHost: {host}\r\n\r\n").as_bytes()).unwrap();
        let mut response = String::new();
        stream.read_to_string(&mut response).unwrap();
        let location = response.lines().find_map(|line| line.strip_prefix("Location:"));
        format!("{}{}", &response[9..12], location.unwrap_or_default())
    }
}

impl Drop for Nginx {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

#[test]
fn nginx_answers_as_resolve_does() {
    let long = format!("/{}", "a.".repeat(200));
    let Some(nginx) = Nginx::serving(&[
        rule("/", "/start", Some(302), false),
        rule("/Case", "/case", None, false),
        rule("/k%C3%B6ln/", "/cologne#map", Some(308), false),
        rule("/k%c3%b6ln", "/repeated", None, false),
        rule("/search", "https://e.example/?a=1#r", Some(307), false),
        rule("/100%2525%3F", "/once", None, false),
        rule("/gone", "", Some(410), false),
        rule(&long, "/long", None, false),
        rule("/docs/kept", "/exact", None, false),
        rule("/docs/v1.0", "", Some(410), true),
        rule("/docs", "/manual?v=2#top", None, true),
        rule("/blog", "/", None, true),
    ]) else {
        return;
    };
    for (url, expected) in [
        ("/", "302 /start"),
        ("/Case", "301 /case"),
        ("/Case/?q=1", "301 /case?q=1"),
        ("/case", "404"),
        ("//k%c3%b6l%6E?q", "308 /cologne?q#map"),
        ("/search", "307 https://e.example/?a=1#r"),
        ("/search?0", "307 https://e.example/?a=1&0#r"),
        ("/100%2525%3F", "301 /once"),
        ("/100%25%3F", "404"),
        ("/gone/", "410"),
        (&format!("{long}/"), "301 /long"),
        (&long.replace('.', "x"), "404"),
        ("/docs/kept", "301 /exact"),
        ("/docs/v1.0/a", "410"),
        ("/docs/v1x0/a", "301 /manual/v1x0/a?v=2#top"),
        ("/docs/", "301 /manual?v=2#top"),
        ("/d%6Fcs/a%20b/?q", "301 /manual/a%20b/?v=2&q#top"),
        ("/docsx", "404"),
        ("/blog", "301 /"),
        ("/blog//e.example", "301 /e.example"),
        ("/blog/%0D%0AX:%20y", "301 /%0D%0AX:%20y"),
    ] {
        assert_eq!(nginx.answer(url), expected, "{url}");
    }
}

#[test]
fn nginx_answers_patterns_queries_and_hosts() {
    let rules = [
        on_host("*.old.example", rule("/", "https://new.example", None, true)),
        on_host("Shop.example", rule("/contact", "/help", Some(303), false)),
        rule("/index.php?id=42&v=a+b", "/answer", None, false),
        wildcard("/item?id=:id", "/items/:id"),
        wildcard(r"^/(p)\.php$ ?n=(\d+)", "/$1?page=$2"),
        rule("/SpringSale", "/sale?utm=web", None, false),
        rule("/K%C3%B6ln", "/cologne", None, false),
        rule("/Jam%F3n", "/ham", None, false),
        rule("/news/2019/kept", "", Some(451), false),
        RedirectRow { keep_query: false, ..rule("/quiet", "/q", None, false) },
        RedirectRow { enabled: false, ..rule("/off", "/on", None, false) },
        wildcard("/news/:year/:slug", "/blog/:slug#:year"),
        wildcard("/docs/*", "/docs/v2/:splat"),
        wildcard("/root*", "/:splat"),
        wildcard(r"(?i)^/ö/(\w+)-(\d{2,4})\.html$", "/o/$2/$1"),
        wildcard(r"\.asp$", "/legacy"),
        RedirectRow { keep_tail: false, ..rule("/all", "/one", None, true) },
        rule("/guide", "/guide/new", None, true),
    ];
    assert_eq!(export_of(&rules, RedirectFormat::Nginx).1, []);
    let Some(nginx) = Nginx::serving(&rules) else {
        return;
    };
    for (url, expected) in [
        ("a.old.example/x%2Fy/?q", "301 https://new.example/x%2Fy/?q"),
        ("old.example/x", "404"),
        ("shop.example/contact/?a=1", "303 /help?a=1"),
        ("/contact?&?shop.example", "404"),
        ("/index.php?v=a%20b&x=1&id=42", "301 /answer?x=1"),
        ("/index.php?id=420&v=a+b", "404"),
        ("/item?a=1&id=7&b=2", "301 /items/7?a=1&b=2"),
        ("/item?id=", "404"),
        ("/p.php?n=12&page=3", "301 /p?page=12"),
        ("/springSALE/?utm=mail&a&utm=x", "301 /sale?utm=web&a"),
        ("/k%C3%96LN", "301 /cologne"),
        ("/Jam%f3n", "301 /ham"),
        ("/news/2019/kept", "451"),
        ("/quiet?a", "301 /q"),
        ("/off", "404"),
        ("/news/2019/a%20b/?q", "301 /blog/a%20b?q#2019"),
        ("/docs/a%2Fb/", "301 /docs/v2/a%2Fb/"),
        ("/docs/v2/a", "404"),
        ("/root//e.example", "301 /e.example"),
        ("/%C3%96/caf%c3%a9-123.HTML", "301 /o/123/caf%c3%a9"),
        ("/a/b.asp", "301 /legacy"),
        ("/all/a/b", "301 /one"),
        ("/guide/x/", "301 /guide/new/x/"),
        ("/guide/new/x", "404"),
    ] {
        assert_eq!(nginx.answer(url), expected, "{url}");
    }
}

#[test]
fn nginx_agrees_with_the_import_of_its_rules_and_with_their_export() {
    let original = format!("absolute_redirect off; {}", nginx_import::SERVER);
    let mut rows = redirects(&original).rows();
    rows.sort_by_key(|row| (!row.from.contains(" ?"), row.kind.is_some()));
    for file in [original.into_bytes(), exported(&rows, RedirectFormat::Nginx)] {
        let Some(nginx) = Nginx::including(&file) else {
            return;
        };
        for (url, expected) in nginx_import::ANSWERS {
            assert_eq!(nginx.answer(url), expected, "{url}");
        }
    }
}

#[test]
fn no_path_alters_the_configuration() {
    let paths = ["/%22;%7D%20return%20200;%23", "/$host'%5C", "/%5Cn%0A%7B", "/(%5B*+%FF"];
    let to = "/$host\"; }X: y\\";
    let mut rules = vec![rule("/%00", "/a", None, false), rule("/far", &"/a".repeat(3000), None, false)];
    rules.push(rule("/break", "/a\r\nX: y", None, false));
    for prefix in [false, true] {
        rules.extend(paths.map(|path| rule(path, to, None, prefix)));
    }
    let Some(nginx) = Nginx::serving(&rules) else {
        return;
    };
    let escaped = "301 /%24host%22;%20}X:%20y%5C";
    for path in paths {
        assert_eq!(nginx.answer(path), escaped, "{path}");
        assert_eq!(nginx.answer(&format!("{path}/a")), format!("{escaped}/a"), "{path}");
    }
    assert_eq!(nginx.answer("/break"), "301 /a%0D%0AX:%20y");
    assert_eq!(nginx.answer("/other"), "404");
}

#[test]
fn nginx_answers_every_redirect_of_mdn() {
    let Some(file) = real_site("mdn-redirects.csv") else {
        return;
    };
    let rules = redirects(file).rows();
    assert_eq!(rules.len(), 17_411);
    let Some(nginx) = Nginx::serving(&rules) else {
        return;
    };
    for rule in rules {
        let expected = format!("301 {}", rule.to.unwrap());
        assert_eq!(nginx.answer(&rule.from), expected, "{}", rule.from);
    }
}
