//! The two files that a new user starts from, and what to do with them.

mod accounts_workbook;
mod config_file;
mod found;

use std::path::PathBuf;

pub use self::accounts_workbook::accounts_workbook;
pub use self::config_file::config_file;
pub use self::found::Found;
use super::terminal::{Screen, as_argument};
use crate::base::calendar::Date;
use crate::base::money::grouped;
use crate::base::names::Named;

pub fn show_next_steps(found: &Found, books: &[PathBuf], [config, accounts]: &[PathBuf; 2], date: Date) {
    let (screen, headers) = (&mut Screen::new(), found.headers());
    let [matched, suggested, unknown] = [headers.matched.len(), headers.suggested.len(), headers.unknown.len()];
    screen.line(format!(
        "Read {} row(s). Headers: {matched} matched, {suggested} suggested, {unknown} not known.",
        grouped(found.rows)
    ));
    let mut to_do: Vec<String> = found.faults().collect();
    to_do.extend(found.lacking().iter().map(|field| format!("name the header of {} under [columns]", field.name())));
    to_do.extend((suggested > 0).then(|| "accept or ignore each suggested header".to_owned()));
    to_do.extend(found.codes.iter().map(|(table, codes)| match codes.counts.len() {
        0 => format!("add the codes that `zakhireh check` finds unknown under [{table}]"),
        count => format!("say what the {count} code(s) under [{table}] stand for"),
    }));

    screen.heading(format!("1. Open {} in Notepad, and check the headers that were matched.", config.display()));
    to_do.iter().for_each(|step| screen.paragraph(&format!(" - {step}")));
    screen.line(format!(
        "2. Fill in the year's figures in {}. It is dated {date}; correct that if need be.",
        accounts.display()
    ));
    let books = Vec::from_iter(books.iter().map(|path| as_argument(path))).join(" ");
    let (config, accounts) = (as_argument(config), as_argument(accounts));
    screen.line("3. Run the next command, until it rejects no row:");
    screen.heading(format!("  zakhireh check {books} --config {config}"));
    screen.heading("Then value the book, at that date:");
    screen.heading(format!("  zakhireh value {books} --config {config} --accounts {accounts} --date {date} --out run"));
}
