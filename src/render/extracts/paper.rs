//! How wide a sheet's columns are, and how they are spread over pages of A4 so that they stay legible.

use rust_xlsxwriter::{Worksheet, XlsxError};

use super::entry::{Entry, Table};
use crate::render::labels;

/// In characters. A longer text wraps.
const NARROWEST: usize = 9;
const WIDEST: usize = 62;
/// About how many characters of 11 points fit between the margins of A4, upright and on its side.
const UPRIGHT: f64 = 96.0;
const ON_ITS_SIDE: f64 = 142.0;
/// Print is never made smaller than this, which gives 8 points.
const LEAST_SCALE: f64 = 0.73;
/// A table stays upright if it fits at this scale.
const USUAL_SCALE: f64 = 0.8;
/// So many rows fit a page on its side at the least scale.
const SHORT_TABLE: u64 = 28;

pub struct Widths(Vec<usize>);

/// The lines that `text` takes in a cell of this width, as its words wrap.
pub fn lines_of(text: &str, width: usize) -> usize {
    let lines_of_one = |line: &str| {
        let (mut lines, mut used) = (1, 0);
        for length in line.split(' ').map(|word| word.chars().count()) {
            if used > 0 && used + length > width {
                (lines, used) = (lines + 1, 0);
            }
            lines += length.saturating_sub(1) / width;
            used += length + 1;
        }
        lines
    };
    text.lines().map(lines_of_one).sum::<usize>().max(1)
}

impl Widths {
    /// Wide enough for each word of the headings.
    pub fn of_headings(table: &Table) -> Self {
        let width = |name: &&str| {
            let words = name.split([' ', '_']).chain(labels::column(name).split(' '));
            words.map(|word| word.chars().count() + 2).fold(NARROWEST, usize::max).min(WIDEST)
        };
        Self(table.columns.iter().map(width).collect())
    }

    pub fn make_room_for(&mut self, row: &[Entry]) {
        for (width, entry) in self.0.iter_mut().zip(row) {
            let longest_line = entry.shown().lines().map(|line| line.chars().count()).max().unwrap_or(0);
            *width = (longest_line + 1).clamp(*width, WIDEST);
        }
    }

    /// Gives a narrow table room for its title.
    pub fn widen_to(&mut self, least: usize) {
        let more = least.saturating_sub(self.total()).div_ceil(self.0.len());
        self.0.iter_mut().for_each(|width| *width += more);
    }

    pub fn each(&self) -> impl Iterator<Item = usize> {
        self.0.iter().copied()
    }

    pub fn total(&self) -> usize {
        self.each().sum()
    }

    /// The pages side by side that it takes at the least scale, if the first `keys` columns are on each.
    pub fn pages_wide(&self, keys: usize) -> u16 {
        let page_width = (ON_ITS_SIDE / LEAST_SCALE) as usize;
        let repeated: usize = self.each().take(keys).sum();
        let (mut pages, mut used) = (1, 0);
        for width in self.each() {
            if used + width > page_width {
                (pages, used) = (pages + 1, repeated);
            }
            used += width;
        }
        pages
    }

    /// How many of the `keys` can be repeated, and still leave half of a page.
    pub fn repeatable(&self, keys: usize) -> usize {
        let fits = |count: &usize| self.each().take(*count).sum::<usize>() as f64 <= ON_ITS_SIDE / LEAST_SCALE / 2.0;
        (0..=keys).rev().find(fits).unwrap_or(0)
    }

    pub fn set_up_pages(&self, sheet: &mut Worksheet, keys: usize, rows: u64) -> Result<(), XlsxError> {
        const A4: u8 = 9;
        let pages = self.pages_wide(keys);
        // 0 is as many as it takes.
        let pages_tall = u16::from(pages > 1 && rows <= SHORT_TABLE);
        // A title that spans several pages would be cut, so it is printed as their header.
        let top_margin = if pages > 1 { 1.1 } else { 0.5 };
        sheet
            .set_paper_size(A4)
            .set_margins(0.4, 0.4, top_margin, 0.7, 0.3, 0.3)
            .set_print_fit_to_pages(pages, pages_tall);
        // Across, and then down.
        sheet.set_page_order(false);
        if self.total() as f64 * USUAL_SCALE > UPRIGHT {
            sheet.set_landscape();
        }
        if pages == 1 {
            sheet.set_print_center_horizontally(true);
        } else if keys > 0 {
            sheet.set_repeat_columns(0, keys as u16 - 1)?;
        }
        (0..).zip(self.each()).try_for_each(|(column, width)| sheet.set_column_width(column, width as f64).map(drop))
    }
}

/// As a page's header or footer can hold it: in 255 characters, and with no code of Excel's.
pub fn in_margin(text: &str) -> String {
    const MOST_LETTERS: usize = 220;
    let mut kept = String::new();
    for letter in text.chars() {
        if kept.encode_utf16().count() >= MOST_LETTERS {
            return kept + "…";
        }
        kept.extend([letter].into_iter().chain((letter == '&').then_some('&')));
    }
    kept
}

/// Both names, within Excel's 31 characters and without those that it forbids.
pub fn tab_name(name: &str, persian: &str) -> String {
    let allowed = persian
        .chars()
        .filter(|&letter| !r"[]:*?/\'".contains(letter) && !letter.is_control() && letter.len_utf16() == 1);
    let whole: String = name.chars().chain([' ']).chain(allowed).take(31).collect();
    whole.trim_end().to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wide_table_takes_more_pages_and_no_smaller_print() {
        let with_figures = |columns: usize| Widths([vec![44], vec![20; columns]].concat());
        assert_eq!([7, 8, 14, 15].map(|columns| with_figures(columns).pages_wide(1)), [1, 2, 2, 3]);
        assert_eq!(Widths(vec![60, 30, 30, 20]).repeatable(3), 2);
    }

    #[test]
    fn names_and_margins_hold_only_what_excel_allows() {
        assert_eq!(tab_name("by_agent", "نماینده [کد/نام]"), "by_agent نماینده کدنام");
        assert_eq!(tab_name("by_agent", ""), "by_agent");
        assert_eq!(tab_name("by_agent", &"ن".repeat(40)).chars().count(), 31);
        assert_eq!(in_margin("R&D"), "R&&D");
        assert!(in_margin(&"&".repeat(300)).len() < 255);
    }
}
