//! Checks a row's cells against each other and against its product, and fills in what they leave out.

mod account;
mod amounts;
mod endorsed;
mod life;
mod opening;
mod reject;
mod status;
mod years;

use self::account::account;
pub use self::account::{Balances, Found, LedgerLookup};
use self::amounts::{amounts, salaries};
use self::endorsed::History;
use self::life::{sex, years_in_table};
use self::opening::{has_opening, opening};
use self::reject::{Resolved, missing, not_used, reject};
pub(super) use self::years::age_from_birth;
use self::years::{age, annuity_frequency, check_deferral, fixed_or_stated, guarantee, premiums};
use super::endorsements::column_of;
use super::entry::Entry;
use super::field::Field;
use super::problem::{Cause, Problem};
use super::salaries::Salary;
use super::schema::Schema;
use crate::base::calendar::Date;
use crate::base::fund_names::FundId;
use crate::base::id::IdHash;
use crate::base::message::say;
use crate::base::names::Named;
use crate::engine::policy::dates::ValuationDates;
use crate::engine::policy::endorsement::{Endorsed, EndorsedValues, Endorsement};
use crate::engine::policy::held::Held;
use crate::engine::policy::opening::{Opening, Past};
use crate::engine::policy::{AccountTerms, PAYER_SEX, Policy};
use crate::engine::product::amounts::Amounts;
use crate::engine::product::catalogue::Catalogue;
use crate::engine::product::definition::{Product, Term};
use crate::engine::product::terms::{Frequency, Terms};

/// What is known of a policy from outside its row.
#[derive(Clone, Copy, Default)]
pub struct Outside<'a> {
    pub past: Past,
    pub held: Option<Held>,
    /// Its fund in the prior run.
    pub last_fund: Option<FundId>,
    pub salaries: &'a [Salary],
    pub endorsements: &'a [(IdHash, Endorsement)],
    /// These two are an account's original terms and its endorsements, as the prior run had them.
    pub last_terms: Option<EndorsedValues>,
    pub last_endorsements: &'a [(IdHash, Endorsement)],
    pub balances: Balances<'a>,
}

pub struct Resolver<'a> {
    pub catalogue: &'a Catalogue,
    pub schema: &'a Schema,
    pub dates: ValuationDates,
    /// A leaver has a share for the time that it ran.
    pub shares_with_leavers: bool,
}

