//! Finds the table inside a report, ahead of the step that reads its cells.
//!
//! Most exports are printed reports. Given the [`Fields`] that a reader wants, a [`Document`] chooses the sheets, and for
//! each finds the header (`header`), what each column holds (`layout`) and in which unit (`units`). While its rows are
//! read, the ones that aren't data are sifted out (`sieve`). What only the whole table can show is left to `review`,
//! which reads it once more, and only if something was noticed. All that was skipped, scaled or joined becomes a [`Remark`].

mod document;
mod documents;
mod fields;
mod finder;
mod first_look;
mod header;
mod layout;
mod located;
mod names;
mod omissions;
mod personal;
mod remark;
mod review;
mod sheets;
mod sieve;
mod table;
mod units;

pub use self::document::{Document, Visited};
pub use self::documents::Documents;
pub use self::fields::{Carried, Choices, Fields, Kind};
pub use self::first_look::{Codes, FirstLook, MOST_CODES};
pub use self::layout::Fate;
pub use self::located::LocatedCell;
pub use self::names::{Synonyms, expand};
pub use self::remark::{Concern, Remark};
pub use self::table::{ALL_ROWS, Rows, Table};
