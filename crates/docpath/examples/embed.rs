//! Embeds docpath with a slugifier, a path generator and a suffix maker of its own.
//!
//! ```sh
//! DOCPATH_TOKEN=secret cargo run --example embed -- 127.0.0.1:7878
//! ```
//!
//! It uses `DATABASE_URL`, or else a private Postgres in `DOCPATH_DATA_DIR`.

use std::env;

use docpath::{Builder, Config, PathRequest, SlugContext};
use tokio::net::TcpListener;
use tokio::signal::unix::{SignalKind, signal};

const CONFIG: &str = r#"
[collections.wiki]
use_as_path = "title"
on_conflict = "counter"
fields = [{ name = "title", type = "text" }]

[collections.products]
fields = [{ name = "name", type = "text" }, { name = "sku", type = "text" }]
"#;

/// "Main Page" becomes `main_page`.
fn with_underscores(text: &str, context: &SlugContext<'_>) -> String {
    docpath::slugify(text, context.locale).replace('-', "_")
}

/// "Desk Lamp" with the SKU "DL-40" becomes `DL-40/desk-lamp`.
fn under_sku(request: &PathRequest<'_>) -> Option<String> {
    let text = |field: &str| request.data.get(field)?.as_str();
    Some(format!("{}/{}", text("sku")?, request.slugify(text("name")?)))
}

/// The second `main_page` becomes `main_page-v2`.
fn version(_path: &str, number: u32) -> String {
    format!("v{number}")
}

#[tokio::main]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let address = env::args().nth(1).ok_or("usage: embed ADDRESS")?;
    let listener = TcpListener::bind(address).await?;
    // Caught from the start, so that neither signal leaves a private Postgres running.
    let (mut interrupt, mut terminate) = (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?);

    let server = Builder::new(Config::parse(CONFIG)?)
        .database_url(env::var("DATABASE_URL").unwrap_or_default())
        .data_dir(env::var_os("DOCPATH_DATA_DIR").unwrap_or(".docpath/embed".into()))
        .token(env::var("DOCPATH_TOKEN").unwrap_or_default())
        .slugifier_for("wiki", with_underscores)
        .path_generator_for("products", under_sku)
        .suffix_maker(version)
        .start()
        .await?;

    println!("docpath is listening on http://{}", listener.local_addr()?);
    if let Some(token) = server.first_token().await? {
        println!("Your editor token, shown only this once: {token}");
    }
    let shutdown = async {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    };
    Ok(server.serve(listener, shutdown).await?)
}
