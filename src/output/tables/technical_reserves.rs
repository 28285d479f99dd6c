//! A row for each technical reserve. A figure is null where it is not stated, or the prior run has none.

use crate::base::names::Named;
use crate::engine::statutory::{Split, TechnicalReserves};
use crate::output::columns::{Heading, Kind, UNKNOWN};
use crate::output::frame::Frame;
use crate::output::table::{Contents, Table};

pub const TABLE: Table = Table {
    name: "technical_reserves",
    is_wanted: |_| true,
    headings: |_| [&[LINE], MEASURES].concat(),
    contents: Contents::OfReserves { keys: 1, finish },
};

const LINE: Heading = Heading::new("line", "شرح", Kind::Text);

pub const MEASURES: &[Heading] = &[
    Heading::new("gross", "ناخالص", Kind::OptionalTotal),
    Heading::new("ceded", "سهم اتکایی", Kind::OptionalTotal),
    Heading::new("retained", "سهم نگهداری", Kind::OptionalTotal),
    Heading::new("opening_gross", "ناخالص، ابتدای دوره", Kind::OptionalTotal),
    Heading::new("opening_ceded", "سهم اتکایی، ابتدای دوره", Kind::OptionalTotal),
    Heading::new("opening_retained", "سهم نگهداری، ابتدای دوره", Kind::OptionalTotal),
];

pub fn finish(reserves: &TechnicalReserves, mut frame: Frame) -> Frame {
    for &line in reserves.closing.keys() {
        let splits = [reserves.line(line), reserves.opening_line(line)];
        frame.push(
            [&line.name().to_owned()],
            splits.map(|split| split.map_or([UNKNOWN; 3], Split::figures)).as_flattened(),
        );
    }
    frame
}
