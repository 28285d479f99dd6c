//! The accounts workbook that `init` writes: a row for each key, with a cell to fill in.

use rust_xlsxwriter::{DataValidation, Format, FormatAlign, FormatBorder, Workbook, XlsxError};

use crate::base::calendar::Date;
use crate::base::error::{Error, Result};
use crate::base::message::{Message, say};
use crate::base::names::Named;
use crate::config::accounts_table::{Key, Setting};
use crate::engine::profit::method::{Base, BonusUse, Leavers, Lent};
use crate::engine::profit::profit_account::AccountLine;

/// In the order in which most users need them.
fn keys() -> impl Iterator<Item = Key> {
    let (first, rest) = Setting::ALL.split_at(Setting::Share as usize);
    let is_stated = |line: &&AccountLine| !matches!(line, AccountLine::OpeningReserve | AccountLine::ClosingReserve);
    let lines =
        AccountLine::ALL.iter().filter(is_stated).chain(&[AccountLine::OpeningReserve]).map(|&line| Key::Line(line));
    first
        .iter()
        .map(|&setting| Key::Setting(setting))
        .chain(lines)
        .chain(rest.iter().map(|&setting| Key::Setting(setting)))
}

fn help(key: Key) -> Message {
    let setting = match key {
        Key::Line(AccountLine::OpeningReserve) => {
            return say!("Optional. If it is empty, it is computed.", "اختیاری. اگر خالی باشد محاسبه می‌شود.");
        }
        Key::Line(line) if line.is_credit() => {
            return say!("A credit of the account. Write 0 for none.", "بستانکار حساب. اگر نیست، صفر بنویسید.");
        }
        Key::Line(_) => {
            return say!(
                "A debit of the account, without a sign. Write 0 for none.",
                "بدهکار حساب، بدون علامت منفی. اگر نیست، صفر بنویسید."
            );
        }
        Key::Setting(setting) => setting,
    };
    match setting {
        Setting::Method => say!(
            "account: fill in the eleven lines below. excess_interest: fill in investment_return instead. none: no profit is shared.",
            "با account یازده قلم زیر را پر کنید؛ با excess_interest به جای آن‌ها بازده سرمایه‌گذاری را؛ با none منافعی تقسیم نمی‌شود."
        ),
        Setting::Date => say!(
            "The valuation date that these figures are for. A run at another date refuses them.",
            "تاریخ ارزیابی‌ای که این ارقام برای آن است. اجرا در تاریخی دیگر آن‌ها را نمی‌پذیرد."
        ),
        Setting::Unit => {
            say!("Of every amount here. If it is empty, rials.", "واحد همه مبالغ این برگه. اگر خالی باشد، ریال.")
        }
        Setting::Share => say!("Optional. If it is empty, the legal minimum.", "اختیاری. اگر خالی باشد، حداقل قانونی."),
        Setting::InvestmentReturn => {
            say!(
                "What the fund earned, such as 31%. For several funds, add a column for each, headed funds.NAME.",
                "بازده واقعی صندوق، مانند 31%. برای چند صندوق، برای هر یک ستونی با عنوان «صندوق: نام» بیفزایید."
            )
        }
        Setting::DeclaredRate => say!(
            "Optional. The total rate that the board declares, such as 29%, or least. Leave it empty in a first draft.",
            "اختیاری. نرخ کل مصوب هیئت‌مدیره، مانند 29%، یا «حداقل». در نخستین پیش‌نویس آن را خالی بگذارید."
        ),
        Setting::Candidates => say!(
            "Optional. Rates whose cost the report shows, such as 24%; 28%; 32%.",
            "اختیاری. نرخ‌هایی که هزینه آن‌ها در گزارش می‌آید، مانند 24%; 28%; 32%."
        ),
        Setting::Base | Setting::BonusUse | Setting::Leavers | Setting::Lent => {
            say!("Optional. If it is empty, the first in its list.", "اختیاری. اگر خالی باشد، نخستین گزینه فهرست.")
        }
        Setting::Threshold | Setting::OpeningFund => {
            say!("Optional, and only for revalue.", "اختیاری، و فقط برای تجدید ارزیابی.")
        }
        Setting::OpeningRetainedReserve => {
            say!(
                "Optional. With reinsurance, in place of opening_reserve.",
                "اختیاری. با بیمه اتکایی، به جای ذخیره ابتدای دوره."
            )
        }
        Setting::InvestmentIncome | Setting::Expenses | Setting::Commission => say!(
            "Of all life business, for the profit by source. Fill in all three, or none.",
            "برای همه بیمه‌های زندگی، جهت تحلیل منابع سود. هر سه را پر کنید یا هیچ‌یک را."
        ),
        Setting::Reinsurance => say!(
            "Optional. Recoveries and commissions, less the premiums ceded. It may be negative.",
            "اختیاری. خسارت و کارمزد دریافتی منهای حق بیمه واگذاری. می‌تواند منفی باشد."
        ),
        Setting::RiderClaims => say!("Optional. The claims on riders.", "اختیاری. خسارت پوشش‌های اضافی."),
        _ => say!(
            "For the reserves of Regulation 58. One that lacks a figure is shown as not stated.",
            "برای ذخایر آیین‌نامه ۵۸. ذخیره‌ای که رقمش نیامده باشد «اعلام نشده» نشان داده می‌شود."
        ),
    }
}

