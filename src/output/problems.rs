//! `rejects.csv` and `findings.csv`.

use super::columns::{Heading, Kind};
use super::csv::{push_guarded, push_number};
use crate::base::names::Named;
use crate::book::problem::{Counts, Located};

pub const REJECTS: &str = "rejects.csv";
pub const FINDINGS: &str = "findings.csv";

pub const HEADINGS: [Heading; 8] = [
    Heading::new("file", "فایل", Kind::Text),
    // As a spreadsheet shows it.
    Heading::new("row", "ردیف", Kind::OptionalInt),
    Heading::new("policy_id", "شماره بیمه‌نامه", Kind::Text),
    Heading::new("column", "ستون", Kind::Text),
    // As the file has it, unless it is personal.
    Heading::new("value", "مقدار", Kind::Text),
    // What is wrong, and the remedy.
    Heading::new("reason", "توضیح", Kind::Text),
    Heading::new("cause", "علت", Kind::Text),
    // Earlier runs lack it.
    Heading::new("reason_fa", "توضیح فارسی", Kind::Text),
];

/// Lines for the two files.
#[derive(Default)]
pub struct Lines {
    pub rejects: Vec<u8>,
    pub findings: Vec<u8>,
    pub counts: Counts,
}

impl Lines {
    pub fn add(&mut self, located: &Located) {
        let problem = located.problem;
        let line = if problem.cause.rejects() { &mut self.rejects } else { &mut self.findings };
        push_guarded(line, located.file);
        line.push(b',');
        located.row.into_iter().for_each(|row| push_number(line, row));
        for text in [
            &*located.policy_id,
            problem.field.map_or("", Named::name),
            &located.value,
            &problem.reason.english,
            problem.cause.name(),
            &problem.reason.persian,
        ] {
            line.push(b',');
            push_guarded(line, text);
        }
        line.push(b'\n');
        self.counts.add(located);
    }
}
