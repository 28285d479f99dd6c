//! An accounts file that is a table of keys and values, in a workbook or as CSV. It is turned into the TOML that says the same.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use super::fund_columns::{self, FundColumn};
use crate::base::error::{InFile, Result};
use crate::base::message::{Message, say};
use crate::base::names::Named;
use crate::engine::profit::profit_account::AccountLine;
use crate::input::cell::{Cell, Format};
use crate::input::origin::{Container, Origin};
use crate::input::report::Carried;
use crate::input::report::{Choices, Document, Fields, Kind, Remark, Synonyms};
use crate::input::settings::{self, Settings};
use crate::input::text::{self, quoted};
use crate::input::unit::{Denomination, Dimension, Unit};
use crate::input::words::{Vocabulary, Word, words};

words! {
    Field {
        Key = "key" | "کلید" | "شرح" | "عنوان" | "line",
        Value = "value" | "مقدار" | "مبلغ" | "amount",
    }
}

words! {
    /// The keys other than the lines of the account. The Persian names are the report's.
    Setting {
        Method = "method" | "روش",
        Date = "date" | "تاریخ ارزیابی" | "تاریخ",
        Unit = "unit" | "واحد پول" | "واحد",
        Share = "share" | "درصد سهم بیمه‌گذاران",
        InvestmentReturn = "investment_return" | "بازده سالانه سرمایه‌گذاری" | "بازده سرمایه‌گذاری",
        DeclaredRate = "declared_rate" | "نرخ سود اعلامی" | "نرخ سود قطعی",
        Candidates = "candidates" | "نرخ‌های پیشنهادی",
        Base = "base" | "مبنای سهم",
        BonusUse = "bonus_use" | "نحوه تخصیص",
        Leavers = "leavers" | "سهم بیمه‌نامه‌های خاتمه‌یافته",
        Lent = "lent" | "سهم بخش وام‌داده‌شده",
        Threshold = "threshold" | "آستانه تجدید ارزیابی",
        OpeningFund = "opening_fund" | "صندوق تجدید ارزیابی، ابتدای سال",
        OpeningRetainedReserve = "opening_retained_reserve" | "ذخیره سهم نگهداری ابتدای سال",
        PremiumsThisYear = "retained_premiums_this_year" | "حق بیمه سهم نگهداری، امسال",
        PremiumsLastYear = "retained_premiums_last_year" | "حق بیمه سهم نگهداری، سال قبل",
        PremiumsYearBefore = "retained_premiums_year_before" | "حق بیمه سهم نگهداری، دو سال قبل",
        OpeningSupplementary = "opening_supplementary" | "ذخیره فنی تکمیلی ابتدای سال",
        SupplementaryDrawn = "supplementary_drawn" | "برداشت از ذخیره فنی تکمیلی",
        LossRatio = "term_loss_ratio" | "ضریب خسارت عمر زمانی",
        GrossClaims = "term_reported_claims.gross" | "خسارت اعلام‌شده عمر زمانی، ناخالص",
        CededClaims = "term_reported_claims.ceded" | "خسارت اعلام‌شده عمر زمانی، سهم اتکایی",
        UnreportedShare = "term_unreported_share" | "درصد خسارت اعلام‌نشده عمر زمانی",
        ReturnedRatio = "term_returned_ratio" | "نسبت حق بیمه برگشتی عمر زمانی",
        GrossWritten = "term_written_premium.gross" | "حق بیمه صادره عمر زمانی، ناخالص",
        CededWritten = "term_written_premium.ceded" | "حق بیمه صادره عمر زمانی، سهم اتکایی",
        InvestmentIncome = "results.investment_income" | "درآمد سرمایه‌گذاری همه بیمه‌های زندگی",
        Expenses = "results.expenses" | "هزینه‌های همه بیمه‌های زندگی",
        Commission = "results.commission" | "کارمزد همه بیمه‌های زندگی",
        Reinsurance = "results.reinsurance" | "نتیجه بیمه اتکایی",
        RiderClaims = "results.rider_claims" | "خسارت پوشش‌های اضافی",
    }
}

const THREE_YEARS: [Key; 3] = [
    Key::Setting(Setting::PremiumsThisYear),
    Key::Setting(Setting::PremiumsLastYear),
    Key::Setting(Setting::PremiumsYearBefore),
];

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Key {
    Setting(Setting),
    Line(AccountLine),
}

