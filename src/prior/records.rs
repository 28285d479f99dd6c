//! Last year's table of policies, in 60 bytes each, and 24 more for a running account.

use foldhash::HashMap;

use super::marked::MarkedIds;
use super::packed::Packed;
use super::stored::{StoredRow, StoredRun};
use crate::base::error::Result;
use crate::base::fund_names::{FundId, FundNames};
use crate::base::id::IdHash;
use crate::base::money::Rials;
use crate::base::names::Named;
use crate::engine::policy::endorsement::{Endorsed, EndorsedValues};
use crate::engine::policy::opening::{BookedAmounts, Booking, Closing, Fingerprint, Stage};
use crate::engine::policy::status::Status;
use crate::engine::product::catalogue::Catalogue;
use crate::engine::product::definition::Reserving;
use crate::engine::product::terms::Frequency;
use crate::engine::profit::method::MethodName;
use crate::input::Parsed;
use crate::output::tables::policies;

#[derive(Clone, Copy)]
#[repr(C, packed(4))]
pub struct Record {
    pub id: IdHash,
    /// Its reserve, bonus, cover and annual premium.
    figures: Packed<4>,
    ceded_share: f64,
    amounts: Fingerprint,
    /// Its index among the groups.
    group: u32,
    /// Its index among the accounts if its group has terms; else among the uses, or `u32::MAX`.
    uses: u32,
}

/// What many policies have in common.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Group {
    pub booking: Booking,
    pub participating: bool,
    pub fund: Option<FundId>,
    /// Its index among the names of last year's products.
    product: usize,
    /// `None` unless they are running accounts.
    terms: Option<SharedTerms>,
}

/// The original terms of an account other than its amounts, where the run records them. A rate is held as its bits.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct SharedTerms {
    frequency: Option<Frequency>,
    premium_growth: Option<u64>,
    growth_rate: Option<u64>,
}

/// Kept only for the policies that have additions or a revaluation.
#[derive(Clone, Copy)]
struct Uses {
    cash_bonus: Rials,
    additions: f64,
    revaluation: f64,
    unceded: Rials,
}

/// Last year's names, each with its index in today's catalogue.
#[derive(Default)]
struct Names(Vec<(String, Option<u16>)>);

impl Names {
    fn index<'a>(&mut self, name: &str, mut today: impl Iterator<Item = &'a String>) -> usize {
        self.0.iter().position(|(known, _)| known == name).unwrap_or_else(|| {
            self.0.push((name.to_owned(), today.position(|known| known == name).map(|index| index as u16)));
            self.0.len() - 1
        })
    }
}

#[derive(Default)]
pub struct Records {
    pub all: Vec<Record>,
    groups: Vec<Group>,
    uses: Vec<Uses>,
    /// Each one's first instalment, death benefit, riders and drawn bonus.
    accounts: Vec<Packed<4>>,
    large_figures: Vec<[Rials; 4]>,
    products: Names,
    bases: Names,
    known: Known,
}

/// Which of the columns that an earlier format lacks the run has.
#[derive(Clone, Copy, Default)]
struct Known {
    /// Format 1 has none of `real_balance`, `cover` and `survival_benefit`. Its premiums and statuses are not compared either.
    balances: bool,
    cessions: bool,
    riders: bool,
}

crate::base::names::named! {
    /// The columns that are read.
    Read {
        PolicyId = "policy_id",
        Product = "product",
        Basis = "basis",
        Term = "term",
        Status = "status",
        Duration = "duration",
        Running = "running",
        Participating = "participating",
        RealBalance = "real_balance",
        Reserve = "revalued_reserve",
        Bonus = "bonus",
        CashBonus = "cash_bonus",
        Additions = "additions",
        Revaluation = "revaluation",
        SumInsured = "sum_insured",
        Annuity = "annuity",
        SurvivalBenefit = "survival_benefit",
        GrossPremium = "gross_premium",
        Cover = "cover",
        AnnualPremium = "annual_premium",
        RiderPremium = "rider_premium",
        CededShare = "ceded_share",
        ReserveBeforeShare = "reserve",
        BonusDrawn = "bonus_drawn",
        PremiumFrequency = "premium_frequency",
        PremiumGrowth = "original_premium_growth",
        GrowthRate = "original_growth_rate",
        Fund = "fund",
    }
}

