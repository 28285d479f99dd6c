//! A row's amount in its kind's direction, from whichever columns the file has.

use super::columns::{Direction, Field, has, has_two_sides};
use super::rows::Rows;
use crate::base::message::say;
use crate::base::names::Named;
use crate::engine::account::ledger::Transaction;
use crate::input::CellResult;

impl Rows<'_> {
    /// In rials. A row whose cells may be under the wrong headers has none.
    pub fn amounts(self, kinds: &[Option<Transaction>]) -> Vec<Option<f64>> {
        let (rows, mut amounts) = (0..self.batch.len(), vec![None; self.batch.len()]);
        let has_sides = has_two_sides(self.table) || has(self.table, Field::Direction);
        match &self.table.columns[Field::Amount as usize] {
            Some(column) if !has_sides && !self.table.has_currency_column() => {
                self.batch.for_each_filled(column.index, rows.clone(), |row, cell| {
                    amounts[row] = column.signed_amount(cell, None).ok();
                });
            }
            _ => rows.clone().for_each(|row| amounts[row] = self.amount(row, kinds[row]).ok()),
        }
        if self.batch.may_have_faults(rows.clone()) {
            rows.filter(|&row| self.is_ragged(row)).for_each(|row| amounts[row] = None);
        }
        amounts
    }

    /// It is negative if it reverses its kind, as a premium that is debited does.
    pub fn amount(self, row: usize, kind: Option<Transaction>) -> CellResult<f64> {
        let sign = kind.map_or(1.0, Transaction::sign);
        if has_two_sides(self.table) {
            return Ok(sign * self.credit_less_debit(row)?);
        }
        let amount = self.money(row, Field::Amount)?;
        if !self.is_filled(row, Field::Direction) {
            return Ok(amount);
        }
        let direction = self.at(row, Field::Direction).read(|_, cell| self.ledger.words.directions.read(cell))?;
        match Direction::ALL[usize::from(direction)] {
            _ if amount < 0.0 => Err(say!(
                "the amount has both a minus and a direction; export it without its sign",
                "مبلغ هم علامت منفی دارد و هم ماهیت؛ آن را بدون علامت خروجی بگیرید"
            )),
            Direction::Credit => Ok(sign * amount),
            Direction::Debit => Ok(sign * -amount),
        }
    }

    fn credit_less_debit(self, row: usize) -> CellResult<f64> {
        let if_filled = |field| self.is_filled(row, field).then(|| self.money(row, field)).transpose();
        let credited = match (if_filled(Field::Debit)?, if_filled(Field::Credit)?) {
            (None, None) => {
                return Err(say!(
                    "both debit and credit are empty; fill in one of them",
                    "هم بدهکار و هم بستانکار خالی است؛ یکی از آن‌ها را پر کنید"
                ));
            }
            (Some(debit), Some(credit)) if debit != 0.0 && credit != 0.0 => {
                return Err(say!(
                    "the row has both a debit and a credit; give each a row of its own",
                    "این ردیف هم بدهکار دارد و هم بستانکار؛ هر یک را در ردیفی جدا بیاورید"
                ));
            }
            (debit, credit) => credit.unwrap_or(0.0) - debit.unwrap_or(0.0),
        };
        match if_filled(Field::Amount)? {
            Some(amount) if amount.abs() != credited.abs() => Err(say!(
                "the amount is not the row's debit or credit; correct it, or list the columns that are not wanted in ignore = [...] under [ledger]",
                "مبلغ با بدهکار یا بستانکار ردیف یکی نیست؛ آن را اصلاح کنید، یا ستون‌های نالازم را در فهرست ignore بخش ledger بیاورید"
            )),
            _ => Ok(credited),
        }
    }

    fn money(self, row: usize, field: Field) -> CellResult<f64> {
        self.at(row, field).read(|column, cell| column.signed_amount(cell, self.table.currency(self.batch, row)))
    }

    /// Whether the row's last cell holds its amount.
    pub fn ends_in_amount(self, row: usize) -> bool {
        let is_last = |field: Field| {
            let column = self.table.columns[field as usize].as_ref();
            column.is_some_and(|column| column.index + 1 == self.batch.width(row))
        };
        [Field::Amount, Field::Debit, Field::Credit]
            .into_iter()
            .any(|field| is_last(field) && self.money(row, field).is_ok_and(|amount| amount != 0.0))
    }
}
