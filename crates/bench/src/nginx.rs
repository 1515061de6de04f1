//! The static server that lookups are measured against.

use std::fs;
use std::net::{TcpListener, TcpStream};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use anyhow::{Result, ensure};

use crate::lab::{Lab, Server};
use crate::process::Running;

/// It comes with 200, as docpath's does.
const NOT_FOUND: &str = r#"{"kind":"not_found","status":404}"#;

/// Serves `body` for each URL of the file `map`, with `$value` replaced by what that holds for it.
pub fn serve(lab: &Lab<'_>, map: &Path, body: &str) -> Result<Server> {
    start(lab, map, "$uri", &format!("return 200 '{body}';"))
}

/// Answers as the gate does, for the URL in the header, without its query.
pub fn gate(lab: &Lab<'_>, map: &Path) -> Result<Server> {
    let answer =
        "add_header Docpath-Id 00000000-0000-4000-8000-000000$value; add_header Docpath-Collection posts;
        add_header Docpath-Locale de; return 204;";
    start(lab, map, "$forwarded_path", answer)
}

fn start(lab: &Lab<'_>, map: &Path, key: &str, answer: &str) -> Result<Server> {
    let address = TcpListener::bind("127.0.0.1:0")?.local_addr()?;
    let temporary =
        ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map(|kind| format!("{kind}_temp_path {kind};"));
    let configuration = format!(
        "daemon off; worker_processes auto; pid nginx.pid; error_log stderr; events {{}}
        http {{
            {temporary}
            access_log off; keepalive_requests 1000000000; default_type application/json;
            map_hash_max_size {slots}; map_hash_bucket_size 512;
            map $http_x_forwarded_uri $forwarded_path {{ ~^([^?]*) $1; }}
            map {key} $value {{ include {map:?}; }}
            server {{
                listen {address} reuseport;
                location / {{ if ($value = '') {{ return 200 '{NOT_FOUND}'; }} {answer} }}
            }}
        }}",
        temporary = temporary.join(" "),
        slots = (lab.size * 2).max(20_000),
    );
    fs::write(lab.path("nginx.conf"), configuration)?;
    let debian = Some(PathBuf::from("/usr/sbin/nginx")).filter(|program| program.exists());
    let mut nginx = Command::new(debian.unwrap_or("nginx".into()));
    let mut process =
        Running::start(nginx.args(["-e", "stderr", "-c", "nginx.conf", "-p"]).arg(lab.path("")))?;
    while TcpStream::connect(address).is_err() {
        ensure!(process.0.try_wait()?.is_none(), "nginx did not start");
        std::thread::sleep(Duration::from_millis(50));
    }
    Ok(Server { url: format!("http://{address}"), process })
}