impl Records {
    /// In the order of the stored rows.
    pub fn read(run: &StoredRun, catalogue: &Catalogue, marked: &mut MarkedIds, funds: &mut FundNames) -> Result<Self> {
        let all = Vec::with_capacity(run.manifest.rows.valued.min(1 << 27) as usize);
        let known = Known {
            balances: run.knows(Read::RealBalance.name()),
            cessions: run.stores(Read::CededShare.name()),
            riders: run.knows(Read::RiderPremium.name()),
        };
        let mut records = Self { all, known, ..Self::default() };
        let mut indexes = HashMap::default();

        run.for_each(policies::TABLE.name, &Vec::from_iter(Read::names()), |row| {
            let id = row.text(Read::PolicyId as usize);
            marked.note(&id);
            let group = records.group_of(row, catalogue, funds)?;
            let index = *indexes.entry(group).or_insert_with(|| {
                records.groups.push(group);
                records.groups.len() as u32 - 1
            });
            let reserving =
                group.booking.product.map_or(Reserving::Prospective, |product| catalogue.product(product).reserving);
            let [reserve, bonus, cover, annual_premium] =
                [Read::Reserve, Read::Bonus, Read::Cover, Read::AnnualPremium].map(|column| row.rials(column as usize));
            let record = Record {
                id: IdHash::of(&id),
                figures: Packed::new([reserve?, bonus?, cover?, annual_premium?], &mut records.large_figures),
                amounts: amounts_of(row, known)?.fingerprint(&reserving),
                ceded_share: row.float(Read::CededShare as usize)?,
                group: index,
                uses: if group.terms.is_some() { records.keep_account(row)? } else { records.keep_uses(row, run)? },
            };
            records.all.push(record);
            Ok(())
        })?;
        Ok(records)
    }

    fn group_of(&mut self, row: StoredRow, catalogue: &Catalogue, funds: &mut FundNames) -> Parsed<Group> {
        let (text, flag) = (|column: Read| row.text(column as usize), |column: Read| row.flag(column as usize));
        let product = self.products.index(&text(Read::Product), catalogue.products.iter().map(|product| &product.name));
        let basis = self.bases.index(&text(Read::Basis), catalogue.bases.iter().map(|basis| &basis.name));
        let status: Status = row.named(Read::Status as usize)?;
        let stage = match () {
            _ if flag(Read::Running)? => Stage::Running,
            _ if row.float(Read::Duration as usize)? <= 0.0 => Stage::Waiting,
            _ => Stage::Ended,
        };
        let booking = Booking {
            product: self.products.0[product].1,
            basis: self.bases.0[basis].1,
            term: row.rials(Read::Term as usize)? as u8,
            status,
            stage,
            real_balance: self.known.balances.then_some(flag(Read::RealBalance)?),
            comparable_status: self.known.balances.then_some(status),
        };
        let is_account = booking.product.is_some_and(|product| catalogue.product(product).is_account());
        let terms = (is_account && stage == Stage::Running).then(|| self.shared_terms(row)).transpose()?;
        let participating = flag(Read::Participating)?;
        let fund = if participating { funds.add(&text(Read::Fund)) } else { None };
        Ok(Group { booking, participating, fund, product, terms })
    }

    fn shared_terms(&self, row: StoredRow) -> Parsed<SharedTerms> {
        let rate = |column: Read| Ok::<_, String>(row.if_filled(column as usize, StoredRow::float)?.map(f64::to_bits));
        Ok(SharedTerms {
            frequency: self.known.balances.then(|| row.named(Read::PremiumFrequency as usize)).transpose()?,
            premium_growth: rate(Read::PremiumGrowth)?,
            growth_rate: rate(Read::GrowthRate)?,
        })
    }

    fn keep_account(&mut self, row: StoredRow) -> Parsed<u32> {
        let [premium, sum, drawn] =
            [Read::GrossPremium, Read::SumInsured, Read::BonusDrawn].map(|column| row.rials(column as usize));
        let riders = if self.known.riders { row.rials(Read::RiderPremium as usize)? } else { 0 };
        self.accounts.reserve_exact(self.all.capacity() - self.all.len());
        self.accounts.push(Packed::new([premium?, sum?, riders, drawn?], &mut self.large_figures));
        Ok(self.accounts.len() as u32 - 1)
    }

