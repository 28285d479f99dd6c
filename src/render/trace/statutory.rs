//! The part of a trace that Regulation 58 adds: the reinsurers' share, and term cover's premium reserves.

use Shown::{Money, Ratio};

use crate::base::money::rials;
use crate::engine::priced::PricedPolicy;
use crate::engine::reserve::position::Position;
use crate::engine::statutory::cession::Ceded;
use crate::engine::statutory::written_premium::WrittenPremium;
use crate::render::terminal::{Sections, Shown, shown};

pub fn show(page: &mut Sections, priced: &PricedPolicy) {
    let position = priced.position();
    if let Some(written) = priced.written_premium(&position) {
        page.pairs("Term cover, by the non-life rules", premium_reserves(priced, written));
    }
    if priced.policy.ceded_share.is_some() || !priced.catalogue.treaties.is_empty() {
        page.table("Reinsurance: the shares ceded so far", 1, cessions(priced));
        page.pairs("The reinsurers' part, before this year's share", ceded_figures(priced, &position));
    }
}

fn premium_reserves(priced: &PricedPolicy, written: WrittenPremium) -> Vec<Vec<Shown>> {
    vec![
        shown!["policy year y", priced.times.now.running_year() + 1],
        shown!["written premium W", Money(written.written)],
        shown!["eighths unearned", i64::from(written.eighths)],
        shown!["premium_reserve", rials(written.premium_reserve)],
        shown!["future_premium", rials(written.future_premium)],
    ]
}

fn cessions(priced: &PricedPolicy) -> Vec<Vec<Shown>> {
    let row = |name: &str, ceded: Ceded| shown![name, Ratio(ceded.risk), Ratio(ceded.reserve)];
    let mut rows = vec![shown!["after", "of the risk", "of the reserve"]];
    if priced.policy.ceded_share.is_some() {
        rows.push(row("the row's ceded_share", priced.ceded()));
        return rows;
    }
    let mut ceded = Ceded::default();
    for treaty in &priced.catalogue.treaties {
        ceded = ceded.after(treaty, priced.risk());
        rows.push(row(&treaty.name, ceded));
    }
    rows
}

fn ceded_figures(priced: &PricedPolicy, position: &Position) -> Vec<Vec<Shown>> {
    let ceded_reserve = position.ceded.of_reserve(position.reserve);
    let cover = priced.cover(position, 1.0, position.additions);
    vec![
        shown!["ceded_reserve", ceded_reserve],
        shown!["retained_reserve", position.reserve - ceded_reserve],
        shown!["ceded_cover", position.ceded.of_risk(cover)],
    ]
}
