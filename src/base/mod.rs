//! What every other folder uses: money, dates, ids, messages, errors and exact sums.

pub mod as_list;
pub mod calendar;
pub mod error;
pub mod exact_sum;
pub mod fund_names;
pub mod id;
pub mod interrupt;
pub mod limits;
pub mod message;
pub mod money;
pub mod names;
pub mod per_thread;
pub mod progress;