impl Key {
    fn all() -> impl Iterator<Item = Self> + Clone {
        Setting::ALL.iter().copied().map(Self::Setting).chain(AccountLine::ALL.iter().copied().map(Self::Line))
    }

    pub fn in_words(self) -> Message {
        match self {
            Self::Setting(setting) => setting.in_words(),
            Self::Line(line) => line.in_words(),
        }
    }

    /// As the TOML file has it.
    fn path(self) -> String {
        match self {
            Self::Line(_) | Self::Setting(Setting::OpeningRetainedReserve) => format!("account.{}", self.in_words()),
            Self::Setting(setting) if setting > Setting::OpeningRetainedReserve && setting <= Setting::CededWritten => {
                format!("reserves.{}", setting.name())
            }
            Self::Setting(setting) => setting.name().to_owned(),
        }
    }

    fn spellings(self) -> Vec<String> {
        let own: Vec<&str> = match self {
            Self::Setting(setting) => setting.spellings().collect(),
            Self::Line(line) => line.spellings().collect(),
        };
        own.into_iter().map(str::to_owned).chain([self.path()]).collect()
    }

    /// Punctuation makes no difference.
    pub fn named(name: &str) -> Option<Self> {
        let name = text::key(name);
        Self::all().find(|key| key.spellings().iter().any(|spelling| text::key(spelling) == name))
    }
}

/// A row with a known key is data, whatever word of a report's that is too.
fn fields(needs_value: bool, carried: &[String]) -> Arc<Fields> {
    let mut fields =
        Fields::of(|field: Field| if field == Field::Key { Kind::Word } else { Kind::Money }, &Synonyms::default());
    let mut keys = Vocabulary::default();
    Key::all().flat_map(Key::spellings).for_each(|spelling| keys.add(&spelling, 0));
    fields.all[Field::Value as usize].is_required = needs_value;
    fields.carried = carried.iter().map(|header| Carried { header: header.clone(), field: None }).collect();
    let key = &mut fields.all[Field::Key as usize];
    (key.is_witness, key.words) = (true, Some(keys));
    Arc::new(fields)
}

/// A text that is valid TOML is never taken for a table.
pub fn is_table(path: &Path) -> Result<bool> {
    if Origin::on_disk(path)?.container().is_ok_and(|container| container != Container::Text) {
        return Ok(true);
    }
    let is_named_toml = path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("toml"));
    let text = settings::decode(&settings::read_small(path)?);
    Ok(!is_named_toml
        && !text.lines().any(|line| line.split_once('=').is_some_and(|(key, _)| Key::named(key).is_some())))
}

/// `of_table` is the unit of money that the table states. A figure that its number format scales is stored in a smaller one.
fn in_toml(value: &Value, of_table: Option<Denomination>) -> String {
    let text = match *value {
        Value::Text(ref text) => text.clone(),
        Value::Formatted { amount, unit, hidden_thousands } => {
            let stored = |unit: Denomination| unit.stored(hidden_thousands);
            match (unit, of_table) {
                (Some(own), _) if of_table.map(stored) != Some(stored(own)) => {
                    format!("{amount} {}", Unit::Money(stored(own)))
                }
                (_, Some(shown)) => format!("{amount}e{}", stored(shown).zeros() - shown.zeros()),
                (_, None) => amount.to_string(),
            }
        }
    };
    settings::in_quotes(&text)
}

enum Value {
    Text(String),
    /// A figure whose number format names a unit of money, or hides thousands.
    Formatted {
        amount: f64,
        unit: Option<Denomination>,
        hidden_thousands: u8,
    },
}

impl Value {
    fn of(cell: Cell) -> Self {
        match cell {
            Cell::Formatted(amount, Format { unit: Some(Unit::Money(unit)), hidden_thousands }) => {
                Self::Formatted { amount, unit: Some(unit), hidden_thousands }
            }
            Cell::Formatted(amount, Format { unit: None, hidden_thousands: hidden_thousands @ 1.. }) => {
                Self::Formatted { amount, unit: None, hidden_thousands }
            }
            _ => Self::Text(cell.show().into_owned()),
        }
    }
}

struct Stated {
    row: u64,
    value: Value,
}

