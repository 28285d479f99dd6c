//! What users write in config, accounts and life-table files, made into the engine's types.

mod account;
mod account_lines;
pub mod accounts_file;
pub mod accounts_table;
mod benefit;
pub mod best_estimate;
mod carry;
pub mod file;
mod fund_columns;
pub mod headers;
pub mod journal;
mod layered;
mod life_table;
mod listed;
mod load;
mod loadings;
mod product;
mod products;
mod reserves;
mod rules;
mod sharing;
mod spellings;
mod steps;
mod treaty;

pub use self::carry::Carried;
pub use self::load::{Config, DEFAULT_SURRENDER};
