//! A text file that was cut off in the middle of its last amount.

use super::LedgerWarning;
use crate::base::message::say;
use crate::base::money::{grouped, rials};
use crate::base::names::Named;
use crate::engine::account::ledger::Transaction;
use crate::input::words::Word;
use crate::ledger::entry::Entry;

/// A file's last line, which has no line end and ends in its amount.
struct LastLine {
    file: usize,
    row: u64,
    kind: Transaction,
    size: f64,
}

#[derive(Default)]
pub struct Endings {
    /// By kind: the smallest amount of all the other lines, without its sign. An amount of 0 is left out.
    smallest: [Option<f64>; Transaction::ALL.len()],
    last_lines: Vec<LastLine>,
}

impl Endings {
    pub fn add_whole_line(&mut self, entry: &Entry) {
        self.lower(entry.kind as usize, entry.amount.abs());
    }

    pub fn add_last_line(&mut self, file: usize, row: u64, entry: &Entry) {
        self.last_lines.push(LastLine { file, row, kind: entry.kind, size: entry.amount.abs() });
    }

    fn lower(&mut self, kind: usize, size: f64) {
        if self.smallest[kind].is_none_or(|smallest| size < smallest) && size > 0.0 {
            self.smallest[kind] = Some(size);
        }
    }

    /// `later` must be of later rows.
    pub fn merge(&mut self, later: Self) {
        (0..).zip(later.smallest).for_each(|(kind, size)| self.lower(kind, size.unwrap_or(0.0)));
        self.last_lines.extend(later.last_lines);
    }

    pub fn cut_off(&self, names: &[String]) -> Vec<LedgerWarning> {
        let warning = |&LastLine { file, row, kind, size }: &LastLine| {
            let smallest = self.smallest[kind as usize].filter(|&smallest| size < smallest)?;
            let message = say!(
                "{} stops in row {row} with no line end, at {} rials, which is less than any other {}: it seems to be cut off, so export or copy it again.",
                "{} در ردیف {row} بدون پایان سطر و با مبلغ {} ریال تمام می‌شود، که از هر «{:#}» دیگری کمتر است: گویا بریده شده است؛ دوباره خروجی بگیرید یا کپی کنید.",
                names[file],
                grouped(rials(size)),
                kind.in_words()
            );
            Some(LedgerWarning { amount: rials(smallest - size).into(), message })
        };
        self.last_lines.iter().filter_map(warning).collect()
    }
}
