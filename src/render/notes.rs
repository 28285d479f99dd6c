//! The notes on how the input files were read, on the terminal.

use foldhash::HashMap;

use super::terminal::Screen;
use crate::money::grouped;
use crate::output::manifest::{FILE_NAME, Note};

/// Files of which the very same is said, as the parts of a folder often are, stand together.
pub fn show(screen: &mut Screen, notes: &[Note], most: usize) {
    let (mut said, mut places): (Vec<(&Note, usize)>, HashMap<&str, usize>) = Default::default();
    for note in notes {
        let place = *places.entry(&note.note).or_insert(said.len());
        match said.get_mut(place) {
            Some((_, others)) => *others += 1,
            None => said.push((note, 0)),
        }
    }
    if !said.is_empty() {
        screen.heading("How the files were read");
    }
    for &(Note { file, note }, others) in said.iter().take(most) {
        let others = if others == 0 { String::new() } else { format!(" and {} other file(s)", grouped(others as u64)) };
        screen.line(format!("  {file}{others}: {note}"));
    }
    if said.len() > most {
        screen.line(format!("  and {} more, in {FILE_NAME}", said.len() - most));
    }
}
