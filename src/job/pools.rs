//! A run's pools of profit, one for each fund, and the pool that each policy belongs to.

use crate::base::error::{Error, Result};
use crate::base::fund_names::FundId;
use crate::base::message::{COMMAS, Message, say};
use crate::base::money::{Total, grouped, percent};
use crate::book::entry::Entry;
use crate::book::field::Field;
use crate::book::problem::{Cause, Problem};
use crate::config::accounts_file::{AccountsFile, Fund};
use crate::engine::product::catalogue::Catalogue;
use crate::engine::product::rules::ProfitSharing;
use crate::engine::profit::method::Sharing;
use crate::engine::profit::pool::{Pool, PoolIndexes, Unshareable};
use crate::engine::profit::share_base::PoolTotals;
use crate::engine::profit::statement::Statement;
use crate::input::text::fold;
use crate::output::outcome::PolicyFund;
use crate::prior::Prior;

pub struct Pools {
    /// In the accounts file's order. A book without funds has one.
    pub all: Vec<Pool>,
    /// Each one's fund, with that name folded. There are none for a book without funds.
    names: Vec<(String, String)>,
    /// The accounts file lists them, so a participating policy must be in one.
    are_listed: bool,
    /// For each of the prior run's funds: its name, and its pool today if it has one.
    last_funds: Vec<(String, Option<u8>)>,
}

/// A run that shares nothing keeps the prior run's revaluation funds apart, until one that does.
fn funds_of(accounts_file: Option<&AccountsFile>, last: Option<&Statement>) -> Vec<Fund> {
    let idle = |name: Option<&str>| Fund { name: name.map(str::to_owned), sharing: None };
    let says_something = |fund: &Fund| fund.name.is_some() || fund.sharing.is_some();
    match (accounts_file.filter(|file| file.funds.iter().any(says_something)), last) {
        (Some(file), _) => file.funds.clone(),
        (None, Some(last)) if last.closing_fund != 0 => last.each_fund().map(|(name, _)| idle(name)).collect(),
        (None, _) => vec![idle(None)],
    }
}

impl Pools {
    pub fn new(accounts_file: Option<&AccountsFile>, prior: Option<&Prior>, rules: &ProfitSharing) -> Result<Self> {
        let funds = funds_of(accounts_file, prior.map(|prior| &prior.run.manifest.profit_sharing));
        let pool =
            |fund: &Fund| Pool { sharing: fund.sharing.clone(), rules: rules.clone(), prior_fund: prior.map(|_| 0) };
        let mut pools = Self {
            all: funds.iter().map(pool).collect(),
            names: funds.iter().flat_map(|fund| &fund.name).map(|name| (name.clone(), fold(name))).collect(),
            are_listed: accounts_file.is_some_and(|file| file.funds[0].name.is_some()),
            last_funds: Vec::new(),
        };
        if let Some(prior) = prior {
            pools.last_funds = prior.funds.iter().map(|name| (name.to_owned(), pools.named(name))).collect();
            pools.take_revaluation_funds(prior)?;
        }
        Ok(pools)
    }

    /// That of a prior run without funds goes to the first that is listed.
    fn take_revaluation_funds(&mut self, prior: &Prior) -> Result<()> {
        for (name, last) in prior.run.manifest.profit_sharing.each_fund().filter(|(_, last)| last.closing_fund != 0) {
            let listed = name.filter(|_| !self.names.is_empty());
            let Some(pool) = listed.map_or(Some(0), |name| self.named(name)) else {
                let (name, amount) = (name.unwrap_or_default(), grouped(last.closing_fund));
                let reason = format!(
                    "this run left {amount} rials for revaluation in the fund {name}, which the accounts file does not list; list it"
                );
                return Err(Error::in_file(&prior.run.folder, reason));
            };
            *self.all[usize::from(pool)].prior_fund.get_or_insert(0) += last.closing_fund;
        }
        Ok(())
    }

    fn named(&self, name: &str) -> Option<u8> {
        let by_folded_name = || {
            let folded = fold(name);
            self.names.iter().position(|(_, known)| *known == folded)
        };
        self.names.first()?;
        self.names.iter().position(|(known, _)| known == name).or_else(by_folded_name).map(|index| index as u8)
    }

    pub fn name(&self, pool: usize) -> Option<&str> {
        self.names.get(pool).map(|(name, _)| name.as_str())
    }

    pub fn get(&self, pool: u8) -> &Pool {
        &self.all[usize::from(pool)]
    }

    /// Those of the funds that share profit.
    pub fn sharings(&self) -> impl Iterator<Item = &Sharing> {
        self.all.iter().flat_map(|pool| &pool.sharing)
    }

    pub fn no_totals(&self) -> Vec<PoolTotals> {
        vec![PoolTotals::default(); self.all.len()]
    }