fn choices(setting: Setting) -> Vec<&'static str> {
    match setting {
        Setting::Method => vec!["account", "excess_interest", "none"],
        Setting::Unit => vec!["rial", "toman", "thousand_rial", "million_rial", "million_toman"],
        Setting::Base => Base::names().collect(),
        Setting::BonusUse => BonusUse::names().collect(),
        Setting::Leavers => Leavers::names().collect(),
        Setting::Lent => Lent::names().collect(),
        _ => Vec::new(),
    }
}

fn is_ratio(key: Key) -> bool {
    use Setting as S;
    matches!(
        key,
        Key::Setting(
            S::Share
                | S::InvestmentReturn
                | S::DeclaredRate
                | S::Candidates
                | S::Threshold
                | S::LossRatio
                | S::UnreportedShare
                | S::ReturnedRatio
        )
    )
}

fn build(date: Date) -> std::result::Result<Vec<u8>, XlsxError> {
    const LEFT_TO_RIGHT: u8 = 1;
    const RIGHT_TO_LEFT: u8 = 2;
    let [key_column, value_column, persian_name_column, persian_help_column, help_column] = [0, 1, 2, 3, 4];
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet().set_name("accounts حساب‌ها")?.set_right_to_left(true).set_freeze_panes(1, 0)?;
    sheet.set_landscape().set_print_fit_to_pages(1, 0);
    let text = Format::new().set_text_wrap().set_align(FormatAlign::Right).set_align(FormatAlign::VerticalCenter);
    let heading = text.clone().set_bold().set_background_color(0xDCE9F0);
    for (column, (title, width)) in
        (0..).zip([("key", 32), ("value", 24), ("نام فارسی", 40), ("راهنما", 60), ("help", 60)])
    {
        sheet.set_column_width(column, width)?.write_with_format(0, column, title, &heading)?;
    }
    let to_fill = text.clone().set_background_color(0xFFF8DC).set_border(FormatBorder::Thin);
    let persian = text.clone().set_reading_direction(RIGHT_TO_LEFT);
    let english = text.clone().set_align(FormatAlign::Left).set_reading_direction(LEFT_TO_RIGHT).set_indent(1);
    for (row, key) in (1..).zip(keys()) {
        let (name, help) = (key.in_words(), help(key));
        let filled = match key {
            Key::Setting(Setting::Method) => "account".to_owned(),
            Key::Setting(Setting::Date) => date.to_string(),
            _ => String::new(),
        };
        let figure = to_fill.clone().set_num_format(if is_ratio(key) { "0.00%" } else { "#,##0" });
        sheet.set_row_height(row, 34)?;
        sheet.write_with_format(row, key_column, &*name.english, &text)?;
        sheet.write_with_format(row, value_column, filled, &figure)?;
        sheet.write_with_format(row, persian_name_column, &*name.persian, &persian)?;
        sheet.write_with_format(row, persian_help_column, &*help.persian, &persian)?;
        sheet.write_with_format(row, help_column, &*help.english, &english)?;
        if let Key::Setting(setting) = key
            && let choices @ [_, ..] = &choices(setting)[..]
        {
            let list = DataValidation::new().allow_list_strings(choices)?.show_error_message(false);
            sheet.add_data_validation(row, value_column, row, value_column, &list)?;
        }
    }
    workbook.save_to_buffer()
}

pub fn accounts_workbook(date: Date) -> Result<Vec<u8>> {
    build(date).map_err(|error| Error::Failed(format!("the accounts workbook could not be made ({error})")))
}
