//! Seeds a site in process, with no server.
//!
//! ```sh
//! cargo run --example seed
//! ```
//!
//! It uses `DATABASE_URL`, or else a private Postgres in `.docpath/seed`.

use docpath::{Builder, Config, ErrorKind, Handle, Save, Status, Verdict};
use serde_json::json;

/// The site.
pub const CONFIG: &str = r#"
[collections.posts]
use_as_path = "title"
fields = [{ name = "title", type = "text" }]
"#;

/// Writes two posts, and returns a line for each thing that it has seen.
pub async fn seed(site: &Handle) -> Result<Vec<String>, docpath::Error> {
    let post = |title: &str| Save::new(json!({"title": title})).status(Status::Published);
    let first = site.create("posts", post("Hello, World").key("1")).await?.document;
    let mut seen = vec![format!("created {}", first.url)];

    if let Err(error) = site.create("posts", post("Hello World")).await {
        let ErrorKind::PathConflict { suggestion: Some(free), .. } = error.kind() else { return Err(error) };
        seen.push(format!(
            "created {}",
            site.create("posts", post("Hello World").path(free)).await?.document.url
        ));
    }

    site.update("posts", "key:1", post("Welcome").path("welcome")).await?;
    if let Verdict::Redirect { status, location, .. } = site.resolve(&first.url).await? {
        seen.push(format!("{} is a {status} to {location}", first.url));
    }
    seen.extend(
        site.find_by_path("posts", "welcome", None)
            .await?
            .map(|found| format!("found version {}", found.version)),
    );
    Ok(seen)
}

#[tokio::main]
async fn main() -> Result<(), docpath::Error> {
    let database = std::env::var("DATABASE_URL").unwrap_or_default();
    let site =
        Builder::new(Config::parse(CONFIG)?).database_url(database).data_dir(".docpath/seed").open().await?;
    let seen = seed(&site).await;
    site.close().await;
    seen?.iter().for_each(|line| println!("{line}"));
    Ok(())
}
