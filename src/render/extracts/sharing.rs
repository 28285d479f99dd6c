//! The profit account and the table of rates.

use super::entry::{Entry, Table};
use super::fixed::label;
use super::layout::ACCOUNT;
use super::sheets::Sheets;
use crate::base::error::Result;
use crate::engine::profit::statement::Statement;
use crate::output::columns::names_of;
use crate::output::tables::declared_rates;
use crate::render::reserves;

/// Each with its side, its line and its amount.
fn account_rows(sharing: &Statement) -> Vec<[Entry<'static>; 3]> {
    let side = |is_credit: bool| match is_credit {
        true => Entry::Label("credit", Some("بستانکار")),
        false => Entry::Label("debit", Some("بدهکار")),
    };
    let lines = sharing.lines.iter().flatten();
    let lines = lines.map(|(&line, &amount)| [side(line.is_credit()), label(line), Entry::Number(amount)]);
    let has_fund = sharing.opening_fund != 0 || sharing.closing_fund != 0;
    let has_rate = sharing.each_fund().any(|(_, fund)| fund.declared_rate.is_some());
    let results = [
        ("profit", "سود", sharing.profit),
        ("minimum", "حداقل قانونی", sharing.minimum.filter(|_| has_rate)),
        ("pool", "سهم بیمه‌گذاران", sharing.pool),
        ("opening_fund", "صندوق تجدید ارزیابی، ابتدای سال", has_fund.then_some(sharing.opening_fund)),
        ("declared", "تخصیص‌یافته به بیمه‌نامه‌ها", Some(sharing.declared)),
        ("closing_fund", "صندوق تجدید ارزیابی، پایان سال", has_fund.then_some(sharing.closing_fund)),
    ];
    let results = results.into_iter().filter_map(|(english, persian, amount)| {
        Some([Entry::Label("result", Some("نتیجه")), Entry::Label(english, Some(persian)), Entry::Number(amount?)])
    });
    lines.chain(results).collect()
}

pub fn write_account(sheets: &mut Sheets, whole: &Statement) -> Result<()> {
    let table = Table {
        name: ACCOUNT,
        english: "Profit account (Regulation 68, Article 12)",
        persian: "حساب مشارکت در منافع (ماده ۱۲ آیین‌نامه ۶۸)",
        tab: "حساب منافع",
        columns: &["side", "line", "amount"],
        notes: Vec::from_iter(whole.retained.then(reserves::retained_note)),
        ..Table::default()
    };
    sheets.table(&table, |add| account_rows(whole).iter().try_for_each(|row| add(row)))
}

pub fn write_funds(sheets: &mut Sheets, name: &str, whole: &Statement) -> Result<()> {
    let table = Table {
        name,
        english: "Each fund's profit account",
        persian: "حساب مشارکت در منافع هر صندوق",
        tab: "حساب صندوق‌ها",
        columns: &["fund", "side", "line", "amount"],
        keys: 1,
        ..Table::default()
    };
    sheets.table(&table, |add| {
        for (fund, sharing) in &whole.funds {
            for [side, line, amount] in account_rows(sharing) {
                add(&[Entry::Text(fund.into()), side, line, amount])?;
            }
        }
        Ok(())
    })
}

pub fn write_rates(sheets: &mut Sheets, name: &str, whole: &Statement) -> Result<()> {
    let table = Table {
        name,
        english: "Total rates, against the legal minimum",
        persian: "نرخ‌های کل، در برابر حداقل قانونی",
        tab: "نرخ‌ها",
        columns: &names_of(&declared_rates::headings()),
        keys: 2,
        ..Table::default()
    };
    sheets.table(&table, |add| {
        for (fund, sharing) in whole.each_fund() {
            for row in &sharing.rates {
                let (english, persian) = if row.is_lawful() { ("true", "بله") } else { ("false", "خیر") };
                add(&[
                    Entry::Text(fund.unwrap_or_default().into()),
                    Entry::Figure(((row.rate * 1e9).round() / 1e9).to_string().into()),
                    Entry::Number(row.cost),
                    Entry::Number(row.cost - row.margin),
                    Entry::Number(row.margin),
                    Entry::Label(english, Some(persian)),
                    Entry::Number(row.left),
                    row.top_up.map_or(Entry::BLANK, Entry::Number),
                    label(sharing.cost_base.unwrap_or_default()),
                ])?;
            }
        }
        Ok(())
    })
}
