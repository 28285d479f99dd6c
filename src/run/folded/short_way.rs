//! Folds the commonest rows: those whose flows are tabled, and whose amounts are of a usual size.

use std::ops::Range;

use super::audit::UsedRows;
use super::block::Block;
use super::postings::EarlierPosting;
use super::record::{Marks, Record};
use super::tabled::TabledFlow;
use crate::ledger::BLOCK;
use crate::money::SmallTerm;
use crate::valuation::ledger::Transaction;

/// For some rows of one date and kind.
pub struct ShortWay<'a> {
    pub records: &'a [Record],
    pub block: &'a Block<'a>,
    pub kind: Transaction,
    pub postings: &'a mut Vec<EarlierPosting>,
    /// The rows that need the other way after all.
    pub left: &'a mut Vec<usize>,
}

impl ShortWay<'_> {
    /// `flow_of` takes a cohort's place.
    #[inline(never)]
    pub fn fold(self, rows: Range<usize>, flow_of: impl Fn(u32) -> Option<TabledFlow>) -> UsedRows {
        let Self { records, block, kind, postings, left } = self;
        let mut used = UsedRows::default();
        let marks = [false, true].map(|is_in_first_year| Marks::of(kind, is_in_first_year));
        for row in rows.start..rows.end.min(BLOCK) {
            let (record, amount) = (block.record(row, records), block.cells.amounts[row]);
            if let Some(id) = block.cells.ids[row].filter(|&id| record.is_of(id))
                && let Some(flow) = flow_of(record.policy.cohort)
                && let Some(value) = SmallTerm::new(flow.value * amount)
                && let Some(amount) = SmallTerm::new(amount)
            {
                used.add(id, amount.into());
                if record.policy.number().is_some() {
                    let marks = marks[usize::from(flow.is_in_first_year)];
                    postings.push(EarlierPosting { place: block.place(row), marks, amount, value });
                }
            } else {
                left.push(row);
            }
        }
        used
    }
}
