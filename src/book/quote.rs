//! One policy from cells that are typed as options or in a proposal, and not read from a book.

use std::collections::BTreeMap;

use super::compliance;
use super::entry::Entry;
use super::field::Field;
use super::findings::{self, Menus};
use super::problem::{Cause, Problem};
use super::resolve::{Outside, Resolver};
use super::schema::Schema;
use crate::base::calendar::Date;
use crate::base::names::Named;
use crate::engine::policy::Policy;
use crate::engine::policy::dates::ValuationDates;
use crate::engine::product::amounts::Amount;
use crate::engine::product::catalogue::Catalogue;
use crate::engine::product::definition::Product;
use crate::input::cell::Cell;
use crate::input::{Parsed, date};

/// The book's columns that a quote takes, each with its help.
pub const QUOTED: [(Field, &str); 30] = [
    (Field::Product, "The product's name"),
    (Field::IssueDate, "The start of cover [default: today]"),
    (Field::IssueAge, "The insured's age"),
    (Field::BirthDate, "The insured's date of birth, in place of the age"),
    (Field::Term, "Years from issue to the end"),
    (Field::DeathBenefit, "The sum paid on death"),
    (Field::DeathMultiple, "The death benefit as a number of annuities"),
    (Field::SurvivalBenefit, "The sum paid on survival"),
    (Field::Annuity, "The total of the first year's payments"),
    (Field::AnnuityFrequency, "annual, semiannual, quarterly or monthly"),
    (Field::Deferral, "Years before the annuity starts"),
    (Field::Guarantee, "Years of payments that are guaranteed"),
    (Field::GrowthRate, "The benefit's yearly growth, such as 5%"),
    (Field::PremiumFrequency, "single, annual, semiannual, quarterly or monthly"),
    (Field::PremiumTerm, "Years of premiums"),
    (Field::PremiumGrowth, "The premium's yearly growth"),
    (Field::Increases, "How many times a dynamic endowment's premium rises"),
    (
        Field::Premium,
        "An account's first instalment; for another product without its benefit, the instalment that is to buy it",
    ),
    (Field::RiderPremium, "The first year's price of the riders that an account pays for"),
    (Field::CoverCap, "The sum at which an account's growing cover stops"),
    (Field::Salary, "The first year's salary, for a scheme"),
    (Field::ExtraMortality, "Such as 50%"),
    (Field::AgeShift, "Rates the insured so many years older"),
    (Field::Sex, "male or female, for a basis that goes by it"),
    (Field::Basis, "A basis other than the issue date's"),
    (Field::TechnicalRate, "One flat rate in place of the basis's"),
    (Field::PayerAge, "Adds the waiver of premiums on this payer's death"),
    (Field::Group, "A group policy"),
    (Field::SplitAnnualPremium, "Prices the premium as annual, and splits it (Article 5)"),
    (Field::InsurabilityOption, "Adds guaranteed insurability"),
];

/// One product's cells, as typed.
#[derive(Clone, Debug, Default)]
pub struct Cells(pub BTreeMap<Field, String>);

/// A policy with its departures from the sales menus, and its other findings.
pub struct Quoted {
    pub policy: Policy,
    pub off_menu: Vec<String>,
    pub notes: Vec<String>,
    /// The benefit that was left out, and that its premium is to buy. It stands at 1 rial until that is solved.
    pub to_solve: Option<Amount>,
}

/// The product's one amount, if there is a premium and no benefit. An amount that follows from another is not counted.
fn benefit_to_solve(entry: &Entry, product: &Product) -> Option<(Amount, Field)> {
    let amounts = [
        (Amount::Death, Field::DeathBenefit, entry.is_set(Field::DeathMultiple)),
        (Amount::Survival, Field::SurvivalBenefit, product.survival_defaults_to_death && product.uses(Amount::Death)),
        (Amount::Annuity, Field::Annuity, false),
    ];
    let has_benefit = amounts.iter().any(|&(_, field, _)| entry.number(field).is_some());
    let mut free = amounts.into_iter().filter(|&(amount, _, follows)| product.uses(amount) && !follows);
    match (free.next(), free.next()) {
        (Some((amount, field, _)), None) if entry.is_set(Field::Premium) && !has_benefit && !product.accumulates() => {
            Some((amount, field))
        }
        _ => None,
    }
}

impl Cells {
    /// As on its issue date, which is today unless it is given.
    pub fn resolve(&self, catalogue: &Catalogue, schema: &Schema) -> Parsed<Quoted> {
        self.resolve_on(None, catalogue, schema)
    }

    /// The same, for a valuation on a date that may be later.
    pub fn resolve_on(&self, valuation_date: Option<Date>, catalogue: &Catalogue, schema: &Schema) -> Parsed<Quoted> {
        let mut entry = Entry::empty();
        entry.read(schema, Field::PolicyId, Cell::Text("quote"));
        for (&field, text) in &self.0 {
            entry.read(schema, field, Cell::Text(text));
        }
        if !entry.rejections.is_empty() {
            return Err(entry.rejections.iter().map(|problem| self.describe(problem)).collect::<Vec<_>>().join(". "));
        }
        let to_solve =
            entry.index(Field::Product).and_then(|product| benefit_to_solve(&entry, catalogue.product(product)));
        to_solve.into_iter().for_each(|(_, field)| entry.set(field, 1.0));
        let date = entry.date(Field::IssueDate).map_or_else(date::today, Ok)?;
        entry.set_date(Field::IssueDate, date);
        let dates = ValuationDates::at_close_of(valuation_date.unwrap_or(date));
        let policy =
            Resolver { catalogue, schema, dates, shares_with_leavers: false }.resolve(&entry, &Outside::default());
        let policy = policy.map_err(|problem| self.describe(&problem))?;

        let (menus, mut problems) = (Menus::new(catalogue), Vec::new());
        menus.check(&entry, &policy, &mut problems);
        findings::of_cells(catalogue, &entry, &policy, &[], &mut problems);
        compliance::of_basis(catalogue, &policy, &mut problems);
        let (off_menu, notes): (Vec<_>, Vec<_>) = problems.iter().partition(|problem| problem.cause == Cause::OffMenu);
        let described = |problems: Vec<&Problem>| problems.into_iter().map(|problem| self.describe(problem)).collect();
        Ok(Quoted {
            policy,
            off_menu: described(off_menu),
            notes: described(notes),
            to_solve: to_solve.map(|(amount, _)| amount),
        })
    }

    fn describe(&self, problem: &Problem) -> String {
        let value =
            problem.field.and_then(|field| self.0.get(&field)).map_or(String::new(), |value| format!(" \"{value}\""));
        format!("{}{value}: {}", problem.field.map_or("the policy", Named::name), problem.reason)
    }
}
