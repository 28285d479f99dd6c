//! Parquet. The `parquet` crate writes the footer. The pages are encoded here, because they arrive
//! as runs and plain slices, and the crate's general column writer takes 2.7 times the processor's time for them.

mod footer;
mod packing;
mod pages;
mod plain;
mod store;

pub use self::footer::Footer;
pub use self::pages::RowGroup;
pub use self::plain::Plain;

#[cfg(test)]
mod tests;
