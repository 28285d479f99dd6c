//! The prices of funds' units.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use crate::base::calendar::Date;
use crate::base::error::Result;
use crate::base::message::{Message, say};
use crate::book::schema::pairs;
use crate::config::Config;
use crate::config::headers::HEADERS;
use crate::engine::account::ledger::Prices;
use crate::input::batch::Batch;
use crate::input::cell::Cell;
use crate::input::column::Column;
use crate::input::origin::Origin;
use crate::input::report::{Choices, Concern, Document, Fields, Kind, Remark, Table, Visited};
use crate::input::text::quoted;
use crate::input::words::{Vocabulary, words};
use crate::input::{CellResult, text};

words! {
    Field {
        Fund = "fund" | "صندوق",
        Date = "date" | "تاریخ",
        Price = "price" | "قیمت",
        RedemptionPrice = "redemption_price" | "قیمت ابطال",
        Split = "split" | "ضریب تجزیه",
    }
}

#[derive(Default)]
pub struct Funds {
    /// By the [key](key_of) of its name.
    prices: BTreeMap<String, Arc<Prices>>,
    pub jumps: Vec<Jump>,
    pub remarks: Vec<Remark>,
}

/// A price that is too far from the one before it.
pub struct Jump {
    /// All those of its fund.
    pub prices: Arc<Prices>,
    /// Its place, and both prices.
    pub message: Message,
}

/// One fund's rows, by date.
#[derive(Default)]
struct History<'a> {
    name: String,
    prices: BTreeMap<Date, Published<'a>>,
    /// The new units for each old one, from that day on.
    splits: BTreeMap<Date, f64>,
}

#[derive(Clone, Copy)]
struct Published<'a> {
    price: f64,
    file: &'a str,
    row: u64,
}

/// A full stop after a name would otherwise make another fund, and its price would be lost in silence.
fn key_of(name: &str) -> String {
    text::fold(name.trim_end_matches('.'))
}

fn fields(config: &Config) -> Result<Fields> {
    let kind = |field| match field {
        Field::Fund => Kind::Name,
        Field::Date => Kind::Date,
        Field::Price | Field::RedemptionPrice => Kind::Money,
        Field::Split => Kind::Factor,
    };
    let mut fields = Fields::of(kind, &HEADERS.prices);
    fields.mapped_under = Some("prices.columns");
    fields.keys_repeat = true;
    [Field::Date, Field::Price].into_iter().for_each(|field| fields.all[field as usize].is_required = true);
    [Field::RedemptionPrice, Field::Split]
        .into_iter()
        .for_each(|field| fields.all[field as usize].is_suggested = false);
    fields.all[Field::Price as usize].alternatives = vec![Field::RedemptionPrice as usize];
    fields.all[Field::Date as usize].is_witness = true;
    for mappings in &config.mappings {
        for (header, field) in pairs(&mappings.price_columns, &Vocabulary::of::<Field>(), true, &mappings.file)? {
            fields.add_own(header, field.into());
        }
    }
    Ok(fields)
}

/// A holder is paid the redemption price, so that is read, unless the user's config names another column.
fn price_field(table: &Table) -> Field {
    let has_redemption = table.columns[Field::RedemptionPrice as usize].is_some();
    if has_redemption && !table.is_own_header(Field::Price as usize) { Field::RedemptionPrice } else { Field::Price }
}

fn price(column: &Column, cell: Cell, currency: Option<Cell>) -> CellResult<f64> {
    Some(column.amount(cell, currency)?)
        .filter(|&price| price > 0.0)
        .ok_or_else(|| say!("must be above 0; remove the row", "باید بیش از صفر باشد؛ ردیف را حذف کنید"))
}

/// A row with no price and no split says nothing.
fn add_row<'a>(funds: &mut BTreeMap<String, History<'a>>, table: &'a Table, batch: &Batch, row: usize) -> Visited {
    let at = |field: Field| table.locate(batch, row, field as usize);
    let if_filled = |field: Field| Some(at(field)).filter(|at| at.cell.filled().is_some());
    let price = if_filled(price_field(table))
        .map(|at| at.read(|column, cell| price(column, cell, table.currency(batch, row))))
        .transpose()?;
    let split = if_filled(Field::Split).map(|at| at.read(|column, cell| column.factor(cell, 1e6))).transpose()?;
    // Downloads write 0 on the days without one.
    let split = split.filter(|&split| split > 0.0);
    if price.is_none() && split.is_none() {
        return Ok(());
    }
    let name = at(Field::Fund).read(Column::name)?;
    let fund = funds.entry(key_of(&name)).or_insert_with(|| History { name: name.into_owned(), ..History::default() });
    let date = at(Field::Date).read(|column, cell| column.date(cell)?.map_or_else(|| cell.date(), Ok))?;
    if let Some(price) = price
        && let Some(earlier) = fund.prices.insert(date, Published { price, file: &table.name, row: batch.number(row) })
        && earlier.price != price
    {
        return Err(format!("an earlier row gives this fund the price {} on {date}; remove one", earlier.price).into());
    }
    match split.and_then(|split| fund.splits.insert(date, split).filter(|&earlier| earlier != split)) {
        Some(earlier) => {
            Err(format!("an earlier row gives this fund the split {earlier} on {date}; remove one").into())
        }
        None => Ok(()),
    }
}

