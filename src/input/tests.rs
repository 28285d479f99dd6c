//! Each form of cell, and arbitrary bytes.

use std::path::Path;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::CellResult;
use super::cell::Cell;
use super::column::Column;
use super::origin::Origin;
use super::report::{Document, Fields};
use super::settings::Settings;
use super::unit::Unit;
use super::words::{Answer, Vocabulary};
use crate::base::names::Named;
use crate::config::accounts_file::AccountsFile;
use crate::engine::product::terms::Frequency;

fn cell(text: &str) -> Cell<'_> {
    Cell::Text(text).filled().unwrap()
}

/// A cell, read as if it stood alone.
trait Lone {
    fn amount(self) -> CellResult<f64>;
    fn tomans(self) -> CellResult<f64>;
    fn years(self) -> CellResult<u8>;
    fn rate(self) -> CellResult<f64>;
    fn extra_mortality(self) -> CellResult<f64>;
}

impl Lone for Cell<'_> {
    fn amount(self) -> CellResult<f64> {
        Column::default().amount(self, None)
    }

    fn tomans(self) -> CellResult<f64> {
        Column::new(0, Unit::named("toman")).amount(self, None)
    }

    fn years(self) -> CellResult<u8> {
        Column::default().years(self)
    }

    fn rate(self) -> CellResult<f64> {
        Column::default().rate(self)
    }

    fn extra_mortality(self) -> CellResult<f64> {
        Column::default().surcharge(self)
    }
}

#[test]
fn amounts_are_read_in_any_digits_and_with_any_thousands_mark() {
    for text in [
        "1500000",
        "1,500,000",
        "۱٬۵۰۰٬۰۰۰",
        "١٥٠٠٠٠٠",
        "1 500 000",
        "1\u{a0}500\u{a0}000",
        "1500000.0",
        "1,500,000.0000",
        "\u{200f}1500000\u{a0}",
        "1.500000E+06",
        "1.500.000",
        "1/500/000",
        "1.5e+06",
        "1.5E6",
        "1,500,000 ریال",
        "150,000 تومان",
        "1.5 million",
        "۱٫۵ میلیون ریال",
        "150 new rials",
    ] {
        assert_eq!(cell(text).amount(), Ok(1_500_000.0), "{text}");
    }
    assert_eq!(Cell::Decimal(150_000_000, 2).tomans(), Ok(15_000_000.0));
    assert_eq!([cell("20.0").years(), Cell::Float(20.0).years(), cell("۲۰").years()], [Ok(20), Ok(20), Ok(20)]);
}

#[test]
fn rates_are_read_with_any_decimal_mark_or_percent_sign() {
    for text in ["0.125", "0,125", "۰٫۱۲۵", "0/125", ".125", "12.5%", "12,5%", "۱۲٫۵٪", "%12.5", "12.5 %", "1.25E-1"]
    {
        assert_eq!(cell(text).rate(), Ok(0.125), "{text}");
    }
    assert_eq!([cell("7%").rate(), Cell::Single(0.07).rate()], [Ok(0.07), Ok(0.07)]);
    assert_eq!([cell("120%").rate(), cell("5‰").rate()], [Ok(1.2), Ok(0.005)]);
    assert_eq!([cell("5").extra_mortality(), cell("600%").extra_mortality()], [Ok(5.0), Ok(6.0)]);
}

#[test]
fn the_words_for_nothing_are_empty() {
    for text in ["", "  ", "NULL", "null", "NA", "N/A", "-", "---", "nan", "NaN", "\\N", "(null)", "\u{a0}\u{200e}"] {
        assert_eq!(Cell::Text(text).filled(), None, "{text}");
    }
}

#[test]
fn dates_are_read_in_every_spelling() {
    let spellings = [
        "1403/01/05",
        "1403-1-5",
        "14030105",
        "05/01/1403",
        "۱۴۰۳/۰۱/۰۵",
        "1403/01/05 14:30",
        "1403/1/5 2:30:00 PM",
        "1403.01.05",
        "۵ فروردین ۱۴۰۳",
        "یکشنبه 5 فروردين 1403 ساعت 14:30",
        "1403/01/05 02:30 ب.ظ",
        "24-Mar-2024",
        "March 24, 2024",
        "Mar 24 2024 12:00AM",
        "2024-03-24",
        "20240324",
        "24/03/2024",
        "3/24/2024",
        "2024-03-24 00:00:00.000",
        "2024-03-24T23:59:59",
        "2024-03-23T20:30:00Z",
        "2024-03-24 00:00:00 +03:30",
    ];
    let stored = [Cell::Int(14_030_105), Cell::Float(14_030_105.0), Cell::Day(19_806)];
    for cell in spellings.map(cell).into_iter().chain(stored) {
        assert_eq!(cell.date().map(|date| date.to_string()), Ok("1403/01/05".to_owned()), "{cell:?}");
    }
    // Until 2022 Tehran kept summer time, 4:30 ahead.
    assert_eq!(cell("2021-06-21T19:30:00Z").date().unwrap().to_string(), "1400/04/01");
}

