//! The control `assumptions`: a policy is valued on other treaties, another basis or another definition of its product than in the prior run.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::affected::Exposure;
use super::judge::{Evidence, Verdict, open};
use crate::base::message::{Message, SEMICOLONS, say};
use crate::engine::movement::continuity::{Alteration, Continuity};
use crate::engine::policy::opening::{Closing, Stage};
use crate::engine::statutory::cession::Ceded;
use crate::output::outcome::Outcome;
use crate::prior::Redefined;

/// The control's message names this many changes.
const NAMED_CHANGES: usize = 8;

/// The policies that are in both runs, and whose assumptions have changed.
#[derive(Debug, Default, Deserialize, Serialize)]
pub struct ChangedAssumptions {
    policies: Exposure,
    changes: BTreeSet<Change>,
}

#[derive(Clone, Copy, Debug, Deserialize, Eq, Ord, PartialEq, PartialOrd, Serialize)]
enum Change {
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
        let (policy, position) = (outcome.valued.policy, &outcome.position);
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
    Outcome { valued, position, .. }: &Outcome,
    closing: &Closing,
    redefined: &Redefined,
) -> Option<Change> {
    let differ = |then: f64, now: f64| (then - now).abs() > 1e-9;
    let (now, is_by_treaties) = (position.ceded, valued.policy.ceded_share.is_none());
    if let Some(treaties) = redefined.prior_treaties.as_ref().filter(|_| is_by_treaties) {
        let then = Ceded::under(treaties, valued.risk());
        if differ(then.risk, now.risk) || differ(then.reserve, now.reserve) {
            return Some(Change::Treaties);
        }
    }
    // The same treaty takes another share of an altered sum.
    let follows_terms = is_by_treaties && matches!(position.continuity, Continuity::Altered(_));
    (!follows_terms && differ(closing.ceded_share?, now.reserve)).then_some(Change::CededShare)
}

pub fn judge(evidence: &Evidence) -> Verdict {
    let ChangedAssumptions { policies, changes } = &evidence.watch.assumptions;
    let Some(redefined) = evidence.job.prior.as_ref().map(|prior| &prior.redefined).filter(|_| policies.policies > 0)
    else {
        return evidence
            .shut_against_prior("Each policy has the treaties, basis and product that it had in the prior run.");
    };
    let in_words = |change: &Change| match *change {
        Change::Treaties => redefined.treaties.clone(),
        Change::CededShare => vec![say!("the ceded_share is another", "نسبت واگذاری اتکایی فرق کرده است")],
        Change::OtherBasis(basis) => {
            let name = &evidence.job.catalogue().basis(basis).name;
            vec![say!("policies have moved to the basis {name}", "بیمه‌نامه‌هایی به مبنای فنی {name} رفته است")]
        }
        Change::Basis(basis) => redefined.bases[usize::from(basis)].clone(),
        Change::Product(product) => redefined.products[usize::from(product)].clone(),
    };
    let mut found: Vec<Message> = changes.iter().flat_map(in_words).collect();
    if found.len() > NAMED_CHANGES {
        let more = found.drain(NAMED_CHANGES..).count();
        found.push(say!("and {more} more", "و {more} مورد دیگر"));
    }
    let message = say!(
        "For {}, the assumptions are not the prior run's: {}. The amount is their opening reserves and bonuses. \
         Give last year's config files. If the change is meant, accept this control, with the reason.",
        "فرض‌های {:#} با اجرای قبلی یکی نیست: {:#}. مبلغ بالا ذخیره و منافع ابتدای دوره آن‌هاست. فایل‌های تنظیمات سال قبل را بدهید. اگر تغییر عمدی است، این کنترل را با ذکر علت بپذیرید.",
        policies.counted(),
        Message::joined(&found, SEMICOLONS)
    );
    open(policies, message)
}
