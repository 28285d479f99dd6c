//! Tests that run the real binary.

mod books;
mod carrying;
mod cases;
mod chain;
mod contracts;
mod controls;
mod documents;
mod exports;
mod faults;
mod folders;
mod forms;
mod histories;
mod ledger;
mod ledger_slips;
mod manual;
mod messages;
mod one_policy;
mod shards;
mod stored;
mod support;
mod workbooks;
mod year_end;
