//! The prices of funds' units.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use crate::base::calendar::Date;
use crate::base::error::Result;
use crate::base::message::say;
use crate::config::Config;
use crate::config::headers::HEADERS;
use crate::engine::account::ledger::Prices;
use crate::input::cell::Cell;
use crate::input::column::Column;
use crate::input::origin::Origin;
use crate::input::report::{Choices, Document, Fields, Kind, Remark};
use crate::input::words::words;
use crate::input::{CellResult, text};

words! {
    Field {
        Fund = "fund" | "صندوق",
        Date = "date" | "تاریخ",
        Price = "price" | "قیمت",
    }
}

#[derive(Default)]
pub struct Funds {
    /// By the folded name.
    prices: BTreeMap<String, Arc<Prices>>,
    pub remarks: Vec<Remark>,
}

fn fields() -> Arc<Fields> {
    let kind = |field| match field {
        Field::Fund => Kind::Name,
        Field::Date => Kind::Date,
        Field::Price => Kind::Money,
    };
    let mut fields = Fields::of(kind, &HEADERS.prices);
    fields.keys_repeat = true;
    fields.require_all();
    fields.all[Field::Date as usize].is_witness = true;
    Arc::new(fields)
}

fn price(column: &Column, cell: Cell, currency: Option<Cell>) -> CellResult<f64> {
    Some(column.amount(cell, currency)?)
        .filter(|&price| price > 0.0)
        .ok_or_else(|| say!("must be above 0; remove the row", "باید بیش از صفر باشد؛ ردیف را حذف کنید"))
}

impl Funds {
    /// Only the ratios of a fund's prices matter, so they need no unit.
    pub fn read(path: &Path, config: &Config) -> Result<Self> {
        let choices = Choices { dates: config.ledger_choices.dates, ..Choices::default() };
        let document = Document::open(Origin::on_disk(path)?, &fields(), &choices)?;
        let mut funds: BTreeMap<String, BTreeMap<Date, f64>> = BTreeMap::new();
        document.for_each_row(|table, batch, row| {
            let at = |field: Field| table.locate(batch, row, field as usize);
            let fund = funds.entry(text::fold(&at(Field::Fund).read(Column::name)?)).or_default();
            let date = at(Field::Date).read(|column, cell| column.date(cell)?.map_or_else(|| cell.date(), Ok))?;
            let price = at(Field::Price).read(|column, cell| price(column, cell, table.currency(batch, row)))?;
            match fund.insert(date, price).filter(|&earlier| earlier != price) {
                Some(earlier) => {
                    Err(format!("an earlier row gives this fund the price {earlier} on {date}; remove one").into())
                }
                None => Ok(()),
            }
        })?;
        let good_for_days = config.catalogue.rules.contracts.price_days.into();
        let prices =
            |by_date: BTreeMap<Date, f64>| Arc::new(Prices { by_date: by_date.into_iter().collect(), good_for_days });
        Ok(Self {
            prices: funds.into_iter().map(|(name, by_date)| (name, prices(by_date))).collect(),
            remarks: document.remarks()?,
        })
    }

    /// A fund that is not known has none.
    pub fn prices_of(&self, fund: &str) -> Arc<Prices> {
        self.prices.get(&text::fold(fund)).cloned().unwrap_or_default()
    }
}