    fn keep_uses(&mut self, row: StoredRow, run: &StoredRun) -> Parsed<u32> {
        let (additions, revaluation) = (row.float(Read::Additions as usize)?, row.float(Read::Revaluation as usize)?);
        if additions == 0.0 && revaluation == 1.0 {
            return Ok(u32::MAX);
        }
        // Memory for all the rest at once, since doubling would copy it.
        self.uses.reserve_exact(self.all.capacity() - self.all.len());
        let revalued_by = row.rials(Read::Reserve as usize)? - row.rials(Read::ReserveBeforeShare as usize)?;
        // What was paid from the retained account was not ceded, except in the earlier formats.
        let method = run.manifest.profit_sharing.of_fund(&row.text(Read::Fund as usize)).method;
        let is_unceded = method == Some(MethodName::Account) && run.stores(Read::BonusDrawn.name());
        let unceded = if is_unceded { revalued_by } else { 0 };
        self.uses.push(Uses { cash_bonus: row.rials(Read::CashBonus as usize)?, additions, revaluation, unceded });
        Ok(self.uses.len() as u32 - 1)
    }

    pub fn group(&self, record: &Record) -> &Group {
        &self.groups[record.group as usize]
    }

    pub fn product_name(&self, record: &Record) -> &String {
        &self.products.0[self.group(record).product].0
    }

    fn account(&self, record: &Record) -> Option<(SharedTerms, [Rials; 4])> {
        Some((self.group(record).terms?, self.accounts[record.uses as usize].get(&self.large_figures)))
    }

    /// A running account's original terms, as far as the run records them.
    pub fn terms(&self, record: &Record) -> Option<EndorsedValues> {
        let (shared, [premium, sum, riders, _]) = self.account(record)?;
        let mut values = EndorsedValues::default();
        values[Endorsed::PremiumGrowth] = shared.premium_growth.map(f64::from_bits);
        values[Endorsed::GrowthRate] = shared.growth_rate.map(f64::from_bits);
        values[Endorsed::Premium] = self.known.balances.then_some(premium as f64);
        values[Endorsed::DeathBenefit] = Some(sum as f64);
        values[Endorsed::RiderPremium] = self.known.riders.then_some(riders as f64);
        shared.frequency.into_iter().for_each(|frequency| values.set_frequency(frequency));
        Some(values)
    }

    pub fn closing(&self, record: &Record) -> Closing {
        let Record { figures, ceded_share, amounts, uses, .. } = *record;
        let [reserve, after_drawing, cover, annual_premium] = figures.get(&self.large_figures);
        let (booking, cover) = (self.group(record).booking, self.known.balances.then_some(cover));
        let account = self.account(record);
        let drawn = account.map_or(0, |(_, [.., drawn])| drawn);
        let bonus = after_drawing + drawn;
        let only_cash = Uses { cash_bonus: bonus, additions: 0.0, revaluation: 1.0, unceded: 0 };
        let uses = self.uses.get(uses as usize).filter(|_| account.is_none());
        let Uses { cash_bonus, additions, revaluation, unceded } = uses.copied().unwrap_or(only_cash);
        let ceded_share = self.known.cessions.then_some(ceded_share);
        Closing {
            reserve,
            unceded,
            drawn,
            bonus,
            cash_bonus,
            additions,
            revaluation,
            ceded_share,
            booking,
            cover,
            annual_premium,
            amounts,
        }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.all[..]) + size_of_val(&self.uses[..]) + size_of_val(&self.accounts[..])
    }
}

fn amounts_of(row: StoredRow, known: Known) -> Parsed<BookedAmounts> {
    let amount = |column: Read, is_known: bool| is_known.then(|| row.rials(column as usize)).transpose();
    Ok(BookedAmounts {
        sum_insured: amount(Read::SumInsured, true)?,
        annuity: amount(Read::Annuity, true)?,
        survival_benefit: amount(Read::SurvivalBenefit, known.balances)?,
        gross_premium: amount(Read::GrossPremium, known.balances)?,
        cover: amount(Read::Cover, known.balances)?,
    })
}
