//! Progress bars.

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// Drawn only when standard error is a terminal.
pub fn progress(step: &'static str, rows: Option<u64>) -> ProgressBar {
    let (bar, template) = match rows {
        Some(rows) => (ProgressBar::new(rows), "{msg:9} {wide_bar} {human_pos}/{human_len} rows, {eta} left"),
        None => (ProgressBar::no_length(), "{msg:9} {spinner} {human_pos} rows"),
    };
    bar.with_style(ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar()))
        .with_message(step)
        .with_finish(ProgressFinish::AndClear)
}
