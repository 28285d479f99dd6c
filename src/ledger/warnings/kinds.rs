//! A kind of row whose amounts, in one file, have the wrong sign or are missing.

use super::LedgerWarning;
use super::days::{Day, Days};
use crate::base::message::say;
use crate::base::money::grouped;
use crate::base::names::Named;
use crate::engine::account::ledger::Transaction;
use crate::input::words::Word;

pub fn reversed_or_zero(days: &Days, file: &str) -> Vec<LedgerWarning> {
    let sum = Day::sum(days.values());
    let warning = |&kind: &Transaction| {
        let (rows, total, name) = (sum.rows[kind as usize], sum.amount_of(kind), kind.in_words());
        let message = if kind == Transaction::Adjustment || rows == 0 {
            return None;
        } else if total < 0 {
            say!(
                "In {file}, the rows of the kind {name} add up to {} rials, and a negative amount reverses its kind: export the amounts without their signs, and check that a credit is what adds to the account.",
                "در {file}، جمع ردیف‌های نوع «{name:#}» {} ریال است و مبلغ منفی جهت آن را وارونه می‌کند: مبالغ را بدون علامت خروجی بگیرید و بررسی کنید که بستانکار همان باشد که به حساب می‌افزاید.",
                grouped(total)
            )
        } else if !sum.has_money[kind as usize] && kind != Transaction::Profit {
            say!(
                "In {file}, all {} row(s) of the kind {name} have the amount 0: if their amounts are in another column, map both debit and credit under [ledger.columns], in place of amount.",
                "در {file}، مبلغ همه {} ردیف نوع «{name:#}» صفر است: اگر مبلغ آن‌ها در ستون دیگری است، در بخش ledger.columns به جای amount هر دو ستون debit و credit را معرفی کنید.",
                grouped(rows)
            )
        } else {
            return None;
        };
        Some(LedgerWarning { amount: -total, message })
    };
    Transaction::ALL[..Transaction::USED].iter().filter_map(warning).collect()
}
