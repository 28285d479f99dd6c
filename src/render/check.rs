//! What `check` says of a book.

use std::io;

use super::terminal::Screen;
use super::{labels, notes};
use crate::base::money::grouped;
use crate::book::problem::Count;
use crate::input::report::Table;
use crate::ledger::LedgerUses;
use crate::output::manifest::{Note, RowCounts};

/// Each file's form, and what became of each of its headers.
pub fn files<'a>(tables: impl Iterator<Item = &'a Table>) {
    let screen = &mut Screen::new();
    for table in tables {
        screen.line(format!("{}: {}", table.name, table.form()));
        screen.table(4, &table.describe().into_iter().map(Vec::from).collect::<Vec<_>>());
        screen.line("");
    }
}

pub fn ledger(screen: &mut Screen, uses: &LedgerUses, warnings: &[String]) {
    notes::ledger(screen, uses);
    for warning in warnings {
        screen.heading("This would open the control ledger:");
        screen.paragraph(warning);
    }
}

pub fn reading(screen: &mut Screen, notes: &[Note]) {
    screen.line("Amounts are read as rials, unless a unit is named here.");
    notes::show(screen, notes, usize::MAX);
}

/// Up to `most` problems of one kind.
pub fn problems(
    screen: &mut Screen,
    count: &Count,
    lines: impl Iterator<Item = io::Result<String>>,
    most: u64,
) -> io::Result<()> {
    let outcome = if count.cause.rejects() { "Rejected" } else { "Finding" };
    screen.heading(format!("{outcome}: {} ({})", labels::cause_and_column(count), grouped(count.count)));
    for (line, _) in lines.zip(0..most) {
        screen.line(line?);
    }
    if count.count > most {
        screen.line(format!("  and {} more", grouped(count.count - most)));
    }
    Ok(())
}

pub fn verdict(screen: &mut Screen, rows: RowCounts) {
    let [read, priced, rejected] = [rows.read, rows.valued, rows.rejected].map(grouped);
    screen.heading(format!("{read} row(s) read: {priced} can be valued, and {rejected} would be rejected."));
}
