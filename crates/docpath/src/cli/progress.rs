//! A progress bar, which is drawn only if standard error is a terminal.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

/// Clears its bar when it is dropped.
pub struct Progress(pub ProgressBar);

/// A bar in indicatif's `template`. It is not drawn before [`start`].
pub fn bar(length: Option<u64>, template: &str) -> ProgressBar {
    let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_spinner());
    length.map_or_else(ProgressBar::no_length, ProgressBar::new).with_style(style)
}

/// Keeps a bar moving while the database works.
pub fn start(bar: &ProgressBar) {
    if !bar.is_hidden() {
        bar.enable_steady_tick(Duration::from_millis(100));
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}
