//! What the controls need to know of each policy, added up.

mod assumptions;
pub mod dues;
mod ledger;
mod past_bonuses;
mod prices;
mod with_bonus;

use serde::{Deserialize, Serialize};

pub use self::assumptions::{Change, ChangedAssumptions};
use self::dues::Dues;
pub use self::ledger::LedgerWatch;
pub use self::past_bonuses::PastBonuses;
use self::prices::PriceWatch;
use self::with_bonus::WithBonus;
use super::affected::AffectedPolicies;
use crate::base::calendar::Time;
use crate::base::money::{Total, rials};
use crate::book::defaults::{Absent, DEFAULTS, default_in_words};
use crate::book::entry::Entry;
use crate::book::field::{FIELDS, Field};
use crate::book::files::BookFile;
use crate::book::since_last_year::for_each_break;
use crate::engine::movement::Line;
use crate::engine::policy::opening::Past;
use crate::engine::product::rules::Controls;
use crate::engine::product::terms::Frequency;
use crate::engine::profit::method::MethodName;
use crate::job::Job;
use crate::ledger::Funds;
use crate::output::controls::{DefaultUsed, OpeningSources, Sources};
use crate::output::outcome::Outcome;
use crate::prior::Redefined;
use crate::prior::departures::Departed;

#[derive(Debug, Default, Deserialize, Serialize)]
pub struct Watch {
    /// The amount is that of their own opening figures, where the prior run has none.
    pub rejected: AffectedPolicies,
    pub single_by_default: AffectedPolicies,
    pub in_force_by_default: AffectedPolicies,
    /// All the policies in either of those.
    pub defaulted: AffectedPolicies,
    pub past_bonuses: PastBonuses,
    /// The running policies that take part in profit.
    pub participating: AffectedPolicies,
    pub modelled: AffectedPolicies,
    /// The amounts of these two are the steps in their reserves, without their signs.
    pub altered: AffectedPolicies,
    pub backdated: AffectedPolicies,
    /// The accounts whose change of terms no endorsement explains.
    pub unendorsed: AffectedPolicies,
    pub doubtful_exits: AffectedPolicies,
    /// Among those that have no ledger.
    pub with_bonus: WithBonus,
    pub assumptions: ChangedAssumptions,
    pub opened_otherwise: AffectedPolicies,
    pub like_vanished: AffectedPolicies,
    pub switched_balances: AffectedPolicies,
    /// The amounts are without their signs. Only the policies that would open the control alone are counted.
    pub unexplained: AffectedPolicies,
    pub unexplained_in_real_balances: Total,
    /// Only if some fund has a profit account.
    pub dues: Dues,
    pub ledger: LedgerWatch,
    pub prices: PriceWatch,
    pub sources: OpeningSources,
    /// By field: the policies that took its default because their file has no such column.
    defaults: Vec<u64>,
}

impl Watch {
    /// `later` must be of later rows.
    pub fn merge(&mut self, later: Self) {
        self.rejected.merge(later.rejected);
        self.single_by_default.merge(later.single_by_default);
        self.in_force_by_default.merge(later.in_force_by_default);
        self.defaulted.merge(later.defaulted);
        self.past_bonuses.merge(later.past_bonuses);
        self.participating.merge(later.participating);
        self.modelled.merge(later.modelled);
        self.altered.merge(later.altered);
        self.backdated.merge(later.backdated);
        self.unendorsed.merge(later.unendorsed);
        self.doubtful_exits.merge(later.doubtful_exits);
        self.with_bonus.merge(later.with_bonus);
        self.assumptions.merge(later.assumptions);
        self.opened_otherwise.merge(later.opened_otherwise);
        self.like_vanished.merge(later.like_vanished);
        self.switched_balances.merge(later.switched_balances);
        self.unexplained.merge(later.unexplained);
        self.unexplained_in_real_balances += later.unexplained_in_real_balances;
        self.dues.merge(later.dues);
        self.ledger.merge(later.ledger);
        self.prices.merge(later.prices);
        self.sources.reserves.merge(later.sources.reserves);
        self.sources.bonuses.merge(later.sources.bonuses);
        self.defaults.resize(FIELDS, 0);
        self.defaults.iter_mut().zip(later.defaults).for_each(|(count, more)| *count += more);
    }

    pub fn defaults_used(&self) -> Vec<DefaultUsed> {
        let used = |&column: &Field| {
            let policies = *self.defaults.get(column as usize).filter(|&&count| count > 0)?;
            Some(DefaultUsed { column, taken_as: default_in_words(column).into(), policies })
        };
        DEFAULTS.iter().filter_map(used).collect()
    }
}

/// Keeps the watch over one batch.
pub struct Watcher<'a> {
    watch: Watch,
    bounds: &'a Controls,
    departed: &'a Departed,
    funds: &'a Funds,
    absent: Absent,
    shares_profit: bool,
    has_profit_account: bool,
    has_opening_bonus: bool,
    redefined: Option<&'a Redefined>,
}

impl<'a> Watcher<'a> {
    pub fn new(job: &'a Job, departed: &'a Departed, file: BookFile) -> Self {
        Self {
            watch: Watch { defaults: vec![0; FIELDS], ..Watch::default() },
            bounds: &job.catalogue().rules.controls,
            departed,
            funds: &job.funds,
            absent: Absent::of(file, &job.schema, &job.catalogue().products),
            shares_profit: job.shares_profit(),
            has_profit_account: job.pools.sharings().any(|sharing| sharing.method_name() == MethodName::Account),
            has_opening_bonus: file.has(Field::OpeningBonus),
            redefined: job.prior.as_ref().map(|prior| &prior.redefined),
        }
    }

