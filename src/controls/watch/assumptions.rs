//! The policies whose assumptions have changed since the prior run.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use crate::controls::affected::AffectedPolicies;
use crate::engine::movement::continuity::{Alteration, Continuity};
use crate::engine::policy::opening::{Closing, Stage};
use crate::engine::statutory::cession::Ceded;
use crate::output::outcome::Outcome;
use crate::prior::Redefined;

/// The policies that are in both runs, and whose assumptions have changed.
#[derive(Debug, Default, Deserialize, Serialize)]
pub struct ChangedAssumptions {
    pub policies: AffectedPolicies,
    pub changes: BTreeSet<Change>,
}

#[derive(Clone, Copy, Debug, Deserialize, Eq, Ord, PartialEq, PartialOrd, Serialize)]
pub enum Change {
    Treaties,
    /// The book's own `ceded_share`.
    CededShare,
    /// The policy has moved to this basis. Each number is an index into the catalogue.
    OtherBasis(u16),
    Basis(u16),
    Product(u16),
}

impl ChangedAssumptions {
    pub fn add(&mut self, outcome: &Outcome, redefined: &Redefined) {
        let (policy, position) = (outcome.priced.policy, &outcome.position);
        let Some(closing) = policy.opening.closing().filter(|closing| closing.booking.stage != Stage::Ended) else {
            return;
        };
        let (basis, product) = (policy.terms.basis, policy.terms.product);
        let has_moved = position.continuity == Continuity::Altered(Alteration::Basis);
        let changes = [
            changed_cession(outcome, closing, redefined),
            has_moved.then_some(Change::OtherBasis(basis)),
            (!redefined.bases[usize::from(basis)].is_empty()).then_some(Change::Basis(basis)),
            (!redefined.products[usize::from(product)].is_empty()).then_some(Change::Product(product)),
        ];
        if changes.iter().any(Option::is_some) {
            self.policies.add(outcome.id, position.opening_liability());
            self.changes.extend(changes.into_iter().flatten());
        }
    }

    pub fn merge(&mut self, later: Self) {
        self.policies.merge(later.policies);
        self.changes.extend(later.changes);
    }
}

fn changed_cession(
    Outcome { priced, position, .. }: &Outcome,
    closing: &Closing,
    redefined: &Redefined,
) -> Option<Change> {
    let differ = |then: f64, now: f64| (then - now).abs() > 1e-9;
    let (now, is_by_treaties) = (position.ceded, priced.policy.ceded_share.is_none());
    if let Some(treaties) = redefined.prior_treaties.as_ref().filter(|_| is_by_treaties) {
        let then = Ceded::under(treaties, priced.risk());
        if differ(then.risk, now.risk) || differ(then.reserve, now.reserve) {
            return Some(Change::Treaties);
        }
    }
    // The same treaty takes another share of an altered sum.
    let follows_terms = is_by_treaties && matches!(position.continuity, Continuity::Altered(_));
    (!follows_terms && differ(closing.ceded_share?, now.reserve)).then_some(Change::CededShare)
}
