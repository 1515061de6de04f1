//! Lists the console's files, so that the binary embeds each without anyone naming it.

use std::fmt::Write;
use std::path::Path;
use std::{env, fs};

fn media_type(name: &str) -> Option<&'static str> {
    match name.rsplit_once('.')?.1 {
        "html" => Some("text/html; charset=utf-8"),
        "js" => Some("text/javascript; charset=utf-8"),
        "css" => Some("text/css; charset=utf-8"),
        "svg" => Some("image/svg+xml"),
        _ => None,
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=admin");
    let mut names = Vec::new();
    for entry in fs::read_dir("admin")? {
        names.extend(entry?.file_name().into_string());
    }
    names.sort();

    let mut list = String::new();
    for name in names.iter().filter(|name| !name.starts_with('.')) {
        if let Some(media_type) = media_type(name) {
            let content =
                format!(r#"include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/admin/", {name:?}))"#);
            writeln!(list, "({name:?}, {media_type:?}, {content}),")?;
        }
    }
    fs::write(Path::new(&env::var("OUT_DIR")?).join("admin.rs"), format!("&[\n{list}]"))?;
    Ok(())
}
