//! Tests that run the real binary.

mod books;
mod cases;
mod contracts;
mod documents;
mod exports;
mod faults;
mod forms;
mod manual;
mod messages;
mod one_policy;
mod shards;
mod stored;
mod support;
mod workbooks;
mod year_end;