#[test]
fn words_are_read_in_any_case_spacing_or_alphabet() {
    let (answers, frequencies) = (Vocabulary::of::<Answer>(), Vocabulary::of::<Frequency>());
    for (texts, answer) in [(["YES", "True", "1", "بله"], 1), (["No", "FALSE", "۰", "خير"], 0)] {
        assert_eq!(texts.map(|text| answers.read(cell(text)).unwrap()), [answer; 4]);
    }
    let read = |cell| Frequency::ALL[usize::from(frequencies.read(cell).unwrap())];
    for cell in [cell("شش‌ماهه"), cell("شش ماهه"), cell("ششماهه"), cell("Semi-Annual"), cell("2.0"), Cell::Int(2)]
    {
        assert_eq!(read(cell), Frequency::Semiannual);
    }
    assert_eq!([read(cell("يكجا")), read(cell("12"))], [Frequency::Single, Frequency::Monthly]);
    assert!(answers.read(cell("-1")).is_err());
}

#[test]
fn ids_keep_their_zeros_and_take_ascii_digits() {
    assert_eq!(
        [cell("0870"), cell("۰۸۷۰"), Cell::Int(870), Cell::Float(870.0), cell("12E45")].map(|cell| cell.id().unwrap()),
        ["0870", "0870", "870", "870", "12E45"]
    );
}

#[test]
fn what_is_ambiguous_or_destroyed_is_refused_with_the_cause() {
    let refusals = [
        (cell("03/01/05").date().err(), "two-digit year"),
        (cell("05/03/2024").date().err(), "day first or month first"),
        (cell("1404/12/30").date().err(), "Esfand 1404 has 29 days"),
        (cell("45375").date().err(), "Excel"),
        (cell("1.23457E+11").id().err(), "lost its digits"),
        (Cell::Float(1.234_567_890_123_456e15).id().err(), "lost its digits"),
        (cell("???").id().err(), "question marks"),
        (cell("1.23457E+11").amount().err(), "lost its last digits"),
        (Cell::Single(3.489e9).amount().err(), "lost its last digits"),
        (cell("500.000").amount().err(), "decimal mark or a thousands mark"),
        (cell("1,50,000").amount().err(), "not a number"),
        (cell("inf").amount().err(), "not a number"),
        (Cell::Float(f64::INFINITY).amount().err(), "not a number"),
        (cell("9000000000000002").amount().err(), "above the limit"),
        (cell("2.9E+09").amount().err(), "lost its last digits"),
        (cell("(1,500)").amount().err(), "is negative"),
        (cell("1,500-").amount().err(), "is negative"),
        (cell("1,500 USD").amount().err(), "convert it to rials"),
        (cell("1,500 ریال").tomans().err(), "make them agree"),
        (cell("18 months").years().err(), "not a whole number of years"),
        (cell("5").rate().err(), "5% or 500%"),
        (cell("1").rate().err(), "1% or 100%"),
        (cell("50").extra_mortality().err(), "50% or 5000%"),
    ];
    for (reason, cause) in refusals {
        assert!(reason.as_ref().is_some_and(|reason| reason.english.contains(cause)), "{reason:?} is not {cause}");
    }
}

fn read_csv(bytes: Vec<u8>) -> crate::base::error::Result<Vec<Vec<String>>> {
    let origin = Origin::in_memory(Path::new("t.csv"), &bytes);
    let mut rows = Vec::new();
    Document::open(origin, &Fields::verbatim(&["a", "b"]).into(), &Default::default())?.for_each_row(
        |_, batch, row| {
            rows.push((0..2).map(|column| batch.cell(row, column).show().into_owned()).collect());
            Ok(())
        },
    )?;
    Ok(rows)
}