/// Those of the column `value`, or of a fund's.
fn read_rows(
    document: &Document,
    fund: Option<&FundColumn>,
    remarks: &mut Vec<Remark>,
) -> Result<BTreeMap<Key, Stated>> {
    let mut stated = BTreeMap::new();
    document.for_each_row(|table, batch, row| {
        let [name, value] = [Field::Key, Field::Value].map(|field| table.cell(batch, row, field as usize).filled());
        let value = fund
            .map_or(value, |fund| table.carried()[fund.carried].and_then(|column| batch.cell(row, column).filled()));
        let (name, number) = (name.map(Cell::show).unwrap_or_default(), batch.number(row));
        match (Key::named(&name), value) {
            (Some(_), None) => {}
            (None, None) if fund.is_some() => {}
            (None, None) => {
                let note = say!(
                    "row {number} has no known key and no value, and was skipped",
                    "ردیف {number} کلیدی شناخته و مقداری ندارد و کنار گذاشته شد"
                );
                remarks.push(Remark::note(&table.name, note));
            }
            (None, Some(_)) => {
                let spellings: Vec<String> = Key::all().flat_map(Key::spellings).collect();
                let remedy = text::closest(&name, spellings.iter().map(String::as_str))
                    .map_or("`zakhireh init` writes a workbook with every key".to_owned(), |key| {
                        format!("did you mean {key}?")
                    });
                return Err(format!("{} is not a key of the accounts; {remedy}", quoted(&name)).into());
            }
            (Some(key), Some(value)) => {
                value.damage().map_or(Ok(()), |reason| Err(format!("{}: the value {reason}", key.in_words())))?;
                if let Some(first) = stated.insert(key, Stated { row: number, value: Value::of(value) }) {
                    return Err(format!("{} is stated in row {} too; remove one", key.in_words(), first.row).into());
                }
            }
        }
        Ok(())
    })?;
    Ok(stated)
}

/// The unit that a title or the header states stands for the key `unit`.
fn add_unit(stated: &mut BTreeMap<Key, Stated>, document: &Document) -> std::result::Result<(), String> {
    let table = &document.tables[0];
    if table.has_currency_column() {
        return Err(
            "a column of units can't be used in the accounts; remove it, and add a row with the key unit".to_owned()
        );
    }
    let of_column = table.columns[Field::Value as usize].as_ref().and_then(|column| column.unit);
    let Some(unit @ Unit::Money(denomination)) = of_column else { return Ok(()) };
    let from_header = Stated { row: table.header_row().unwrap_or(1), value: Value::Text(denomination.name()) };
    let row = stated.entry(Key::Setting(Setting::Unit)).or_insert(from_header).row;
    match unit_of(stated) {
        Some(other) if other != unit => {
            Err(format!("row {row} says {other}, but the header or a title says {unit}; make them agree"))
        }
        _ => Ok(()),
    }
}

fn unit_of(stated: &BTreeMap<Key, Stated>) -> Option<Unit> {
    let Value::Text(name) = &stated.get(&Key::Setting(Setting::Unit))?.value else { return None };
    Unit::within(name, Dimension::Money)
}

/// Figures that mean something only together.
fn check_sets(stated: &BTreeMap<Key, Stated>) -> std::result::Result<(), String> {
    let claims = [Setting::GrossClaims, Setting::CededClaims].map(Key::Setting);
    let written = [Setting::GrossWritten, Setting::CededWritten].map(Key::Setting);
    let results = [Setting::InvestmentIncome, Setting::Expenses, Setting::Commission].map(Key::Setting);
    for set in [&THREE_YEARS[..], &claims, &written, &results] {
        let (present, absent): (Vec<Key>, Vec<Key>) = set.iter().partition(|key| stated.contains_key(key));
        if let ([present, ..], [absent, ..]) = (&present[..], &absent[..]) {
            let row = stated[present].row;
            let present = present.in_words();
            let absent = absent.in_words();
            return Err(format!(
                "row {row} states {present}, but {absent} has no value; state it too, with 0 where there is nothing"
            ));
        }
    }
    Ok(())
}

/// The table, and its columns for funds. With such columns it needs none for `value`.
fn open(path: &Path, remarks: &mut Vec<Remark>) -> Result<(Document, Vec<FundColumn>)> {
    let open = |needs_value, carried: &[String]| {
        Document::open(Origin::on_disk(path)?, &fields(needs_value, carried), &Choices::default())
    };
    let lacks_value = open(true, &[]).and_then(|document| document.check()).err();
    let mut with_funds = || {
        let first_look = open(lacks_value.is_none(), &[])?;
        let headers = Vec::from_iter(first_look.tables[0].ignored_headers().map(str::to_owned));
        let document = open(lacks_value.is_none(), &headers)?;
        fund_columns::find(&document, &headers, remarks).map(|funds| (document, funds))
    };
    match (with_funds(), lacks_value) {
        (Ok((document, funds)), _) if !funds.is_empty() => Ok((document, funds)),
        (_, Some(fault)) => Err(fault),
        (opened, None) => opened,
    }
}

