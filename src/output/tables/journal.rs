//! The period's entries, each as a row for its debit and a row for its credit.

use std::path::PathBuf;

use crate::base::error::Result;
use crate::base::money::Total;
use crate::config::journal::Chart;
use crate::engine::journal::{self, Account, Entry, Purpose};
use crate::engine::profit::statement::Statement;
use crate::engine::statutory::TechnicalReserves;
use crate::input::words::Word;
use crate::output::columns::{Column, Kind, columns};
use crate::output::file::Digest;
use crate::output::table::{Contents, Table};
use crate::output::table_file::{Format, TableFile};

pub const TABLE: Table =
    Table { name: "journal", is_wanted: |_| true, headings: |_| headings(), contents: Contents::Register };

pub struct Posting {
    pub entry: i64,
    pub account: Account,
    pub name: String,
    pub code: String,
    pub debit: Total,
    pub credit: Total,
    pub description: String,
}

columns!(headings(), push(posting: &Posting) {
    "entry" "شماره سند": Kind::Int => posting.entry,
    "account" "حساب": Kind::Text => &*posting.name,
    "code" "کد حساب": Kind::OptionalText => &*posting.code,
    "debit" "بدهکار": Kind::Total => posting.debit,
    "credit" "بستانکار": Kind::Total => posting.credit,
    "description" "شرح سند": Kind::Text => &*posting.description,
    /// The account's key in the config.
    "account_key" "کلید حساب": Kind::Text => &*posting.account.key(),
});

fn default_name(account: Account) -> String {
    let reserve = account.line.persian();
    match account.purpose {
        Purpose::Reserve => reserve.to_owned(),
        Purpose::Change => format!("تغییرات {reserve}"),
        Purpose::Ceded => format!("سهم بیمه‌گران اتکایی از {reserve}"),
        Purpose::CededChange => format!("سهم بیمه‌گران اتکایی از تغییرات {reserve}"),
        Purpose::Share => "هزینه مشارکت در منافع".to_owned(),
    }
}

fn description(entry: &Entry) -> String {
    let (way, reserve) = (if entry.is_increase { "افزایش" } else { "کاهش" }, entry.debit.line.persian());
    match entry.debit.purpose {
        Purpose::Share => "سهم بیمه‌گذاران از منافع دوره".to_owned(),
        Purpose::Ceded | Purpose::CededChange => format!("{way} سهم بیمه‌گران اتکایی از {reserve}"),
        Purpose::Reserve | Purpose::Change => format!("{way} {reserve}"),
    }
}

pub fn postings(reserves: &TechnicalReserves, sharing: &Statement, chart: &Chart) -> Vec<Posting> {
    let pool = sharing.each_fund().filter_map(|(_, fund)| fund.pool).sum();
    let mut postings = Vec::new();
    for (number, entry) in (1..).zip(journal::entries(reserves, pool)) {
        for (account, debit, credit) in [(entry.debit, entry.amount, 0), (entry.credit, 0, entry.amount)] {
            let own = chart.get(&account.key()).cloned().unwrap_or_default();
            let (name, code) = (own.name.unwrap_or_else(|| default_name(account)), own.code.unwrap_or_default());
            postings.push(Posting {
                entry: number,
                account,
                name,
                code,
                debit,
                credit,
                description: description(&entry),
            });
        }
    }
    postings
}

pub fn write(postings: &[Posting], path: PathBuf, format: Format) -> Result<(String, Digest)> {
    TableFile::write_small(path, format, &headings(), postings, |columns, posting| {
        push(columns, posting);
    })
}