#[test]
fn quotes_and_encodings_hold_across_the_reader_s_chunks() {
    let rows: Vec<Vec<String>> = (0..120_000)
        .map(|row| vec![row.to_string(), if row < 110_000 { "a \"b\",\r\nc d e f" } else { "سلام" }.to_owned()])
        .collect();
    let text = rows
        .iter()
        .fold("a,b\r\n".to_owned(), |text, row| text + &format!("{},\"{}\"\r\n", row[0], row[1].replace('"', "\"\"")));
    let utf16 = |bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    for bytes in [
        text.clone().into_bytes(),
        encoding_rs::WINDOWS_1256.encode(&text).0.into_owned(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
    ] {
        assert!(read_csv(bytes).unwrap() == rows);
    }
}

/// `text` with some bytes replaced, dropped or repeated.
fn damaged(text: &'static str) -> impl Strategy<Value = Vec<u8>> {
    prop::collection::vec((any::<prop::sample::Index>(), any::<u8>(), 0..3), 1..6).prop_map(move |edits| {
        let mut bytes = text.as_bytes().to_vec();
        for (index, byte, kind) in edits {
            let index = index.index(bytes.len());
            match kind {
                0 => bytes[index] = byte,
                1 => drop(bytes.remove(index)),
                _ => bytes.insert(index, bytes[index]),
            }
        }
        bytes
    })
}

proptest! {
    #![proptest_config(Config { cases: 2000, rng_seed: RngSeed::Fixed(68), failure_persistence: None, ..Config::default() })]

    #[test]
    fn no_text_makes_a_cell_reader_panic_or_give_nan(text in "[0-9۰-۹٠-٩ ,.٫٬/:%٪eE+TZ\u{200f}-]{0,24}|[0-9]{4}.[0-9]{1,12}.[0-9]{1,12}( [0-9:+]{0,9}.{0,4})?|.{0,12}") {
        let cell = Cell::Text(&text);
        prop_assert!([cell.tomans(), cell.rate(), cell.extra_mortality()].into_iter().flatten().all(f64::is_finite));
        drop((cell.years(), cell.id(), cell.name(), Vocabulary::of::<Answer>().read(cell)));
        if let Ok(date) = cell.date() {
            prop_assert_eq!(Cell::Text(&date.to_string()).date(), Ok(date));
        }
    }

    #[test]
    fn no_stored_value_makes_a_cell_reader_panic(number: i64, wide: i128, scale: i8) {
        for cell in [Cell::Int(number), Cell::Day(number), Cell::Float(f64::from_bits(number as u64)), Cell::Decimal(wide, scale)] {
            prop_assert!(cell.tomans().into_iter().all(f64::is_finite));
            drop((cell.date(), cell.id(), cell.years(), cell.show()));
        }
    }

    #[test]
    fn no_bytes_make_the_csv_reader_panic(noise: Vec<u8>, bytes in damaged("a;b\r\n1;\"x;\"\"y\"\"\n\"\r\n\r\n۲; \"z\" \n")) {
        for rows in [read_csv(noise), read_csv(bytes)].into_iter().flatten() {
            prop_assert!(rows.iter().all(|row| row.len() == 2));
        }
    }

    #[test]
    fn the_csv_reader_agrees_with_the_csv_crate(rows in prop::collection::vec(["x[a-c,\"\n\r; ی]{0,6}", "[a-c,\"\n ی]{0,6}"], 1..6)) {
        let mut writer = csv::Writer::from_writer(b"a,b\n".to_vec());
        rows.iter().for_each(|row| writer.write_record(row).unwrap());
        prop_assert_eq!(read_csv(writer.into_inner().unwrap()).unwrap(), rows.iter().map(|row| row.to_vec()).collect::<Vec<_>>());
    }
}

proptest! {
    #![proptest_config(Config { cases: 150, rng_seed: RngSeed::Fixed(68), failure_persistence: None, ..Config::default() })]

    #[test]
    fn no_bytes_make_the_config_or_accounts_reader_panic(
        noise: Vec<u8>,
        products in damaged(include_str!("../../config/products.toml")),
        accounts in damaged(include_str!("../../tests/cases/core/account.toml")),
    ) {
        let settings = |bytes: &[u8]| Settings::new(Path::new("t.toml"), bytes);
        let catalogues = [&noise, &products].map(|bytes| crate::config::Config::from_settings(vec![settings(bytes)]).err());
        let accounts = [&noise, &accounts].map(|bytes| AccountsFile::from_settings(&settings(bytes), &Default::default(), false, crate::base::calendar::Date::EARLIEST).err());
        for error in catalogues.into_iter().chain(accounts).flatten() {
            prop_assert!(error.to_string().starts_with("t.toml"), "{error}");
        }
    }
}