    /// `id` is the one that a message may show.
    pub fn add_rejected(&mut self, entry: &Entry, past: &Past, id: &str) {
        let own_figures = entry.or_zero(Field::OpeningReserve) + entry.or_zero(Field::OpeningBonus);
        let amount = if matches!(past, Past::Valued(_)) { 0 } else { rials(own_figures) };
        self.watch.rejected.add(id, amount);
    }

    pub fn add(&mut self, outcome: &Outcome) {
        self.add_defaults(outcome);
        self.add_opening(outcome);
        self.add_unexplained(outcome);
        self.add_steps(outcome);
        self.watch.ledger.add(outcome);
        self.watch.prices.add(outcome, self.funds);
        self.watch.past_bonuses.add(outcome, self.has_opening_bonus);
        if let Some(redefined) = self.redefined {
            self.watch.assumptions.add(outcome, redefined);
        }
        if outcome.position.participates && outcome.position.running {
            self.watch.participating.add(outcome.id, outcome.allocation.liability());
        }
        if outcome.priced.policy.account.unexplained.is_some() {
            self.watch.unendorsed.add(outcome.id, outcome.position.opening_liability());
        }
        if outcome.leaver.is_some_and(|leaver| leaver.exit.doubt.is_some()) {
            self.watch.doubtful_exits.add(outcome.id, rials(outcome.priced.policy.amounts.sum_insured()));
        }
        if is_modelled(outcome) {
            self.watch.modelled.add(outcome.id, outcome.allocation.liability());
        }
        if self.has_profit_account && outcome.position.participates {
            self.watch.dues.add(outcome);
        }
    }

    fn add_steps(&mut self, Outcome { id, priced, position, movement, .. }: &Outcome) {
        let altered = rials(priced.step_from_changed_terms(position));
        for (step, affected) in
            [(altered, &mut self.watch.altered), (movement[Line::Backdated], &mut self.watch.backdated)]
        {
            if step != 0 {
                affected.add(id, step.unsigned_abs());
            }
        }
    }

    fn add_defaults(&mut self, Outcome { id, priced, allocation, .. }: &Outcome) {
        let (watch, fields) = (&mut self.watch, self.absent.defaulted(priced.policy, priced.product));
        for field in DEFAULTS.iter().filter(|field| fields & field.bit() != 0) {
            watch.defaults[*field as usize] += 1;
        }
        let is_single = fields & Field::PremiumFrequency.bit() != 0 && priced.policy.instalments == Frequency::Single;
        let is_in_force = fields & Field::Status.bit() != 0 && self.shares_profit;
        for (applies, affected) in [
            (is_single, &mut watch.single_by_default),
            (is_in_force, &mut watch.in_force_by_default),
            (is_single || is_in_force, &mut watch.defaulted),
        ] {
            if applies {
                affected.add(id, allocation.liability());
            }
        }
    }

    fn add_opening(&mut self, Outcome { id, priced, position, .. }: &Outcome) {
        let (watch, opening) = (&mut self.watch, &priced.policy.opening);
        if position.was_running {
            count_source(&mut watch.sources.reserves, opening.stated.reserve, &opening.past, true);
            if opening.is_posted {
                watch.sources.bonuses.ledger += 1;
            } else if position.participates {
                count_source(&mut watch.sources.bonuses, opening.stated.bonus, &opening.past, false);
            }
        }
        let mut broken = None;
        for_each_break(priced, position, |one| broken = Some(broken.unwrap_or(0) + one.amount));
        broken.into_iter().for_each(|amount: Total| watch.opened_otherwise.add(id, amount));
        if matches!(opening.past, Past::Absent) && self.departed.has_one_like(id) {
            watch.like_vanished.add(id, 0);
        }
    }

    fn add_unexplained(&mut self, outcome @ Outcome { id, priced, position, movement, .. }: &Outcome) {
        let (watch, size) = (&mut self.watch, Total::from(movement[Line::Unexplained].unsigned_abs()));
        if priced.has_switched_balance(position) {
            watch.switched_balances.add(id, size + Total::from(movement[Line::Backdated].unsigned_abs()));
        }
        if priced.stated_balance().is_some() && priced.ledger().is_none() && priced.ran_in_period(position) {
            watch.with_bonus.add(outcome, movement[Line::Unexplained]);
            watch.unexplained_in_real_balances += size;
        } else if movement[Line::Unexplained].unsigned_abs() as f64
            > self.bounds.unexplained(1.0, movement[Line::Closing] as f64)
        {
            watch.unexplained.add(id, size);
        } else {
            watch.unexplained.amount += size;
        }
    }

    pub fn finish(self) -> Watch {
        self.watch
    }
}

fn count_source(sources: &mut Sources, is_stated: bool, past: &Past, can_be_computed: bool) {
    *match past {
        _ if is_stated => &mut sources.book,
        Past::Valued(_) => &mut sources.prior_run,
        Past::Unknown if can_be_computed => &mut sources.computed,
        Past::Unknown | Past::Absent => &mut sources.nowhere,
    } += 1;
}

/// Whether it is a running account policy, past its first anniversary, whose real balance is not known.
fn is_modelled(Outcome { priced, position, .. }: &Outcome) -> bool {
    let is_past_first_year = priced.times.now > Time::of_years(1);
    priced.product.is_account() && position.running && is_past_first_year && !priced.has_real_balance(position)
}
