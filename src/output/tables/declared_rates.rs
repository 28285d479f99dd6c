//! A row for each fund and total rate: the candidates, the least rate and the declared one.

use std::path::PathBuf;

use crate::base::error::Result;
use crate::base::names::Named;
use crate::engine::profit::rates::RateRow;
use crate::engine::profit::statement::Statement;
use crate::output::columns::{Column, Kind, UNKNOWN, columns};
use crate::output::file::Digest;
use crate::output::table::{Contents, Table};
use crate::output::table_file::{Format, TableFile};

pub const TABLE: Table = Table {
    name: "declared_rates",
    is_wanted: |scope| scope.shares_profit,
    headings: |_| headings(),
    contents: Contents::Register,
};

columns!(headings(), push(fund: &str, base: &str, row: &RateRow) {
    /// Empty if the accounts file lists no funds.
    "fund" "صندوق سرمایه‌گذاری": Kind::OptionalText => fund,
    "rate" "نرخ کل": Kind::Float => row.rate,
    /// The sum of the shares at that rate, without top-ups.
    "cost" "جمع سهم‌ها": Kind::Total => row.cost,
    "minimum" "حداقل قانونی": Kind::Total => row.cost - row.margin,
    "margin" "حاشیه": Kind::Total => row.margin,
    "lawful" "مطابق آیین‌نامه": Kind::Flag => row.is_lawful(),
    /// The profit, or the cost at the fund's return, less `cost`.
    "left" "باقی‌مانده برای شرکت": Kind::Total => row.left,
    /// Only the declared rate has it.
    "top_up" "مابه‌التفاوت تا سهم قانونی": Kind::OptionalTotal => row.top_up.unwrap_or(UNKNOWN),
    /// The one that the costs go by.
    "base" "مبنای سهم": Kind::Text => base,
});

pub fn write(whole: &Statement, path: PathBuf, format: Format) -> Result<(String, Digest)> {
    let rows =
        whole.each_fund().flat_map(|(fund, statement)| statement.rates.iter().map(move |row| (fund, statement, row)));
    TableFile::write_small(path, format, &headings(), rows, |columns, (fund, statement, row)| {
        push(columns, fund.unwrap_or_default(), statement.cost_base.unwrap_or_default().name(), row);
    })
}
