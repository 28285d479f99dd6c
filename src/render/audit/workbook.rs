//! The auditor's workbook: a first sheet that compares every policy, and then a sheet for each.

use rust_xlsxwriter::{Format, FormatAlign, Workbook, Worksheet, XlsxError};

use super::Sheet;
use super::formula::Formula;
use super::grid::{Cell, Grid, Style};
use super::sample::LARGEST_ONE_IN;
use crate::base::error::{Error, Result};
use crate::base::message::{Message, say};
use crate::input::text::printable;
use crate::output::language::Language;
use crate::output::manifest::Manifest;

/// Its number, and as much of its id as a sheet's name may have.
fn name_of(number: usize, sheet: &Sheet) -> String {
    let safe = |letter: char| if letter.is_alphanumeric() || letter == '_' { letter } else { '-' };
    format!("{number} {}", String::from_iter(sheet.id.chars().map(safe).take(24)))
}

fn first_sheet(sheets: &[Sheet], manifest: &Manifest, seed: Option<u64>) -> Grid {
    let mut grid = Grid::default();
    grid.rows.push(vec![Cell::Title(say!(
        "Audit of the valuation at {}, in rials",
        "حسابرسی ارزیابی {}، به ریال",
        manifest.date
    ))]);
    grid.row(match seed {
        Some(seed) => say!(
            "One in {LARGEST_ONE_IN} of the sample is the largest reserves. The rest are drawn from each product in turn, with the seed {seed}.",
            "از هر {LARGEST_ONE_IN} بیمه‌نامه نمونه یکی از بزرگ‌ترین ذخایر است. بقیه به نوبت از هر محصول، با بذر تصادفی {seed}، برداشته شده است."
        ),
        None => say!("These policies were asked for by their ids.", "این بیمه‌نامه‌ها با شماره خواسته شده است."),
    });
    grid.row(say!(
        "Blue figures are given, and black ones are formulas. Change a rate on a policy's sheet, and its results follow.",
        "ارقام آبی داده و ارقام سیاه فرمول است. با تغییر هر نرخ در برگه بیمه‌نامه، نتیجه آن تغییر می‌کند."
    ));
    grid.row(say!("The run's fingerprint: {}", "اثر انگشت اجرا: {}", manifest.fingerprint));
    grid.rows.push(Vec::new());
    let of_figure = |figure: Message| [figure, say!("booked", "رقم دفتری"), say!("difference", "اختلاف")];
    let figures = [say!("reserve", "ذخیره"), say!("profit share", "سهم از منافع")].into_iter().flat_map(of_figure);
    grid.headings([say!("policy", "بیمه‌نامه"), say!("product", "محصول")].into_iter().chain(figures));
    for (number, sheet) in (1..).zip(sheets) {
        grid.row(Message::new(&sheet.id, &sheet.id));
        grid.push(Cell::Text(sheet.product.clone()));
        for cell in sheet.checks.iter().flatten() {
            grid.calculate(
                Formula::whole(format!("'{}'!{}", name_of(number, sheet), cell.text), cell.value),
                Style::Whole,
            );
        }
    }
    grid
}

fn fill(
    sheet: &mut Worksheet,
    grid: &Grid,
    language: Language,
    widths: [f64; 2],
) -> std::result::Result<(), XlsxError> {
    let is_persian = language == Language::Persian;
    let words = |text: &Message| printable(if is_persian { &text.persian } else { &text.english }).into_owned();
    let number = |style: Style| {
        Format::new().set_num_format(match style {
            Style::Whole => "#,##0",
            Style::Money => "#,##0.00",
            Style::Ratio => "0.00000000",
        })
    };
    let title = Format::new().set_bold().set_font_size(13).set_font_color(0x1F5C7A);
    let heading =
        Format::new().set_bold().set_background_color(0xDCE9F0).set_text_wrap().set_align(FormatAlign::Center);
    sheet.set_right_to_left(is_persian).set_landscape().set_paper_size(9).set_print_fit_to_pages(1, 0);
    sheet.set_column_range_width(2, 7, 19)?.set_column_width(0, widths[0])?.set_column_width(1, widths[1])?;
    for (row, cells) in (0..).zip(&grid.rows) {
        for (column, cell) in (0..).zip(cells) {
            match cell {
                Cell::Empty => continue,
                Cell::Title(text) => sheet.write_with_format(row, column, words(text), &title),
                Cell::Heading(text) => sheet.write_with_format(row, column, words(text), &heading),
                Cell::Text(text) => sheet.write(row, column, words(text)),
                Cell::Given(value, style) => {
                    sheet.write_with_format(row, column, *value, &number(*style).set_font_color(0x0000C0))
                }
                Cell::Calculated(formula, style) => {
                    let with_value =
                        rust_xlsxwriter::Formula::new(&formula.text).set_result((formula.value + 0.0).to_string());
                    sheet.write_formula_with_format(row, column, with_value, &number(*style))
                }
            }?;
        }
    }
    Ok(())
}

/// `seed` is that of a sample.
pub fn build(sheets: &[Sheet], manifest: &Manifest, seed: Option<u64>) -> Result<Vec<u8>> {
    let (mut workbook, language) = (Workbook::new(), manifest.language());
    let mut build = || {
        let first =
            workbook.add_worksheet().set_name(if language == Language::Persian { "خلاصه" } else { "summary" })?;
        fill(first, &first_sheet(sheets, manifest, seed), language, [22.0, 34.0])?;
        for (number, sheet) in (1..).zip(sheets) {
            let own = workbook
                .add_worksheet()
                .set_name(name_of(number, sheet))?
                .set_freeze_panes(super::HEAD_ROWS as u32, 0)?;
            fill(own, &sheet.grid, language, [46.0, 19.0])?;
        }
        workbook.save_to_buffer()
    };
    build().map_err(|error| Error::Failed(format!("the workbook could not be made ({error})")))
}
