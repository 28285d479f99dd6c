//! Small tables whose columns are aligned by spaces, as they are printed.

use super::text;

/// The same table with tabs between its cells. `names_a_column` picks out the header's line by one of its words.
///
/// Titles and notes are left whole.
pub fn with_tabs(table: &str, names_a_column: impl Fn(&str) -> bool) -> String {
    let lines = || table.lines().map(text::trim);
    let is_data = |line: &&str| line.starts_with(char::is_numeric);
    let usual = |cells: fn(&str) -> Vec<&str>| {
        let mut widths: Vec<usize> = lines().filter(is_data).map(|line| cells(line).len()).collect();
        widths.sort_unstable();
        widths.chunk_by(|left, right| left == right).max_by_key(|same| same.len()).map_or(0, |same| same[0])
    };
    let is_header = |line: &str| !is_data(&line) && line.split_whitespace().any(&names_a_column);
    // A single space is inside a cell only if the header has no room for so many.
    let words = usual(between_spaces);
    let fits = |header: &str| [between_wide_gaps(header).len(), between_spaces(header).len()].contains(&words);
    let width = if lines().any(|line| is_header(line) && fits(line)) { words } else { usual(between_wide_gaps) };
    let converted = |line: &str| {
        if !is_data(&line) && !is_header(line) {
            return line.replace('\t', " ");
        }
        let mut cells =
            Some(between_wide_gaps(line)).filter(|cells| cells.len() == width).unwrap_or_else(|| between_spaces(line));
        // Nothing shows which cells a longer row lacks.
        if cells.len() == 1 {
            cells.resize(width.max(1), "");
        }
        cells.join("\t")
    };
    lines().map(|line| converted(line) + "\n").collect()
}

fn between_wide_gaps(line: &str) -> Vec<&str> {
    line.split('\t').flat_map(|part| part.split("  ")).map(str::trim).filter(|cell| !cell.is_empty()).collect()
}

fn between_spaces(line: &str) -> Vec<&str> {
    line.split_whitespace().collect()
}
