//! An export, served by a real nginx where one is installed.

use std::io::{Read, Write};
use std::os::unix::net::UnixStream;
use std::path::Path;

use serde_json::json;

use super::fleet::{ONE_HOST, answer, site};
use crate::support::{Process, wait_until};

/// The status, and the location if there is one.
fn ask(socket: &Path, host: &str, url: &str) -> String {
    let (mut stream, mut response) = (UnixStream::connect(socket).unwrap(), String::new());
    stream.write_all(format!("HEAD {url} HTTP/1.0\r\nHost: {host}\r\n\r\n").as_bytes()).unwrap();
    stream.read_to_string(&mut response).unwrap();
    let location = response.lines().find_map(|line| line.strip_prefix("Location:"));
    format!("{}{}", &response[9..12], location.unwrap_or_default())
}

#[test]
fn nginx_answers_as_resolve_does() {
    let site = site(ONE_HOST);
    if site.program("nginx").arg("-v").output().is_err() {
        return eprintln!("skipped: nginx is not on PATH");
    }
    let server = site.serve();
    server.publish("blog", "old").rename("new");
    server.publish("blog", "deleted").delete();
    for rule in [
        json!({"from": "/docs", "to": "/manual", "prefix": true}),
        json!({"from": "/docs/kept", "to": "/blog/old", "status": 308}),
        json!({"from": "/docs/v1", "to": "/retired", "prefix": true, "keepTail": false}),
        json!({"from": "/SpringSale", "to": "/sale?utm=web"}),
        json!({"from": "/quiet", "to": "/sale", "keepQuery": false}),
        json!({"from": "/Jam%F3n", "to": "/ham"}),
        json!({"from": "/index.php?id=42", "to": "/answer"}),
        json!({"from": r"^/index\.php$ ?id=(\d+)&v=print", "to": "/print/$1", "match": "regex"}),
        json!({"from": "/item?id=:id", "to": "/items/:id", "match": "pattern"}),
        json!({"from": "/api/*", "to": "/api/v2/:splat", "match": "pattern"}),
        json!({"from": r"^/(\d{4})/(.*)\.html$", "to": "/n/$2", "match": "regex", "status": 302}),
        json!({"from": "/banned", "status": 451}),
        json!({"from": "/mail", "to": "mailto:a@example.org", "prefix": true}),
        json!({"from": "/", "to": "https://out.example/", "prefix": true, "host": "old.example"}),
    ] {
        server.add_redirect(rule);
    }
    let file = server.get("/v1/redirects/export?format=nginx");
    assert!(file.status == 200 && !file.text.contains("# Left out"), "{file:?}");
    site.write("redirects.conf", file.text);

    let root = site.dir().display();
    let temp_paths = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]
        .map(|module| format!("{module}_temp_path {root}/{module};"))
        .concat();
    let config = format!(
        "daemon off; master_process off; pid {root}/pid; error_log stderr crit; events {{}}
         http {{ access_log off; {temp_paths}
           server {{ listen unix:{root}/socket; include {root}/redirects.conf; location / {{ return 404; }} }} }}"
    );
    let mut nginx = Process::spawn(site.program("nginx").arg("-c").arg(site.write("nginx.conf", config)));
    let socket = site.dir().join("socket");
    wait_until("nginx listens", || {
        assert!(nginx.exit_status().is_none(), "{}", nginx.stderr());
        UnixStream::connect(&socket).is_ok()
    });

    assert_eq!(ask(&socket, "example.org", "/docs/x/"), "301 /manual/x/");
    let urls = "/docs /docs/x /docs/x/ /docs/a%2Fb?q=1 /docsx /docs/kept /docs/v1/a /springsale /SpringSale?utm=mail&a=1
        /quiet?a=1 /Jam%F3n /index.php?x=1&id=42 /index.php?id=42&v=print /index.php?id=7 /item?id=7&a=1 /api/x
        /api/v2/x /2019/a/b.html /banned /mail/x?bcc=y /blog/old /de/blog/old /blog/deleted /nothing";
    for host in ["example.org", "old.example"] {
        for url in urls.split_whitespace() {
            let resolved = answer(&server.anonymous.resolve(&format!("https://{host}{url}")));
            assert_eq!(ask(&socket, host, url), resolved, "for {host}{url}");
        }
    }
}
