//! The one layer through which every file and option value is read. It knows forms, and nothing of insurance.
//!
//! A file goes through three steps: [`grid`] gets its cells out of their container, [`report`] finds the table among
//! them, and [`mod@column`] reads each of the table's cells by its meaning.

pub mod aligned;
pub mod batch;
pub mod cell;
pub mod column;
pub mod date;
mod delimited;
pub mod empty;
mod encoding;
pub mod folder;
mod grid;
pub mod guard;
mod gzip;
mod lexicon;
pub mod number;
pub mod origin;
mod parquet;
pub mod report;
pub mod scalar;
pub mod settings;
pub mod text;
pub mod unit;
pub mod words;
mod workbook;
pub mod xtbml;

#[cfg(test)]
mod tests;

/// Why a file or a setting can't be read, and what to do about it. That ends the command, and so is in English alone.
pub type Parsed<T> = Result<T, String>;

/// The same of one cell, whose fault may be listed beside the results.
pub type CellResult<T> = Result<T, crate::base::message::Message>;
