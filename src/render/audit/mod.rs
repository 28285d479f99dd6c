//! A policy's reserve and share as live formulas, for an auditor to recalculate.

mod formula;
mod grid;
mod reserve;
pub mod sample;
mod share;
pub mod workbook;

use self::formula::Formula;
use self::grid::{Cell, Grid, Style};
use super::terminal::Shown;
use crate::base::error::Result;
use crate::base::message::{Message, say};
use crate::base::money::Rials;
use crate::output::manifest::Manifest;
use crate::output::tables::policies;
use crate::prior::stored::StoredRun;
use crate::run::traced::Traced;

/// What the run booked for a policy.
#[derive(Clone, Copy)]
pub struct Booked {
    pub reserve: Rials,
    pub profit_share: Rials,
}

impl Booked {
    /// In the order of the `ids`. Fails unless the run valued each.
    pub fn of(run: &StoredRun, ids: &[String]) -> Result<Vec<Self>> {
        let mut booked = vec![None; ids.len()];
        run.for_each(policies::TABLE.name, &["policy_id", "reserve", "profit_share"], |row| {
            let id = row.text(0);
            if let Some(index) = ids.iter().position(|wanted| *wanted == id) {
                booked[index] = Some(Self { reserve: row.rials(1)?, profit_share: row.rials(2)? });
            }
            Ok(())
        })?;
        booked.into_iter().zip(ids).map(|(booked, id)| booked.ok_or_else(|| run.lacks_policy(id))).collect()
    }
}

/// A figure as the sheet calculates it, as it was booked, and the first less the second.
type Check = [Formula; 3];

pub struct Sheet {
    pub id: String,
    product: Message,
    grid: Grid,
    /// Those of the reserve and of the share.
    checks: [Check; 2],
    /// The row at which the share's workings start.
    share_starts: usize,
}

/// The sheet's first rows compare its results with the booked figures. They are written last.
const HEAD_ROWS: usize = 5;

impl Sheet {
    pub fn of(traced: &Traced, manifest: &Manifest, booked: Booked) -> Self {
        let Traced { job, admitted, priced, rows, .. } = *traced;
        let mut grid = Grid { rows: std::iter::repeat_with(Vec::new).take(HEAD_ROWS).collect() };
        let years = &reserve::Years::write(&mut grid, &priced.policy_years());
        let reserve = &reserve::write(&mut grid, years, priced.valuations(rows));
        let (statement, position) = (manifest.profit_sharing.of_fund(admitted.fund.name), priced.position());
        let sharing = job.pools.get(admitted.fund.pools.own).sharing.as_ref();
        let share_starts = grid.rows.len();
        let sources =
            sharing.map(|sharing| share::Sources { priced, position, rows, years, reserve, sharing, statement });
        let share = share::write(&mut grid, sources);

        let (id, name) = (admitted.entry.id.as_deref().unwrap_or_default(), &priced.product.name);
        let product = Message::new(name, super::labels::product(manifest, name));
        let (issued, age, basis) = (priced.policy.issued, priced.policy.terms.age, &priced.basis.name);
        let mut head = Grid::default();
        head.rows.push(vec![Cell::Title(say!("Policy {id}, at {}", "بیمه‌نامه {id}، در {}", manifest.date))]);
        head.row(say!(
            "{product}; issued {issued} at age {age}; basis {basis}",
            "{product:#}؛ شروع {issued} در سن {age}؛ مبنای فنی {basis}"
        ));
        head.headings([
            Message::default(),
            say!("calculated here", "محاسبه این برگه"),
            say!("booked", "رقم دفتری"),
            say!("difference", "اختلاف"),
        ]);
        let figures = [
            (say!("reserve", "ذخیره"), &reserve.booked, booked.reserve),
            (say!("profit share", "سهم از منافع"), &share, booked.profit_share),
        ];
        let checks = figures.map(|(label, formula, booked)| {
            let calculated = head.calculated(label, formula.clone(), Style::Whole);
            let booked = head.give(booked as f64, Style::Whole);
            let difference = head.calculate(&calculated - &booked, Style::Whole);
            [calculated, booked, difference]
        });
        grid.rows.splice(..HEAD_ROWS, head.rows);
        Self { id: id.to_owned(), product, grid, checks, share_starts }
    }

    /// Whether both figures are within a rial of the booked ones, or as near as a spreadsheet's fifteen digits allow.
    pub fn agrees(&self) -> bool {
        self.checks.iter().all(|[_, booked, difference]| difference.value.abs() <= 1.0 + booked.value * 1e-13)
    }

    /// The share's workings and the comparison, as a trace shows them.
    pub fn share_and_checks(&self) -> [Vec<Vec<Shown>>; 2] {
        let shown = |cell: &Cell| match cell {
            Cell::Empty => Shown::from(""),
            Cell::Title(text) | Cell::Heading(text) | Cell::Text(text) => Shown::from(&*text.english),
            Cell::Given(value, style) | Cell::Calculated(Formula { value, .. }, style) => match style {
                Style::Whole => Shown::Whole(value.round() as Rials),
                Style::Money => Shown::Money(*value),
                Style::Ratio => Shown::Ratio(*value),
            },
        };
        let rows = [&self.grid.rows[self.share_starts + 2..], &self.grid.rows[2..HEAD_ROWS]];
        rows.map(|rows| rows.iter().map(|row| row.iter().map(shown).collect()).collect())
    }
}
