//! Which further columns of an accounts table are funds.
//!
//! A table may also have columns of notes, or of last year's figures. So a column is a fund's only if its header is
//! `funds.NAME`, or if the table can mean nothing else.

use super::accounts_table::{Field, Key, Setting};
use super::sharing::read_declared_rate;
use crate::base::error::Result;
use crate::base::message::say;
use crate::input::cell::Cell;
use crate::input::report::{Document, Remark};
use crate::input::text::{self, quoted};

pub struct FundColumn {
    pub name: String,
    /// Its index among the carried columns.
    pub carried: usize,
}

/// Which figures a column has.
#[derive(Clone, Copy, Default)]
struct Figures {
    /// A return, or a line of the profit account.
    of_method: bool,
    declared_rate: bool,
}

impl Figures {
    fn note(&mut self, key: Option<Key>, cell: Cell) {
        let Some(cell) = cell.filled() else { return };
        match key {
            Some(Key::Line(_) | Key::Setting(Setting::InvestmentReturn)) => self.of_method |= cell.number().is_ok(),
            Some(Key::Setting(Setting::DeclaredRate)) => {
                self.declared_rate |= cell.number().is_ok() || read_declared_rate(cell).is_ok()
            }
            _ => {}
        }
    }
}

fn marked_name(header: &str) -> Option<&str> {
    let (mark, name) = text::trim(header).split_once(['.', ':'])?;
    ["funds", "fund", "صندوق"].map(text::fold).contains(&text::fold(mark)).then(|| text::trim(name))
}

/// The `document` carries a column for each of the `headers`.
pub fn find(document: &Document, headers: &[String], remarks: &mut Vec<Remark>) -> Result<Vec<FundColumn>> {
    let (mut of_value, mut of_others) = (Figures::default(), vec![Figures::default(); headers.len()]);
    document.for_each_row(|table, batch, row| {
        let key = Key::named(&table.cell(batch, row, Field::Key as usize).show());
        of_value.note(key, table.cell(batch, row, Field::Value as usize));
        for (figures, column) in of_others.iter_mut().zip(table.carried()) {
            column.iter().for_each(|&column| figures.note(key, batch.cell(row, column)));
        }
        Ok(())
    })?;
    let has_marks = headers.iter().any(|header| marked_name(header).is_some());
    let must_be_funds = !of_value.of_method || of_others.iter().any(|figures| figures.declared_rate);
    let mut funds = Vec::new();
    for (carried, (header, figures)) in headers.iter().zip(of_others).enumerate() {
        let has_figures = figures.of_method || figures.declared_rate;
        match marked_name(header).or((has_figures && must_be_funds && !has_marks).then(|| text::trim(header))) {
            Some(name) => funds.push(FundColumn { name: name.to_owned(), carried }),
            None if has_figures => {
                let note = say!(
                    "the figures under {} were not used; if they are a fund's, put funds. before its name in that header",
                    "ارقام ستون {} به کار نرفت؛ اگر از آنِ یک صندوق است، در عنوان ستون پیش از نام آن «صندوق:» بنویسید",
                    quoted(header)
                );
                remarks.push(Remark::note(&document.tables[0].name, note));
            }
            None => {}
        }
    }
    Ok(funds)
}
