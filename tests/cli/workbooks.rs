//! Workbooks of each format, and zips.

use std::io::Read;

use crate::support::*;

const REPORTS: [&str; 4] = ["report.xlsx", "report.xls", "report.xlsb", "report.ods"];

fn bytes_of(name: &str) -> Vec<u8> {
    std::fs::read(case(&format!("workbooks/{name}"))).unwrap()
}

/// A zip with each of its files passed through `change`.
pub fn repacked(bytes: &[u8], mut change: impl FnMut(&str, &mut Vec<u8>)) -> Vec<u8> {
    let mut archive = zip::ZipArchive::new(std::io::Cursor::new(bytes)).unwrap();
    let part = |index| {
        let name = archive.name_for_index(index).unwrap().unwrap().into_owned();
        let mut bytes = Vec::new();
        archive.by_index(index).unwrap().read_to_end(&mut bytes).unwrap();
        change(&name, &mut bytes);
        (name, bytes)
    };
    let parts: Vec<_> = (0..zip::ZipArchive::new(std::io::Cursor::new(bytes)).unwrap().len()).map(part).collect();
    zip(&parts.iter().map(|(name, bytes)| (name.as_str(), &bytes[..])).collect::<Vec<_>>())
}

fn with_text_replaced(name: &str, from: &str, to: &str) -> Vec<u8> {
    repacked(&bytes_of(name), |part, bytes| {
        if part.ends_with(".xml") {
            *bytes = String::from_utf8_lossy(bytes).replace(from, to).into();
        }
    })
}

#[test]
fn each_format_gives_its_visible_sheets_merged_cells_and_number_formats() {
    let scratch = Scratch::new();
    let expected = scratch.draft("clean", &[&case("workbooks/clean.csv")]).figures();
    for name in REPORTS {
        let run = scratch.draft(name, &[&case(&format!("workbooks/{name}"))]);
        assert_eq!(run.figures(), expected, "{name}");
        for note in ["were read as one table", "sheet \"old\" was not read: it is hidden", "read in tomans"] {
            assert_has(&run.notes().join("\n"), note);
        }
    }
}

#[test]
fn a_sheet_that_shares_an_id_is_another_year_s() {
    let scratch = Scratch::new();
    let book = scratch.write("book.xlsx", with_text_replaced("report.xlsx", "<t>03</t>", "<t>01</t>"));
    let run = scratch.draft("run", &[book]);
    assert_eq!((run.policies().len(), run.problems("findings")), (2, vec!["sheet_not_read".to_owned()]));
    assert_eq!(scratch.draft("named", &[book, "--sheet", "old"]).table("policies")[0].text("policy_id"), "9");
}

#[test]
fn a_formula_that_was_never_calculated_is_not_taken_for_empty() {
    let scratch = Scratch::new();
    let run = scratch.value_exiting(3, "run", &[&case("workbooks/uncalculated.xls")]);
    assert_has(run.table("rejects")[0].text("reason"), "never calculated");
}

#[test]
fn no_damage_to_a_workbook_or_zip_is_a_panic() {
    let (scratch, mut random) = (Scratch::new(), fastrand::Rng::with_seed(68));
    let books = zip(&[("a.csv", &bytes_of("clean.csv")), ("b.xlsx", &bytes_of("report.xlsx"))]);
    for whole in REPORTS.map(bytes_of).into_iter().chain([books]) {
        let mut refused = 0;
        for round in 0..30 {
            let mut damage = |bytes: &mut Vec<u8>| {
                for _ in 0..random.usize(..4).min(bytes.len()) {
                    let place = random.usize(..bytes.len());
                    bytes[place] = [random.u8(..), 0, 0xff, b'9'][random.usize(..4)];
                }
            };
            let mut bytes = whole.clone();
            match round % 3 {
                0 => bytes.truncate(whole.len() * round / 30),
                // Inside the parts, where the zip's checksums don't stop it.
                1 if whole.starts_with(b"PK") => bytes = repacked(&whole, |_, part| damage(part)),
                _ => (0..5).for_each(|_| damage(&mut bytes)),
            }
            let code = scratch.zakhireh(&["check", scratch.write("book", bytes)]).code;
            assert!([0, 1, 3].contains(&code));
            refused += usize::from(code == 1);
        }
        assert!(refused >= 5);
    }
}

/// A zip whose directory says that its last file unpacks to 4 GB.
fn overstated(mut zip: Vec<u8>) -> Vec<u8> {
    let entry = zip.windows(4).rposition(|mark| mark == b"PK\x01\x02").unwrap();
    zip[entry + 24..][..4].copy_from_slice(&4_000_000_000u32.to_le_bytes());
    zip
}

#[test]
fn what_unpacks_past_the_limit_is_refused() {
    let scratch = Scratch::new();
    let repeated = |attribute: &str, cell: &str| {
        let row = format!(
            "<table:table-row {attribute}><table:table-cell><text:p>1</text:p></table:table-cell><table:table-cell {cell}><text:p>{}</text:p></table:table-cell></table:table-row></table:table>",
            "x".repeat(300_000)
        );
        with_text_replaced("report.ods", "</table:table>", &row)
    };
    let books = [
        overstated(zip(&[("a.csv", &bytes_of("clean.csv"))])),
        overstated(bytes_of("report.xlsb")),
        repeated("table:number-rows-repeated=\"1000000000\"", "table:number-columns-repeated=\"1\""),
        repeated("", "table:number-columns-repeated=\"1000000000\""),
    ];
    for (place, bytes) in books.into_iter().enumerate() {
        scratch.try_value("run", &[scratch.write(&format!("book-{place}"), bytes)]).fails_with("limit");
    }
}
