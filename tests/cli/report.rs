//! The report as a document to sign. `tests/python` prints it.

use crate::manual::with_sample_data;
use crate::persian::visible;
use crate::support::*;

const BOOK: &str =
    "data/sample-book-1404.csv --ledger data/sample-ledger.csv data/sample-ledger-1404.csv --no-projection";

#[test]
fn the_opinion_is_the_actuary_s_own_text_or_nothing() {
    let scratch = Scratch::new();
    let book = scratch.book(
        "book.csv",
        &["A product=term issue_date=1403/01/01 issue_age=30 term=5 death_benefit=900 premium_frequency=annual"],
    );
    scratch.value("none", &[book]);
    assert_has(&scratch.read("none/report.html"), "<div class=\"opinion\"></div>");

    let text = "ذخایر کافی است.\r\n<b>Second</b>";
    let as_notepad_saves = Vec::from_iter(format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes));
    let options = [book, "--opinion", scratch.write("opinion.txt", as_notepad_saves), "--insurer", "<i>Ours"];
    scratch.value("run", &options);
    scratch.value_in_shards("shards", &options).outcome.exits(0);
    for report in ["run", "shards"].map(|run| scratch.read(&format!("{run}/report.html"))) {
        [">ذخایر کافی است.</p>", "&lt;b&gt;Second", "&lt;i&gt;Ours"].iter().for_each(|part| assert_has(&report, part));
    }
    scratch
        .try_value("word", &[book, "--opinion", scratch.write("o.docx", zip(&[("word/document.xml", b"<x/>")]))])
        .fails_with("plain text");
}

#[test]
fn it_shows_last_year_s_figures_and_what_has_changed_since() {
    let scratch = with_sample_data();
    let first = scratch.value_or_draft("first", &words(BOOK));
    let second = format!("{BOOK} --date 1404/12/29 --prior first --force");
    scratch.value_or_draft("run", &words(&second));
    assert_has(&scratch.read("run/report.html"), "No method or basis has changed");
    let reserve = first.json()["totals"]["reserve"].to_string();
    assert_has(&scratch.read("run/report.html").replace(',', ""), &format!("last\"><bdi dir=\"ltr\">{reserve}<"));

    scratch.write("c.toml", "[surrender.standard]\nscale = [{ rate = 0.95 }]");
    scratch.value_or_draft("run", &words(&format!("{second} --interpolation linear --config c.toml")));
    let report = scratch.read("run/report.html");
    let changes = report.split_once("What has changed since 1403").unwrap().1.split_once("</table>").unwrap().0;
    ["It is exact at the valuation date", "Surrender scale standard"].iter().for_each(|part| assert_has(changes, part));
}

#[test]
fn a_persian_report_shows_no_english_key() {
    let scratch = with_sample_data();
    let more = "lang = \"fa\"\nshock = [\"interest=-1\", \"lapses=1.5,discount=2\"]\nbest_estimate = \"sample-best-estimate.toml\"\nscenarios = \"s.csv\"\n";
    scratch.write("data/s.csv", "scenario,year,return\nافت,1,5%\n");
    scratch.write("data/zakhireh.toml", more.to_owned() + &scratch.read("data/zakhireh.toml"));
    for period in ["1403", "1404"] {
        scratch.zakhireh(&["close", period, "--project", "data"]).exits(0);
    }
    let page = visible(&scratch.read("data/runs/1404/draft/report.html"));
    let page = ["&ensp;", "&quot;", "&#x2f;"].iter().fold(page, |page, escape| page.replace(escape, "/"));
    assert_has(&page, "نرخ سود فنی ۱ واحد درصد کمتر");
    // The user's own files and ids, and hashes, are no keys.
    let is_own = |word: &str| {
        word.contains("sample-")
            || word.contains("run.json")
            || word == "s.csv"
            || word.contains("P00")
            || word.chars().all(|letter| letter.is_ascii_hexdigit())
    };
    let latin = page.split_whitespace().filter(|word| word.contains(|letter: char| letter.is_ascii_alphabetic()));
    assert_eq!(Vec::from_iter(latin.filter(|word| !is_own(word))), [""; 0]);
}
