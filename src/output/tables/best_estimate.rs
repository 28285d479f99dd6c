//! A row for each projected policy, with the present values of its cash flows.

use crate::base::names::Named;
use crate::engine::best_estimate::estimate::Flow;
use crate::input::words::Word;
use crate::output::columns::{Column, Heading, Kind, Value};
use crate::output::outcome::Outcome;
use crate::output::table::{Contents, Listing, Table};

pub const TABLE: Table = Table {
    name: "best_estimate",
    is_wanted: |scope| scope.has_best_estimate,
    headings: |_| [ID].into_iter().chain(flow_headings(Kind::Int)).chain([TOTAL]).collect(),
    contents: Contents::Listing { start: |_| Box::new(Estimates) },
};

const ID: Heading = Heading::new("policy_id", "شماره بیمه‌نامه", Kind::Text);
const TOTAL: Heading = Heading::new("best_estimate", "بهترین برآورد", Kind::Int);

pub fn flow_headings(kind: Kind) -> impl Iterator<Item = Heading> {
    Flow::ALL.iter().map(move |flow| Heading::new(flow.name(), flow.persian(), kind.clone()))
}

struct Estimates;

impl Listing for Estimates {
    fn add(&mut self, outcome: &Outcome, columns: &mut [Column]) -> usize {
        self.add_block(std::slice::from_ref(outcome), columns)
    }

    fn add_block(&mut self, outcomes: &[Outcome], columns: &mut [Column]) -> usize {
        let [ids, flows @ .., total] = columns else { return 0 };
        let mut projected = Vec::with_capacity(outcomes.len());
        projected.extend(outcomes.iter().filter_map(|outcome| Some((outcome.id, outcome.present_values?))));
        Value::push_all(projected.iter().map(|&(id, _)| id), ids);
        for (flow, column) in flows.iter_mut().enumerate() {
            Value::push_all(projected.iter().map(|(_, values)| values.0[flow]), column);
        }
        Value::push_all(projected.iter().map(|(_, values)| values.best_estimate()), total);
        projected.len()
    }
}