/// A column's keys as lines of TOML, each with its row.
fn lines_of(mut stated: BTreeMap<Key, Stated>, of_table: Option<Denomination>) -> Vec<(u64, String)> {
    let written = |stated: &Stated| in_toml(&stated.value, of_table);
    let years: Vec<Stated> = THREE_YEARS.iter().filter_map(|key| stated.remove(key)).collect();
    let line = |(key, stated): (&Key, &Stated)| match (key, &stated.value) {
        (Key::Setting(Setting::Candidates), Value::Text(list)) => {
            let rates = list.split([',', ';', '،', '؛', ' ', '\n']).filter(|rate| !rate.is_empty());
            (stated.row, format!("candidates = [{}]", Vec::from_iter(rates.map(settings::in_quotes)).join(", ")))
        }
        _ => (stated.row, format!("{} = {}", key.path(), written(stated))),
    };
    let mut lines = Vec::from_iter(stated.iter().map(line));
    if let Some(first) = years.first() {
        let figures = Vec::from_iter(years.iter().map(written)).join(", ");
        lines.push((first.row, format!("reserves.retained_premiums = [{figures}]")));
    }
    lines
}

/// With what is to be said of how it was read.
pub fn read(path: &Path) -> Result<(Settings, Vec<Remark>)> {
    let mut remarks = Vec::new();
    let (document, funds) = open(path, &mut remarks)?;
    let mut stated = read_rows(&document, None, &mut remarks)?;
    let mut of_funds =
        funds.iter().map(|fund| read_rows(&document, Some(fund), &mut remarks)).collect::<Result<Vec<_>>>()?;
    remarks.extend(document.remarks()?);
    [Setting::Date, Setting::Unit].into_iter().for_each(|key| lift(Key::Setting(key), &mut of_funds, &mut stated));
    add_unit(&mut stated, &document).in_file(path)?;
    check_sets(&stated).in_file(path)?;
    let has_method = |column: &BTreeMap<Key, Stated>| column.contains_key(&Key::Setting(Setting::Method));
    if !has_method(&stated) && !of_funds.iter().any(has_method) {
        let keys = Vec::from_iter(of_funds.iter().chain([&stated]).flat_map(BTreeMap::keys).copied());
        let reason = "it states no method; add a row with the key method, and account, excess_interest or none";
        let method = implied_method(&keys).ok_or(reason).in_file(path)?;
        let note = say!(
            "no method is stated, and its figures are those of {method}",
            "روشی ذکر نشده و ارقام آن از روش {method} است"
        );
        remarks.push(Remark::note(&path.display().to_string(), note));
        stated.insert(Key::Setting(Setting::Method), Stated { row: 1, value: Value::Text(method.to_owned()) });
    }
    let of_table = if let Some(Unit::Money(unit)) = unit_of(&stated) { Some(unit) } else { None };
    let mut lines = lines_of(stated, of_table);
    for (fund, stated) in funds.iter().zip(of_funds) {
        let header_row = document.tables[0].header_row().unwrap_or(1);
        lines.push((header_row, format!("[funds.{}]", settings::in_quotes(&fund.name))));
        lines.extend(lines_of(stated, of_table));
    }
    Ok((Settings::of_rows(path, lines), remarks))
}

/// A key of the whole book may be written under every fund, if it is the same in each.
fn lift(key: Key, of_funds: &mut [BTreeMap<Key, Stated>], top: &mut BTreeMap<Key, Stated>) {
    let text_of = |column: &BTreeMap<Key, Stated>| column.get(&key).map(|stated| in_toml(&stated.value, None));
    let Some(first) = text_of(top).or(of_funds.first().and_then(text_of)) else { return };
    if of_funds.iter().all(|column| text_of(column).as_ref() == Some(&first)) {
        top.extend(of_funds.iter_mut().filter_map(|column| column.remove_entry(&key)));
    }
}

/// Each method has figures of its own, so a table that has only one method's can mean nothing else.
fn implied_method(keys: &[Key]) -> Option<&'static str> {
    match (keys.iter().any(|key| matches!(key, Key::Line(_))), keys.contains(&Key::Setting(Setting::InvestmentReturn)))
    {
        (true, false) => Some("account"),
        (false, true) => Some("excess_interest"),
        _ => None,
    }
}