    /// A row's fund is its own, or its product's. It opened in its `last` one, if that is still listed.
    pub fn fund_of<'a>(&'a self, catalogue: &'a Catalogue, entry: &'a Entry, last: Option<FundId>) -> PolicyFund<'a> {
        let product = entry.index(Field::Product).map(|product| catalogue.product(product));
        let written = entry.fund.as_deref().or(product.and_then(|product| product.fund.as_deref())).unwrap_or_default();
        let may_participate = product.is_none_or(|product| product.participates());
        let listed = self.named(written).filter(|_| may_participate);
        let own = listed.unwrap_or(0);
        let name = listed.and_then(|pool| self.name(pool.into())).unwrap_or(written);
        let (opening, opening_name) = self.last_fund(last).unwrap_or((own, name));
        let is_unlisted = self.are_listed && may_participate && listed.is_none();
        PolicyFund { pools: PoolIndexes { own, opening }, name, opening_name, is_unlisted }
    }

    /// The pool and the name today of a fund of the prior run. `None` if the accounts file lists others.
    fn last_fund(&self, last: Option<FundId>) -> Option<(u8, &str)> {
        let (name, pool) = &self.last_funds[last?.index()];
        match *pool {
            Some(pool) => Some((pool, self.name(pool.into())?)),
            None => (!self.are_listed).then_some((0, name)),
        }
    }

    /// The same for money that no valued row takes over, which otherwise goes to the first fund.
    pub fn fund_left_behind(&self, last: Option<FundId>) -> (u8, &str) {
        self.last_fund(last).unwrap_or((0, self.name(0).filter(|_| self.are_listed).unwrap_or_default()))
    }

    /// Why a row whose fund is not listed is rejected.
    pub fn unlisted(&self, fund: &PolicyFund) -> Problem<'static> {
        let listed = Message::joined(self.names.iter().map(|(name, _)| Message::new(name, name)), COMMAS);
        if fund.name.is_empty() {
            let reason = say!(
                "is empty, but profit is shared by fund; write one of {listed}, or give the product a fund in a config file",
                "خالی است، اما منافع به تفکیک صندوق تقسیم می‌شود؛ یکی از {listed:#} را بنویسید یا در فایل تنظیمات برای محصول صندوقی تعیین کنید"
            );
            return Problem::new(Cause::Missing, Field::Fund, reason);
        }
        let reason = say!(
            "{} is none of the accounts file's funds, {listed}; correct it, or list that fund too",
            "{} هیچ‌یک از صندوق‌های فایل حساب‌ها ({listed:#}) نیست؛ آن را اصلاح کنید یا آن صندوق را هم بیفزایید",
            crate::input::text::quoted(fund.name)
        );
        Problem::new(Cause::Contradiction, Field::Fund, reason)
    }

    /// Counts a rejected row in each pool that it may have a part in.
    pub fn count_rejected(&self, fund: &PolicyFund, totals: &mut [PoolTotals]) {
        if fund.is_unlisted {
            totals.iter_mut().for_each(|totals| totals.rejected += 1);
        } else {
            fund.pools.each().for_each(|pool| totals[pool].rejected += 1);
        }
    }

    /// The whole book's, from each pool's `totals` once every share is known.
    pub fn statement(&self, totals: &[PoolTotals]) -> Result<Statement> {
        let of_pool = |(index, (pool, totals)): (usize, (&Pool, _))| {
            pool.final_statement(totals).map_err(|reason| self.error(index, reason))
        };
        let mut statements = self.all.iter().zip(totals).enumerate().map(of_pool).collect::<Result<Vec<_>>>()?;
        let mut whole = match self.names.is_empty() {
            true => statements.remove(0),
            false => Statement::of_funds(self.names.iter().map(|(name, _)| name.clone()).zip(statements).collect()),
        };
        whole.withheld.iter_mut().for_each(|reason| reason.push_str("; fix the rows in rejects.csv and run again"));
        Ok(whole)
    }

    /// What the prior run left in all the revaluation funds.
    pub fn prior_fund(&self) -> Option<Total> {
        self.all.iter().map(|pool| pool.prior_fund).sum()
    }

    pub fn error(&self, pool: usize, reason: Unshareable) -> Error {
        let reason = match reason {
            Unshareable::NobodyToShare { pool } => format!(
                "there is a pool of {} rials but no running policy has a reserve to allot it to; check the accounts file and the date",
                grouped(pool)
            ),
            Unshareable::ShareTooLarge { declared } => format!(
                "a share of the pool of {} rials would pass the limit for one policy; check the accounts file's unit",
                grouped(declared)
            ),
            Unshareable::BelowMinimum { rate, cost, minimum, least_rate } => format!(
                "the declared rate of {} would share {} rials, which is below the legal minimum of {}; {}",
                percent(rate),
                grouped(cost),
                grouped(minimum),
                least_rate.map_or(NO_RATE.to_owned(), |least| format!("declare at least {}", percent(least)))
            ),
            Unshareable::NoLawfulRate { minimum } => {
                format!("the legal minimum is {} rials; {NO_RATE}", grouped(minimum))
            }
        };
        Error::Failed(self.name(pool).map_or(reason.clone(), |name| format!("in the fund {name}, {reason}")))
    }
}

const NO_RATE: &str = "no rate reaches it, so check the accounts file's figures, unit and base";
