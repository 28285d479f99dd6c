//! Tests that run the real binary.

mod books;
mod carrying;
mod cases;
mod chain;
mod contracts;
mod controls;
mod documents;
mod exports;
mod extracts;
mod faults;
mod folders;
mod forms;
mod histories;
mod ledger;
mod ledger_slips;
mod manual;
mod messages;
mod one_policy;
mod quarters;
mod reinsurance;
mod shards;
mod statutory;
mod stored;
mod support;
mod workbooks;
mod year_end;
