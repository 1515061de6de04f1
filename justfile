# Each recipe is one line that also runs without just.

# Serve the sample site on 127.0.0.1:7878
run:
    cargo run --release -- serve --sample

# Run the Rust tests, on a private Postgres
test:
    cargo test --workspace

# Measure speed and memory
bench:
    cargo run --release -p docpath-bench --example bench

# Check formatting, lints and types
lint:
    cargo fmt --all --check && cargo clippy --workspace --all-targets -- -D warnings && npm run lint && npm run typecheck

# Refresh the offline query data in .sqlx/
sqlx:
    scripts/sqlx prepare

# Redraw docs/console.png
screenshot:
    cargo build && npm run screenshot