impl Resolver<'_> {
    pub fn resolve(&self, entry: &Entry, outside: &Outside) -> Resolved<Policy> {
        let mut policy = self.as_written(entry, outside)?;
        let product = self.catalogue.product(policy.terms.product);
        if product.is_account() {
            let last = self.last_terms(&policy, outside);
            if let Some(history) = History::of(&policy, product, last, outside, self.dates)? {
                policy = self.with_history(entry, outside, history)?;
                policy.account.has_other_originals =
                    last.is_some_and(|last| last.differs_from(&policy.original_terms()));
            }
            account(entry, product, &mut policy, outside.balances, self.dates)?;
        } else if !outside.endorsements.is_empty() {
            reject!(
                Contradiction,
                Product,
                "has endorsements, which only an account can have; give an increase a row of its own in the book",
                "الحاقیه دارد، اما الحاقیه فقط برای بیمه‌نامه‌های دارای اندوخته است؛ هر افزایش را در ردیفی جدا از پرتفوی بیاورید"
            );
        }
        Ok(policy)
    }

    /// An account's original terms in the prior run, if that valued it as the same product.
    fn last_terms(&self, policy: &Policy, outside: &Outside) -> Option<EndorsedValues> {
        let mut last = outside.last_terms?;
        if policy.insurability {
            // The stored instalment has this option's charge in it.
            let charge = self.catalogue.rules.insurability.charge * last[Endorsed::DeathBenefit]?;
            let instalments = f64::from(last.frequency().unwrap_or(policy.instalments).per_year());
            last[Endorsed::Premium] = last[Endorsed::Premium].map(|stored| stored - charge / instalments);
        }
        (policy.opening.closing()?.booking.product == Some(policy.terms.product)).then_some(last)
    }

    /// An account on its original terms, with the endorsements that change them.
    fn with_history(&self, entry: &Entry, outside: &Outside, history: History) -> Resolved<Policy> {
        let mut original = entry.clone();
        for &term in Endorsed::ALL {
            history.originals[term].into_iter().for_each(|value| original.replace(column_of(term), value));
        }
        let mut policy = self.as_written(&original, outside)?;
        (policy.account.endorsements, policy.account.unexplained) = (history.rows, history.unexplained);
        Ok(policy)
    }

    /// As its row has it, without what an account takes from a ledger.
    fn as_written(&self, entry: &Entry, outside: &Outside) -> Resolved<Policy> {
        entry.id.as_ref().ok_or_else(|| missing(Field::PolicyId))?;
        let index = entry.index(Field::Product).ok_or_else(|| missing(Field::Product))?;
        let issued = entry.date(Field::IssueDate).ok_or_else(|| missing(Field::IssueDate))?;
        let product = self.catalogue.product(index);
        let unused = entry.nonzero & self.schema.unused[usize::from(index)];
        if let Some(&field) = Field::ALL.get(unused.trailing_zeros() as usize) {
            return Err(not_used(field, product));
        }

        let age = age(entry, issued)?;
        let basis = self.basis(entry, index, issued)?;
        let (sex, age_shift) = (sex(entry, self.catalogue.basis(basis))?, entry.years(Field::AgeShift).unwrap_or(0));
        let years_left = years_in_table(self.catalogue.basis(basis).tables.of(sex), age, age_shift)?;
        let mut terms = Terms {
            product: index,
            basis,
            age,
            age_shift,
            sex,
            term: self.term(entry, product, years_left, age)?,
            deferral: fixed_or_stated(entry, Field::Deferral, product.deferral, product)?.unwrap_or(0),
            guarantee: guarantee(entry, product)?,
            premium_term: 1,
            increases: 0,
            premiums: Frequency::Single,
            annuities: annuity_frequency(entry, product)?,
            group: entry.is_set(Field::Group),
            growth: entry.or_zero(Field::GrowthRate),
            premium_growth: 0.0,
            extra_mortality: entry.or_zero(Field::ExtraMortality),
            technical_rate: entry.number(Field::TechnicalRate),
        };
        check_deferral(&terms)?;
        let instalments = premiums(entry, product, &mut terms)?;
        self.check_options(entry, &terms)?;
        let mut policy = Policy {
            terms,
            issued,
            amounts: Amounts::default(),
            salaries: Vec::new(),
            premium: entry.number(Field::Premium),
            instalments,
            payer_age: entry.years_above_zero(Field::PayerAge),
            insurability: entry.is_set(Field::InsurabilityOption),
            index_rate: entry.number(Field::IndexRate),
            account: AccountTerms { riders: entry.or_zero(Field::RiderPremium), ..AccountTerms::default() },
            loan: entry.or_zero(Field::Loan),
            ceded_share: entry.number(Field::CededShare),
            declines_increases: entry.is_set(Field::DeclinesIncreases),
            change: None,
            is_undated: false,
            opening: Opening::NONE,
        };
        if has_opening(entry, outside) {
            policy.opening = opening(entry, product, outside)?;
        }
        policy.amounts = amounts(entry, product)?;
        if product.scheme().is_some() {
            policy.salaries = salaries(entry, &terms, outside.salaries)?;
        }
        self.set_status(entry, product, &mut policy)?;
        Ok(policy)
    }

    fn basis(&self, entry: &Entry, product: u16, issued: Date) -> Resolved<u16> {
        let named = entry.index(Field::Basis).or(self.catalogue.product(product).basis);
        let Some(index) = named.or_else(|| self.catalogue.basis_for(issued)) else {
            reject!(
                NoBasis,
                IssueDate,
                "is before the start of every basis; name one in the column basis, or add one in a config file",
                "پیش از آغاز همه مبناهای فنی است؛ مبنا را در ستون مبنای فنی بنویسید یا مبنایی به فایل تنظیمات بیفزایید"
            );
        };
        Ok(index)
    }

    fn term(&self, entry: &Entry, product: &Product, years_in_table: u8, age: u8) -> Resolved<u8> {
        let fixed = product.term.map(|term| match term {
            Term::Fixed(years) => years,
            Term::Life => years_in_table,
        });
        let term = fixed_or_stated(entry, Field::Term, fixed, product)?.ok_or_else(|| {
            Problem::new(
                Cause::Missing,
                Field::Term,
                say!(
                    "is empty or 0; give the years from issue to the end",
                    "خالی یا صفر است؛ شمار سال‌ها را از شروع تا پایان بنویسید"
                ),
            )
        })?;
        let oldest = self.catalogue.rules.contracts.oldest_end_age;
        if !product.is_for_life() && u16::from(age) + u16::from(term) > oldest.into() {
            reject!(
                PastLimit,
                Term,
                "age {age} plus a term of {term} passes the limit of {oldest}; correct the age or the term",
                "سن {age} به‌اضافه مدت {term} از حد {oldest} می‌گذرد؛ سن یا مدت را اصلاح کنید"
            );
        }
        Ok(term)
    }

    fn check_options(&self, entry: &Entry, terms: &Terms) -> Resolved<()> {
        if let Some(payer) = entry.years_above_zero(Field::PayerAge).map(usize::from) {
            let table = self.catalogue.basis(terms.basis).tables.of(PAYER_SEX);
            if !table.entry_ages().contains(&payer) || payer + usize::from(terms.premium_term) > table.end_age() {
                reject!(
                    NoBasis,
                    PayerAge,
                    "table {} does not cover the payer for all {} years of premiums; correct the age or the premium term",
                    "جدول {} سن بیمه‌گذار را برای همه {} سال پرداخت ندارد؛ سن یا مدت پرداخت را اصلاح کنید",
                    table.name,
                    terms.premium_term
                );
            }
        }
        let oldest = self.catalogue.rules.insurability.until_age;
        if entry.is_set(Field::InsurabilityOption) && terms.age >= oldest {
            reject!(
                Contradiction,
                InsurabilityOption,
                "needs an entry age below {oldest}; empty the cell, or correct the age",
                "به سن ورود کمتر از {oldest} نیاز دارد؛ خانه را خالی یا سن را اصلاح کنید"
            );
        }
        Ok(())
    }
}