impl History<'_> {
    /// What one of the fund's first units is worth: `price · Π splits up to that day`.
    fn values_of_first_unit(&self) -> Vec<(Date, f64)> {
        let (mut splits, mut units) = (self.splits.iter().peekable(), 1.0);
        let value = |(&date, published): (&Date, &Published)| {
            while let Some((_, split)) = splits.next_if(|&(&split_on, _)| split_on <= date) {
                units *= split;
            }
            (date, published.price * units)
        };
        self.prices.iter().map(value).collect()
    }

    /// A finding for each value, up to the valuation, that is more than `most` times above or below the one before.
    fn jumps(&self, values: &[(Date, f64)], valuation: Date, most: f64) -> Vec<Remark> {
        let finding = |&[(day_before, before), (date, value)]: &[(Date, f64); 2]| {
            let Published { price, file, row } = self.prices[&date];
            let is_jump = date <= valuation && !(1.0 / most..=most).contains(&(value / before));
            is_jump.then(|| {
                let after_split = match self.splits.range(day_before.next_day()..=date).next() {
                    Some((_, split)) => say!(", after a split of {split}", "، پس از تجزیه با ضریب {split}"),
                    None => Message::default(),
                };
                let text = say!(
                    "the price of {} goes from {} on {day_before} to {price} on {date}{after_split}; correct it, or if the units were split, give the new units for each old one in a column split, on that day alone",
                    "قیمت {} از {} در {day_before} به {price} در {date} می‌رسد{after_split:#}؛ آن را اصلاح کنید، یا اگر واحدها تجزیه شده است، شمار واحدهای تازه به ازای هر واحد قدیم را فقط در همان روز در ستون split بنویسید",
                    quoted(&self.name),
                    self.prices[&day_before].price
                );
                Remark { row: Some(row), ..Remark::finding(file, Concern::Unusual, text) }
            })
        };
        values.array_windows().filter_map(finding).collect()
    }
}

impl Funds {
    /// Only the ratios of a fund's prices matter, so they need no unit.
    pub fn read(path: &Path, config: &Config, valuation: Date) -> Result<Self> {
        let choices = Choices { dates: config.ledger_choices.dates, ..Choices::default() };
        let fields = Arc::new(fields(config)?);
        let document = Document::open(Origin::on_disk(path)?, &fields, &choices)?;
        let mut histories = BTreeMap::new();
        document.for_each_row(|table, batch, row| add_row(&mut histories, table, batch, row))?;

        let mut funds = Self { remarks: document.remarks()?, ..Self::default() };
        funds.remarks.extend(fields.unused_own_headers(document.tables.iter()));
        for table in document.tables.iter().filter(|table| price_field(table) == Field::RedemptionPrice) {
            let header = quoted(table.header_of(Field::RedemptionPrice as usize).unwrap_or_default());
            let text = say!(
                "units are valued at the redemption price, in the column {header}",
                "واحدها به قیمت ابطال، در ستون {header}، ارزیابی شد"
            );
            funds.remarks.push(Remark::note(&table.name, text));
        }
        let rules = &config.catalogue.rules;
        for (name, history) in histories {
            let by_date = history.values_of_first_unit();
            let findings = history.jumps(&by_date, valuation, rules.controls.price_jump);
            let prices = Arc::new(Prices {
                by_date,
                splits: Vec::from_iter(history.splits.clone()),
                good_for_days: rules.contracts.price_days.into(),
            });
            for Remark { file, row, text, .. } in &findings {
                let (file, row) = (Path::new(file).file_name().unwrap_or_default().display(), row.unwrap_or_default());
                let message = say!("In {file}, row {row}, {text}.", "در {file}، ردیف {row}، {text:#}.");
                funds.jumps.push(Jump { prices: prices.clone(), message });
            }
            funds.remarks.extend(findings);
            funds.prices.insert(name, prices);
        }
        Ok(funds)
    }

    /// A fund that is not known has none.
    pub fn prices_of(&self, fund: &str) -> Arc<Prices> {
        self.prices.get(&key_of(fund)).cloned().unwrap_or_default()
    }
}
