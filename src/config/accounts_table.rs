//! An accounts file that is a table of keys and values, in a workbook or as CSV. It is turned into the TOML that says the same.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use crate::base::error::{Error, InFile, Result};
use crate::base::message::{Message, say};
use crate::base::names::Named;
use crate::engine::profit::profit_account::AccountLine;
use crate::input::cell::{Cell, Format};
use crate::input::origin::{Container, Origin};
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
            Self::Setting(setting) if setting > Setting::OpeningRetainedReserve => {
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
    fn named(name: &str) -> Option<Self> {
        let name = text::key(name);
        Self::all().find(|key| key.spellings().iter().any(|spelling| text::key(spelling) == name))
    }
}

/// A row with a known key is data, whatever word of a report's that is too.
fn fields() -> Arc<Fields> {
    let mut fields =
        Fields::of(|field: Field| if field == Field::Key { Kind::Word } else { Kind::Money }, &Synonyms::default());
    let mut keys = Vocabulary::default();
    Key::all().flat_map(Key::spellings).for_each(|spelling| keys.add(&spelling, 0));
    fields.require_all();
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

fn read_rows(document: &Document, remarks: &mut Vec<Remark>) -> Result<BTreeMap<Key, Stated>> {
    let mut stated = BTreeMap::new();
    document.for_each_row(|table, batch, row| {
        let [name, value] = [Field::Key, Field::Value].map(|field| table.cell(batch, row, field as usize).filled());
        let (name, number) = (name.map(Cell::show).unwrap_or_default(), batch.number(row));
        match (Key::named(&name), value) {
            (Some(_), None) => {}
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
    for set in [&THREE_YEARS[..], &claims, &written] {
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

/// With what is to be said of how it was read.
pub fn read(path: &Path) -> Result<(Settings, Vec<Remark>)> {
    let document = Document::open(Origin::on_disk(path)?, &fields(), &Choices::default())?;
    let mut remarks = Vec::new();
    let mut stated = read_rows(&document, &mut remarks)?;
    remarks.extend(document.remarks()?);
    add_unit(&mut stated, &document).in_file(path)?;
    check_sets(&stated).in_file(path)?;
    if !stated.contains_key(&Key::Setting(Setting::Method)) {
        let method = implied_method(&stated).ok_or_else(|| {
            Error::in_file(
                path,
                "it states no method; add a row with the key method, and account, excess_interest or none",
            )
        })?;
        let note = say!(
            "no method is stated, and its figures are those of {method}",
            "روشی ذکر نشده و ارقام آن از روش {method} است"
        );
        remarks.push(Remark::note(&path.display().to_string(), note));
        stated.insert(Key::Setting(Setting::Method), Stated { row: 1, value: Value::Text(method.to_owned()) });
    }

    let of_table = if let Some(Unit::Money(unit)) = unit_of(&stated) { Some(unit) } else { None };
    let written = |stated: &Stated| in_toml(&stated.value, of_table);
    let years: Vec<Stated> = THREE_YEARS.iter().filter_map(|key| stated.remove(key)).collect();
    let mut lines: Vec<(u64, String)> =
        stated.iter().map(|(key, stated)| (stated.row, format!("{} = {}", key.path(), written(stated)))).collect();
    if let Some(first) = years.first() {
        let figures = Vec::from_iter(years.iter().map(written)).join(", ");
        lines.push((first.row, format!("reserves.retained_premiums = [{figures}]")));
    }
    Ok((Settings::of_rows(path, lines), remarks))
}

/// Each method has figures of its own, so a table that has only one method's can mean nothing else.
fn implied_method(stated: &BTreeMap<Key, Stated>) -> Option<&'static str> {
    match (
        stated.keys().any(|key| matches!(key, Key::Line(_))),
        stated.contains_key(&Key::Setting(Setting::InvestmentReturn)),
    ) {
        (true, false) => Some("account"),
        (false, true) => Some("excess_interest"),
        _ => None,
    }
}
