//! A row for each product, from its opening to its closing reserves and bonuses. Its measures are the movement's lines.

use crate::base::error::Result;
use crate::base::money::Total;
use crate::base::names::Named;
use crate::engine::movement::{Line, Movement};
use crate::input::words::Word;
use crate::output::columns::{Heading, Kind};
use crate::output::frame::Frame;
use crate::output::outcome::Outcome;
use crate::output::table::{Contents, Groups, Sums, Table, Totals, Whole};

pub const TABLE: Table = Table {
    name: "movement",
    is_wanted: |_| true,
    headings: |scope| headings(scope.has_ledger),
    contents: Contents::Totals { keys: 1, start: Some(|_| Box::<Movements>::default()), finish },
};

pub fn headings(has_ledger: bool) -> Vec<Heading> {
    let lines = Line::shown(has_ledger).map(|line| Heading::new(line.name(), line.persian(), Kind::Total));
    [Heading::new("product", "محصول", Kind::Text)].into_iter().chain(lines).collect()
}

#[derive(Default)]
struct Movements(Groups<{ Line::ALL.len() }>);

impl Totals for Movements {
    fn add(&mut self, outcome: &Outcome) {
        self.0.add([outcome.priced.policy.terms.product, 0, 0], outcome.movement.amounts());
    }

    fn into_sums(self: Box<Self>) -> Sums {
        self.0.into_sums()
    }
}

fn finish(whole: &Whole, mut frame: Frame) -> Result<Frame> {
    let shown =
        |sums: &[Total]| Line::shown(whole.scope.has_ledger).map(|line| sums[line as usize]).collect::<Vec<_>>();
    for ([product, ..], sums) in whole.sums.iter() {
        frame.push([&whole.scope.catalogue.product(product).name], &shown(sums));
    }
    for (product, departed) in whole.departures {
        let mut movement = Movement::<Total>::default();
        movement[Line::Opening] = departed.vanished.liability + departed.rejected.liability;
        movement[Line::Vanished] = -departed.vanished.liability;
        movement[Line::Rejected] = -departed.rejected.liability;
        frame.push([product], &shown(movement.amounts()));
    }
    frame.by(&["product"])
}
