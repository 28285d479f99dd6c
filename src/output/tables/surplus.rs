//! A row for each source of the profit; or for each product, where the source is known by product. The rows add up to the profit.

use crate::base::money::Total;
use crate::base::names::Named;
use crate::engine::surplus::gains::Gains;
use crate::engine::surplus::{Source, Surplus};
use crate::output::columns::{Heading, Kind, UNKNOWN};
use crate::output::frame::Frame;
use crate::output::table::{Contents, Table};

pub const TABLE: Table =
    Table { name: "surplus", is_wanted: |_| true, headings: |_| HEADINGS.to_vec(), contents: Contents::Register };

pub const HEADINGS: &[Heading] = &[
    Heading::new("source", "منبع سود", Kind::Text),
    Heading::new("product", "محصول", Kind::OptionalText),
    // It is null if it needs the company's results.
    Heading::new("amount", "مبلغ (ریال)", Kind::OptionalTotal),
];

pub fn frame(surplus: &Surplus, by_product: &[(&String, &Gains<Total>)]) -> Frame {
    let mut frame = Frame::under(HEADINGS, 2);
    for &source in Source::ALL {
        let name = &source.name().to_owned();
        if source.is_known_by_product() {
            by_product.iter().for_each(|&(product, gains)| frame.push([name, product], &[gains[source]]));
        } else {
            frame.push([name, &String::new()], &[surplus.sources[&source].unwrap_or(UNKNOWN)]);
        }
    }
    frame
}
