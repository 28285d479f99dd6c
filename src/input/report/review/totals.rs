//! Checks a report's totals against the amounts in their columns.

use std::collections::BTreeMap;

use crate::base::message::{Message, say};
use crate::base::money::grouped;
use crate::input::batch::Batch;
use crate::input::report::fields::Kind;
use crate::input::report::remark::{Concern, Remark};
use crate::input::report::table::Table;

/// Of a rial, so that amounts with decimals add up exactly.
pub type Hundredths = i128;

pub fn hundredths(rials: f64) -> Hundredths {
    const MOST: f64 = 1e24;
    let rials = rials.clamp(-MOST, MOST);
    rials.trunc() as Hundredths * 100 + (rials.fract() * 100.0).round() as Hundredths
}

/// One figure of a row of totals.
struct Stated<'t> {
    table: &'t Table,
    row: u64,
    total: Hundredths,
    text: String,
    /// The column's running sum at that row, and at the last total or start of a sheet before it.
    running: Hundredths,
    running_before: Hundredths,
}

#[derive(Default)]
struct Sums<'t> {
    running: Hundredths,
    /// The running sum at the start of each sheet and at each row of totals: where a group can begin or end.
    edges: Vec<Hundredths>,
    stated: Vec<Stated<'t>>,
}

#[derive(Default)]
pub struct Totals<'t> {
    table: Option<&'t Table>,
    /// By field.
    columns: BTreeMap<usize, Sums<'t>>,
}

impl<'t> Totals<'t> {
    pub fn begin(&mut self, table: &'t Table) {
        self.table = Some(table);
        for (field, _) in table.layout.read().filter(|&(field, _)| table.fields.kind(field) == Kind::Money) {
            let sums = self.columns.entry(field).or_default();
            sums.edges.push(sums.running);
        }
    }

    pub fn add(&mut self, field: usize, amount: Hundredths) {
        self.columns.entry(field).and_modify(|sums| sums.running += amount);
    }

    pub fn add_row(&mut self, batch: &Batch, row: usize) {
        let Some(table) = self.table else { return };
        let currency = table.currency(batch, row);
        for (&field, sums) in &mut self.columns {
            let (running, running_before) = (sums.running, sums.edges.last().copied().unwrap_or(0));
            sums.edges.push(running);
            // A row with more or fewer cells than the header may have its figures under other columns.
            let Some(cell) = table.cell(batch, row, field).filled().filter(|_| batch.fault(row).is_none()) else {
                continue;
            };
            if let Some(Ok(total)) = table.columns[field].as_ref().map(|column| column.money(cell, currency)) {
                let (row, text) = (batch.number(row), cell.show().into_owned());
                sums.stated.push(Stated { table, row, total: hundredths(total), text, running, running_before });
            }
        }
    }

    /// A total agrees if it is the sum of the rows from some edge down to it, from it down to some edge, or of them all.
    pub fn findings(self) -> Vec<Remark> {
        let mut findings = Vec::new();
        for (field, Sums { running: whole, mut edges, stated }) in self.columns {
            edges.push(whole);
            edges.sort_unstable();
            for stated in stated {
                // A rial, or what a spreadsheet's fifteen digits lose.
                let tolerance = 100 + stated.total.abs() / 100_000_000_000_000;
                let is_edge = |sum: Hundredths| {
                    edges
                        .get(edges.partition_point(|&edge| edge < sum - tolerance))
                        .is_some_and(|&edge| edge <= sum + tolerance)
                };
                let is_of_a_group = match stated.total {
                    total if total.abs() <= tolerance => (stated.running - stated.running_before).abs() <= tolerance,
                    total => is_edge(stated.running - total) || is_edge(stated.running + total),
                };
                if !is_of_a_group && (stated.total - whole).abs() > tolerance {
                    findings.push(stated.finding(field, whole));
                }
            }
        }
        findings
    }
}

impl Stated<'_> {
    fn finding(self, field: usize, whole: Hundredths) -> Remark {
        let rials = |sum: Hundredths| grouped((sum + 50).div_euclid(100));
        let above = self.running - self.running_before;
        let of_group = if above == whole || above == 0 {
            Message::default()
        } else {
            say!(", and the rows since the last total to {}", "، و جمع ردیف‌های پس از جمع قبلی {}", rials(above))
        };
        let text = say!(
            "this total is {} rials, but its column adds up to {}{of_group}; check that the export is whole",
            "این جمع {} ریال است، اما جمع ستون آن {}{of_group:#}؛ کامل بودن خروجی را بررسی کنید",
            rials(self.total),
            rials(whole)
        );
        let field = Some(self.table.fields.name(field).to_owned());
        Remark {
            row: Some(self.row),
            field,
            value: self.text,
            ..Remark::finding(&self.table.name, Concern::TotalDiffers, text)
        }
    }
}
