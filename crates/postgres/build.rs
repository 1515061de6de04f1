//! Keeps the query macros offline, whatever `DATABASE_URL` the person who builds has exported.

fn main() {
    println!("cargo::rerun-if-changed=migrations");
    println!("cargo::rerun-if-env-changed=DOCPATH_DESCRIBE_INTO");
    match std::env::var("DOCPATH_DESCRIBE_INTO") {
        Ok(folder) => {
            println!("cargo::rustc-env=SQLX_OFFLINE=false");
            println!("cargo::rustc-env=SQLX_OFFLINE_DIR={folder}");
        }
        Err(_) => println!("cargo::rustc-env=SQLX_OFFLINE=true"),
    }
}
