//! Everything that is written for people: the terminal, the report, letters, extracts and traces.

mod adequacy;
mod assumptions;
pub mod audit;
mod charts;
pub mod check;
pub mod controls;
pub mod derived;
pub mod diff;
pub mod extracts;
mod figures;
mod html;
mod known_names;
mod labels;
pub mod letters;
mod methods;
mod notes;
pub mod products;
pub mod quote;
pub mod report;
mod reserves;
mod sharing;
mod sharing_method;
pub mod starter;
pub mod summary;
pub mod terminal;
pub mod trace;
