//! A ledger's files, and the headers and words that they may use.

use std::path::PathBuf;
use std::sync::Arc;

use crate::base::error::{Result, fail};
use crate::base::message::say;
use crate::book::files::Listing;
use crate::book::schema::{pairs, vocabulary};
use crate::config::Config;
use crate::config::headers::HEADERS;
use crate::engine::account::ledger::Transaction;
use crate::input::folder::Contents;
use crate::input::report::{ALL_ROWS, Document, Documents, Fields, Kind, Remark, Table};
use crate::input::unit::Unit;
use crate::input::words::{Vocabulary, words};

words! {
    Field {
        PolicyId = "policy_id" | "شماره بیمه‌نامه",
        Date = "date" | "تاریخ",
        Kind = "kind" | "نوع",
        Amount = "amount" | "مبلغ",
    }
}

pub struct Ledger {
    pub documents: Documents,
    pub(super) kinds: Vocabulary,
    /// The indexes of the files that are copies of each other.
    twins: Vec<(usize, usize)>,
}

fn fields(config: &Config, kinds: &Vocabulary) -> Result<Fields> {
    let kind = |field| match field {
        Field::PolicyId => Kind::Id,
        Field::Date => Kind::Date,
        Field::Kind => Kind::Word,
        Field::Amount => Kind::Money,
    };
    let mut fields = Fields::of(kind, &HEADERS.ledger);
    fields.mapped_under = Some("ledger.columns");
    fields.keys_repeat = true;
    fields.require_all();
    fields.all[Field::Date as usize].is_witness = true;
    fields.all[Field::Kind as usize].is_witness = true;
    fields.all[Field::Kind as usize].words = Some(kinds.clone());
    for mappings in &config.mappings {
        for (header, field) in pairs(&mappings.ledger_columns, &Vocabulary::of::<Field>(), true, &mappings.file)? {
            fields.add_own(header, field.into());
        }
        mappings.ignore.iter().for_each(|header| fields.ignore(header));
    }
    Ok(fields)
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

impl Ledger {
    /// Reads as far as the headers. A file with a bad one is kept, for [`Self::check`] to refuse.
    pub fn open(paths: &[PathBuf], config: &Config) -> Result<Self> {
        let names = Vocabulary::of::<Transaction>();
        let kinds = vocabulary(config, names, &HEADERS.values.kind, "codes.kind", |codes| &codes.kind)?;
        let contents = Contents::of(paths)?;
        let twins = contents.twins()?;
        let documents = Documents::open(contents, &Arc::new(fields(config, &kinds)?), &config.ledger_choices)?;
        Ok(Self { documents, kinds, twins })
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
        let states_no_unit = |table: &&Table| {
            let of_column = table.columns[Field::Amount as usize].as_ref().and_then(|column| column.unit);
            config.ledger_choices.unit.is_none() && of_column.is_none() && !table.has_currency_column()
        };
        match unit_of_book(config, book).zip(self.documents.tables().find(states_no_unit)) {
            Some((unit, table)) => Err(table.error(format!(
                "the book is in {unit}, and the ledger's own unit is not stated; put unit = \"rial\" or unit = \"toman\" under [ledger] in a config file"
            ))),
            None => Ok(()),
        }
    }

    /// To be asked once every row has been read.
    pub fn remarks(&self) -> Result<Vec<Remark>> {
        self.documents.remarks(&say!(
            "this is beside the ledger's files, but was not read; name it if it holds transactions",
            "این فایل کنار فایل‌های گردش حساب است اما خوانده نشد؛ اگر تراکنش دارد، نام آن را بدهید"
        ))
    }
}
