//! A row for each scenario, with the whole book's values under it.

use crate::base::money::Total;
use crate::engine::scenarios::{ScenarioSet, Values};
use crate::output::columns::{Heading, Kind};
use crate::output::frame::{Frame, PARTS_IN_ONE};
use crate::output::table::{Contents, Table};

pub const TABLE: Table = Table {
    name: "scenarios",
    is_wanted: |scope| scope.has_scenarios,
    headings: |_| HEADINGS.to_vec(),
    contents: Contents::Register,
};

pub const HEADINGS: &[Heading] = &[
    Heading::new("scenario", "سناریو", Kind::Text),
    Heading::new("best_estimate", "بهترین برآورد", Kind::Total),
    Heading::new("margin", "حاشیه", Kind::Total),
    Heading::new("bonuses", "منافع", Kind::Total),
    Heading::new("guarantee", "هزینه تضمین", Kind::Total),
    Heading::new("mean_return", "میانگین بازده", Kind::Float),
];

pub fn frame(set: &ScenarioSet, values: &[Values], liability: Total) -> Frame {
    let mut frame = Frame::under(HEADINGS, 1);
    for (index, &Values { best_estimate, bonuses, guarantee }) in values.iter().enumerate() {
        let mean_return = (set.mean_return(index) * PARTS_IN_ONE).round() as Total;
        frame
            .push([&set.all[index].name], &[best_estimate, liability - best_estimate, bonuses, guarantee, mean_return]);
    }
    frame
}
