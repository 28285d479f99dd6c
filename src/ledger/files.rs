//! A ledger's files, opened as far as their headers.

use std::path::PathBuf;
use std::sync::Arc;

use super::columns::{Field, Words, fields, has, has_two_sides};
use crate::base::calendar::Date;
use crate::base::error::{Result, fail};
use crate::base::message::say;
use crate::book::files::Listing;
use crate::config::Config;
use crate::input::folder::Contents;
use crate::input::report::{ALL_ROWS, Concern, Document, Documents, FirstLook, Remark, Table};
use crate::input::unit::Unit;

pub struct Ledger {
    pub documents: Documents,
    pub(super) words: Words,
    /// The indexes of the files that are copies of each other.
    twins: Vec<(usize, usize)>,
}

fn has_rows(document: &Document) -> Result<bool> {
    let Some(table) = document.tables.first() else { return Ok(false) };
    table.rows(ALL_ROWS)?.next()?.map_or(Ok(false), |chunk| Ok(table.decode(chunk)?.len() > 0))
}

/// The unit other than rials in which some of the book's amounts are stated.
fn unit_of_book(config: &Config, book: &Listing) -> Option<Unit> {
    let of_columns = book.files().flat_map(|file| file.columns()).filter_map(|(_, column)| column.unit);
    let mut units = config.choices.unit.map(Unit::Money).into_iter().chain(of_columns);
    units.find(|unit| matches!(unit, Unit::Money(_)) && !unit.is_standard())
}

/// What is stated for each column that a table's amounts are read from.
fn units_of_amounts(table: &Table) -> Vec<Option<Unit>> {
    let fields = if has_two_sides(table) { &[Field::Debit, Field::Credit][..] } else { &[Field::Amount] };
    fields.iter().map(|&field| table.columns[field as usize].as_ref()?.unit).collect()
}

impl Ledger {
    /// Reads as far as the headers. A file with a bad one is kept, for [`Self::check`] to refuse.
    pub fn open(paths: &[PathBuf], config: &Config) -> Result<Self> {
        let words = Words::new(config)?;
        let contents = Contents::of(paths)?;
        let twins = contents.twins()?;
        let documents = Documents::open(contents, &Arc::new(fields(config, &words)?), &config.ledger_choices)?;
        Ok(Self { documents, words, twins })
    }

    pub fn check(&self, config: &Config, book: &Listing) -> Result<()> {
        self.documents.check()?;
        for &(first, second) in &self.twins {
            let [first, second] = [first, second].map(|index| &self.documents.documents()[index]);
            if has_rows(first)? {
                let [first, second] = [first, second].map(|document| &document.tables[0].name);
                fail!("{first} and {second} are the same ledger file, whose rows would count twice; give it once");
            }
        }
        let states_no_unit = |table: &&Table| units_of_amounts(table).contains(&None) && !table.has_currency_column();
        let has_two_units = |table: &&Table| {
            let mut is_in_rials = units_of_amounts(table).into_iter().map(|unit| unit.map(Unit::is_standard));
            is_in_rials.clone().any(|stated| stated == Some(false)) && is_in_rials.any(|stated| stated.is_none())
        };
        if let Some(table) = self.documents.tables().find(has_two_units) {
            return Err(table.error("a unit is stated for only one of debit and credit; state it for both"));
        }
        match unit_of_book(config, book).zip(self.documents.tables().find(states_no_unit)) {
            Some((unit, table)) => Err(table.error(format!(
                "the book is in {unit}, and the ledger's own unit is not stated; put unit = \"rial\" or unit = \"toman\" under [ledger] in a config file"
            ))),
            None => Ok(()),
        }
    }

    /// Each table's name from the folder that holds them all, which is the same in a shard and on another machine.
    pub(super) fn short_names(&self) -> Vec<String> {
        let in_full = |table: &Table| std::path::absolute(&table.name).unwrap_or_else(|_| table.name.clone().into());
        let paths: Vec<PathBuf> = self.documents.tables().map(in_full).collect();
        let mut folders = paths.iter().take(1).flat_map(|first| first.ancestors().skip(1));
        let shared = folders.find(|folder| paths.iter().all(|path| path.starts_with(folder))).unwrap_or("".as_ref());
        paths.iter().map(|path| path.strip_prefix(shared).unwrap_or(path).display().to_string()).collect()
    }

    /// About how many of its rows have a column `transaction_id`.
    pub fn likely_rows_with_ids(&self) -> u64 {
        self.documents.tables().filter(|table| has(table, Field::TransactionId)).map(|table| table.likely_rows).sum()
    }

    /// For `init`.
    pub fn first_look(&self, today: Date) -> Result<FirstLook<'_>> {
        FirstLook::at(&self.documents, &self.words.by_field(), &[Field::Date as usize], today)
    }

    /// To be asked once every row has been read.
    pub fn remarks(&self) -> Result<Vec<Remark>> {
        let mut remarks = self.documents.remarks(&say!(
            "this is beside the ledger's files, but was not read; name it if it holds transactions",
            "این فایل کنار فایل‌های گردش حساب است اما خوانده نشد؛ اگر تراکنش دارد، نام آن را بدهید"
        ))?;
        // These open the control `ledger`, so they need not open `mapping` too.
        let of_headers = remarks.iter_mut().filter(|remark| remark.concern == Some(Concern::SimilarHeader));
        of_headers.for_each(|remark| remark.is_omission = false);
        Ok(remarks)
    }
}
