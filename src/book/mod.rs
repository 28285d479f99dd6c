//! The book: columns and cells into typed policies, or into problems that say why not.

pub mod compliance;
pub mod defaults;
pub mod endorsements;
pub mod entry;
pub mod field;
pub mod files;
pub mod findings;
pub mod mobile;
pub mod money_owed;
pub mod problem;
pub mod proposal;
pub mod quote;
pub mod repeats;
pub mod resolve;
pub mod salaries;
pub mod schema;
pub mod since_last_year;
mod usage;
