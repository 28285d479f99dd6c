//! The notes on how the input files were read, on the terminal.

use foldhash::HashMap;

use super::terminal::{Screen, cells};
use crate::base::money::grouped;
use crate::base::names::Named;
use crate::ledger::LedgerUses;
use crate::output::manifest::{FILE_NAME, Note};

/// Files of which the very same is said, as the parts of a folder often are, stand together.
pub fn show(screen: &mut Screen, notes: &[Note], most: usize) {
    let (mut said, mut indexes): (Vec<(&Note, usize)>, HashMap<&str, usize>) = Default::default();
    for note in notes {
        let index = *indexes.entry(&note.note).or_insert(said.len());
        match said.get_mut(index) {
            Some((_, others)) => *others += 1,
            None => said.push((note, 0)),
        }
    }
    if !said.is_empty() {
        screen.heading("How the files were read");
    }
    for &(Note { file, note, .. }, others) in said.iter().take(most) {
        let others = if others == 0 { String::new() } else { format!(" and {} other file(s)", grouped(others as u64)) };
        screen.line(format!("  {file}{others}: {note}"));
    }
    if said.len() > most {
        screen.line(format!("  and {} more, in {FILE_NAME}", said.len() - most));
    }
}

pub fn ledger(screen: &mut Screen, uses: &LedgerUses) {
    screen.heading(format!(
        "What became of the ledger's {} rows",
        grouped(uses.values().map(|sum| sum.rows).sum::<u64>())
    ));
    let occurring = uses.iter().filter(|(_, sum)| sum.rows > 0);
    let rows = occurring.map(|(outcome, sum)| cells![outcome.name(), grouped(sum.rows), grouped(sum.amount)]);
    screen.table(1, &[cells!["", "rows", "amount"]].into_iter().chain(rows).collect::<Vec<_>>());
}
