//! Asks a real nginx, where one is installed.

use std::io::{Read, Write};
use std::os::unix::net::UnixStream;
use std::process::{Child, Command};
use std::time::{Duration, Instant};

use docpath_core::rows::RedirectRow;
use docpath_formats::RedirectFormat;
use tempfile::TempDir;

use crate::support::{exported, real_site, redirects, rule};

struct Nginx {
    process: Child,
    folder: TempDir,
}

impl Nginx {
    fn serving(rules: &[RedirectRow]) -> Option<Self> {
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
        let file = exported(rules, RedirectFormat::Nginx);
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
        let mut stream = self.connect().unwrap();
        stream.write_all(format!("HEAD {url} HTTP/1.0\r\n\r\n").as_bytes()).unwrap();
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
        ("/d%6Fcs/a%20b/?q", "301 /manual/a%20b?v=2&q#top"),
        ("/docsx", "404"),
        ("/blog", "301 /"),
        ("/blog//e.example", "301 /e.example"),
        ("/blog/%0D%0AX:%20y", "301 /%0D%0AX:%20y"),
    ] {
        assert_eq!(nginx.answer(url), expected, "{url}");
    }
}

#[test]
fn no_path_alters_the_configuration() {
    let paths = ["/%22;%7D%20return%20200;%23", "/$host'%5C", "/%5Cn%0A%7B", "/(%5B*+%FF"];
    let to = "/$host\"; }\r\nX: y\\";
    let mut rules = vec![rule("/%00", "/a", None, false), rule("/far", &"/a".repeat(3000), None, false)];
    for prefix in [false, true] {
        rules.extend(paths.map(|path| rule(path, to, None, prefix)));
    }
    let Some(nginx) = Nginx::serving(&rules) else {
        return;
    };
    let escaped = "301 /%24host%22;%20}%0D%0AX:%20y%5C";
    for path in paths {
        assert_eq!(nginx.answer(path), escaped, "{path}");
        assert_eq!(nginx.answer(&format!("{path}/a")), format!("{escaped}/a"), "{path}");
    }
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
