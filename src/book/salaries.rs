//! Real salaries for the policies of a scheme.

use std::path::Path;
use std::sync::Arc;

use crate::base::error::{Error, Result};
use crate::base::id::IdHash;
use crate::base::message::say;
use crate::config::headers::HEADERS;
use crate::input::CellResult;
use crate::input::cell::Cell;
use crate::input::column::Column;
use crate::input::origin::Origin;
use crate::input::report::{Choices, Concern, Document, Fields, Kind, Remark};
use crate::input::words::words;

words! {
    Field {
        PolicyId = "policy_id" | "شماره بیمه‌نامه",
        Year = "year" | "سال",
        Salary = "salary" | "حقوق سالانه" | "حقوق",
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Salary {
    pub id: IdHash,
    /// The policy year, from 1.
    pub year: u8,
    pub amount: f64,
    pub row: u64,
}

#[derive(Debug, Default)]
pub struct Salaries {
    /// In order of id and year.
    pub rows: Vec<Salary>,
    pub remarks: Vec<Remark>,
}

fn fields() -> Arc<Fields> {
    let kind = |field| match field {
        Field::PolicyId => Kind::Id,
        Field::Year => Kind::Count,
        Field::Salary => Kind::Money,
    };
    let mut fields = Fields::of(kind, &HEADERS.salaries);
    fields.keys_repeat = true;
    fields.require_all();
    fields.all[Field::Year as usize].is_witness = true;
    Arc::new(fields)
}

fn policy_year(column: &Column, cell: Cell) -> CellResult<u8> {
    let year = column.years(cell).ok().filter(|&year| year > 0);
    year.ok_or_else(|| {
        say!(
            "must be the policy year, counted from 1, and not a calendar year",
            "باید سال بیمه‌ای باشد که از 1 شمرده می‌شود، نه سال تقویمی"
        )
    })
}

impl Salaries {
    /// `choices` are the book's, whose unit they share.
    pub fn read(path: &Path, choices: &Choices) -> Result<Self> {
        let document = Document::open(Origin::on_disk(path)?, &fields(), &Choices { sheet: None, ..choices.clone() })?;
        let mut salaries = Vec::new();
        document.for_each_row(|table, batch, row| {
            let at = |field: Field| table.locate(batch, row, field as usize);
            salaries.push(Salary {
                id: IdHash::of(&at(Field::PolicyId).read(Column::id)?),
                year: at(Field::Year).read(policy_year)?,
                amount: at(Field::Salary).read(|column, cell| column.amount(cell, table.currency(batch, row)))?,
                row: batch.number(row),
            });
            Ok(())
        })?;
        let mut remarks = document.remarks()?;
        if salaries.is_empty() {
            let text = say!(
                "the file has no rows, so every salary is projected from the book; export it again",
                "فایل ردیفی ندارد و همه حقوق‌ها از روی پرتفوی برآورد شد؛ دوباره از آن خروجی بگیرید"
            );
            remarks.push(Remark::finding(&path.display().to_string(), Concern::NoRows, text));
        }
        salaries.sort_unstable_by_key(|salary| (salary.id, salary.year, salary.row));
        match salaries.windows(2).find(|pair| (pair[0].id, pair[0].year) == (pair[1].id, pair[1].year)) {
            Some(pair) => Err(Error::in_file(
                path,
                format!("rows {} and {} give the same policy and year; remove one", pair[0].row, pair[1].row),
            )),
            None => Ok(Self { rows: salaries, remarks }),
        }
    }

    pub fn of(&self, id: IdHash) -> &[Salary] {
        let rest = &self.rows[self.rows.partition_point(|salary| salary.id < id)..];
        &rest[..rest.iter().take_while(|salary| salary.id == id).count()]
    }
}
