//! Typed values into tables, the run folder that holds them, and reading it back.

mod access;
pub mod columns;
pub mod controls;
pub mod csv;
mod disk;
pub mod file;
pub mod folder;
pub mod frame;
pub mod language;
mod lock;
pub mod manifest;
pub mod outcome;
mod parquet;
pub mod paths;
pub mod problems;
mod replaceable;
pub mod results;
pub mod single;
pub mod table;
pub mod table_file;
pub mod tables;
