//! The static server that lookups are measured against.

use std::fs;
use std::net::{TcpListener, TcpStream};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use anyhow::{Result, ensure};

use crate::lab::{Lab, Server};
use crate::process::Running;

/// Serves `body` for each URL of the file `map`, with `$value` replaced by what that holds for it.
pub fn serve(lab: &Lab<'_>, map: &Path, body: &str) -> Result<Server> {
    let address = TcpListener::bind("127.0.0.1:0")?.local_addr()?;
    let temporary =
        ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map(|kind| format!("{kind}_temp_path {kind};"));
    let configuration = format!(
        "daemon off; worker_processes auto; pid nginx.pid; error_log stderr; events {{}}
        http {{
            {temporary}
            access_log off; keepalive_requests 1000000000; default_type application/json;
            map_hash_max_size {slots}; map_hash_bucket_size 512;
            map $uri $value {{ include {map:?}; }}
            server {{
                listen {address} reuseport;
                location / {{ if ($value = '') {{ return 404; }} return 200 '{body}'; }}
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
