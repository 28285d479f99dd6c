//! What users write in config, accounts and life-table files, made into the engine's types.

mod account;
pub mod accounts_file;
mod benefit;
pub mod file;
pub mod headers;
mod layered;
mod life_table;
mod load;
mod loadings;
mod product;
mod rules;
mod spellings;
mod steps;

pub use self::load::Config;
