//! The three files that a new user starts from, and what to do with them.

mod accounts_workbook;
mod config_file;
mod found;
mod project_file;

use std::path::{Path, PathBuf};

pub use self::accounts_workbook::accounts_workbook;
pub use self::config_file::config_file;
pub use self::found::Found;
pub use self::project_file::project_file;
use super::terminal::{Screen, as_argument};
use crate::base::calendar::Date;
use crate::base::money::grouped;

/// The paths that `init` was given, and those of the config file, the accounts workbook and the project file that it wrote.
pub struct Paths<'a> {
    pub books: &'a [PathBuf],
    pub ledger: &'a [PathBuf],
    pub configs: &'a [PathBuf],
    pub written: &'a [PathBuf; 3],
}

fn to_do(found: &Found) -> Vec<String> {
    let (mut steps, table) = (Vec::from_iter(found.faults()), found.columns_table());
    steps.extend(
        found.lacking.iter().map(|&field| format!("name the header of {} under [{table}]", found.fields().name(field))),
    );
    steps.extend(
        (!found.suggested.is_empty()).then(|| format!("accept or ignore each suggested header under [{table}]")),
    );
    steps.extend(found.look.codes.iter().map(|(table, codes)| match codes.counts.len() {
        0 => format!("add the codes that `zakhireh check` finds unknown under [{table}]"),
        count => format!("say what the {count} code(s) under [{table}] stand for"),
    }));
    steps
}

pub fn show_next_steps(book: Option<&Found>, ledger: Option<&Found>, paths: &Paths, date: Date) {
    let (screen, [config, accounts, project]) = (&mut Screen::new(), paths.written);
    for (found, of_what) in book.zip(Some("")).into_iter().chain(ledger.zip(Some(" of the ledger"))) {
        let [matched, suggested, unknown] = [found.matched.len(), found.suggested.len(), found.unknown.len()];
        screen.line(format!(
            "Read {} row(s){of_what}. Headers: {matched} matched, {suggested} suggested, {unknown} not known.",
            grouped(found.look.rows)
        ));
    }
    screen.heading(format!("1. Open {} in Notepad, and check the headers that were matched.", config.display()));
    let both = || book.into_iter().chain(ledger);
    both().flat_map(to_do).for_each(|step| screen.paragraph(&format!(" - {step}")));
    if both().any(Found::lacks_codes) {
        let config = as_argument(config);
        screen.paragraph(&format!(
            " - to list the codes of a column that you name, run init again with --config {config} and another --out"
        ));
    }
    screen.line(format!(
        "2. Fill in the year's figures in {}. It is dated {date}; correct that if need be.",
        accounts.display()
    ));

    let mut inputs = Vec::from_iter(paths.books.iter().map(|path| as_argument(path)));
    inputs.extend(paths.books.is_empty().then(|| "BOOK".to_owned()));
    inputs.extend((!paths.ledger.is_empty()).then(|| "--ledger".to_owned()));
    inputs.extend(paths.ledger.iter().map(|path| as_argument(path)));
    inputs.extend(paths.configs.iter().chain([config]).map(|path| format!("--config {}", as_argument(path))));
    let inputs = inputs.join(" ");
    screen.line("3. Run the next command, until it rejects no row:");
    screen.heading(format!("  zakhireh check {inputs}"));
    screen.heading(format!("Then close the period that {} lists, as a draft:", project.display()));
    let folder = project.parent().filter(|folder| !["", "."].map(Path::new).contains(folder));
    let flag = folder.map(|folder| format!(" --project {}", as_argument(folder))).unwrap_or_default();
    screen.heading(format!("  zakhireh close {}{flag}", project_file::period_name(date)));
}
