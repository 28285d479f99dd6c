//! What is odd about a row that can be valued all the same.

use std::fmt::Display;

use serde::{Deserialize, Serialize};

use super::entry::Entry;
use super::field::Field;
use super::problem::{Cause, Problem};
use super::resolve::age_from_birth;
use super::salaries::Salary;
use super::{compliance, money_owed, since_last_year};
use crate::base::calendar::Time;
use crate::base::id::IdHash;
use crate::base::message::{COMMAS, Message, say};
use crate::base::money::{grouped, percent, rials};
use crate::engine::policy::Policy;
use crate::engine::policy::status::{Change, Status};
use crate::engine::priced::PricedPolicy;
use crate::engine::product::amounts::Amount;
use crate::engine::product::benefit::Growth;
use crate::engine::product::catalogue::Catalogue;
use crate::engine::product::definition::Loading;
use crate::engine::reserve::position::Position;
use crate::engine::valuation::Engine;

/// A policy with the option of guaranteed insurability.
#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub struct Parent {
    pub id: IdHash,
    pub age: u8,
    pub death_benefit: f64,
}

/// The catalogue's menus, with their messages written once.
pub struct Menus<'a> {
    catalogue: &'a Catalogue,
    entry_age: Message,
    terms: Message,
    guarantees: Message,
    deferrals: Message,
    growth: Message,
    multiples: Message,
}

fn listed<T: Display>(items: impl Iterator<Item = T>) -> Message {
    Message::joined(items, COMMAS)
}

impl<'a> Menus<'a> {
    pub fn new(catalogue: &'a Catalogue) -> Self {
        let sales = &catalogue.rules.sales;
        let message = |menu: Message| {
            say!("is not on the sales menu ({menu}); check it", "در شرایط فروش ({menu:#}) نیست؛ آن را بررسی کنید")
        };
        let years = |menu: &[u8]| message(listed(menu.iter()));
        Self {
            catalogue,
            entry_age: message(say!("entry from age {}", "ورود از سن {}", sales.youngest_entry_age)),
            terms: years(&sales.terms),
            guarantees: years(&sales.guarantees),
            deferrals: years(&sales.deferrals),
            growth: message(listed(sales.annuity_growth.iter().map(|rate| percent(*rate)))),
            multiples: message(listed(sales.death_multiples.iter())),
        }
    }

    /// Departures from the sales menus.
    pub fn check<'s>(&'s self, entry: &Entry, policy: &Policy, problems: &mut Vec<Problem<'s>>) {
        let (sales, terms, product) =
            (&self.catalogue.rules.sales, &policy.terms, self.catalogue.product(policy.terms.product));
        let off = |years: u8, menu: &[u8]| years > 0 && !menu.contains(&years);
        let grows = || product.annuities().any(|annuity| annuity.growth == Some(Growth::OfPolicy));
        if !product.premiums.frequencies.contains(&terms.premiums) {
            problems.push(Problem::new(
                Cause::OffMenu,
                Field::PremiumFrequency,
                say!(
                    "is not one that this product is sold with; check it, or set split_annual_premium",
                    "از روش‌های فروش این محصول نیست؛ آن را بررسی کنید یا ستون تقسیط حق بیمه سالانه را پر کنید"
                ),
            ));
        }
        let mut depart = |field, reason: &'s Message| problems.push(Problem::new(Cause::OffMenu, field, reason));
        if terms.age < sales.youngest_entry_age {
            depart(Field::IssueAge, &self.entry_age);
        }
        if product.term.is_none() && off(terms.term, &sales.terms) {
            depart(Field::Term, &self.terms);
        }
        if off(terms.guarantee, &sales.guarantees) {
            depart(Field::Guarantee, &self.guarantees);
        }
        if product.deferral.is_none() && off(terms.deferral, &sales.deferrals) {
            depart(Field::Deferral, &self.deferrals);
        }
        if terms.growth != 0.0 && grows() && !sales.annuity_growth.contains(&terms.growth) {
            depart(Field::GrowthRate, &self.growth);
        }
        if entry.is_set(Field::DeathMultiple) && !sales.death_multiples.contains(&entry.or_zero(Field::DeathMultiple)) {
            depart(Field::DeathMultiple, &self.multiples);
        }
    }
}

/// Cells that are lawful but seldom meant.
pub fn of_cells(
    catalogue: &Catalogue,
    entry: &Entry,
    policy: &Policy,
    salaries: &[Salary],
    problems: &mut Vec<Problem>,
) {
    let (terms, product) = (&policy.terms, catalogue.product(policy.terms.product));
    let mut unusual = |field, reason: Message| problems.push(Problem::new(Cause::Unusual, field, reason));
    for (amount, field) in [
        (Amount::Death, Field::DeathBenefit),
        (Amount::Survival, Field::SurvivalBenefit),
        (Amount::Annuity, Field::Annuity),
    ] {
        if entry.number(field) == Some(0.0) && product.uses(amount) {
            unusual(
                field,
                say!(
                    "is 0, so this benefit is valued at nothing; empty the cell if it is not known",
                    "صفر است و این تعهد هیچ ارزیابی شد؛ اگر معلوم نیست، خانه را خالی کنید"
                ),
            );
        }
    }
    if entry.date(Field::BirthDate).is_some_and(|born| age_from_birth(born, policy.issued).abs_diff(terms.age) > 1) {
        unusual(
            Field::IssueAge,
            say!(
                "differs by more than a year from the age that birth_date gives; issue_age was used",
                "با سنی که از تاریخ تولد به دست می‌آید بیش از یک سال فرق دارد؛ همین سن به کار رفت"
            ),
        );
    }
    if terms.guarantee > terms.term - terms.deferral && !product.is_for_life() {
        unusual(
            Field::Guarantee,
            say!(
                "is longer than the payments, which still stop at the end of the term; check both",
                "از دوره پرداخت‌ها بلندتر است و پرداخت‌ها در پایان مدت قطع می‌شود؛ هر دو را بررسی کنید"
            ),
        );
    }
    if policy.opening.additions > 0.0 && policy.opening.bonus == 0 {
        unusual(
            Field::OpeningBonus,
            say!(
                "is empty beside opening_additions, so their value at the opening is missing from the opening total; give last year's bonus",
                "در کنار افزایش سرمایه ابتدای سال خالی است و ارزش آن در جمع ابتدای دوره نیامده است؛ منافع سال قبل را بدهید"
            ),
        );
    }
    if !entry.holder.mobile.is_empty() && !super::mobile::is_usable(&entry.holder.mobile) {
        unusual(
            Field::Mobile,
            say!(
                "is no mobile number of Iran, so its holder gets no message; write it as 09 and nine digits",
                "شماره تلفن همراه ایران نیست و پیامکی به آن فرستاده نمی‌شود؛ آن را به شکل 09 و نه رقم بنویسید"
            ),
        );
    }
    let basis = catalogue.basis(terms.basis);
    if policy.payer_age.is_some() && basis.tables.go_by_sex() {
        unusual(
            Field::PayerAge,
            say!(
                "the payer's sex is not known, so the waiver was valued on the table for men",
                "جنسیت بیمه‌گذار معلوم نیست و معافیت با جدول مردان ارزیابی شد"
            ),
        );
    }
    if !basis.loadings.listed.is_empty() && product.loading(terms) != Loading::Level {
        unusual(
            Field::Basis,
            say!(
                "the charges that loading scale {} lists were not applied, since this product's loading is not level; check the basis",
                "هزینه‌های فهرست‌شده در جدول {} اعمال نشد، چون هزینه‌های این محصول یکنواخت سرشکن نمی‌شود؛ مبنای فنی را بررسی کنید",
                basis.loadings.name
            ),
        );
    }
    if let Some(Change { status: Status::PaidUp, date }) = policy.change {
        let (time, gap) = (policy.issued.until(date), policy.instalments.months_apart());
        if time.fraction > 0.0 || time.months % gap != 0 || time >= Time::of_years(terms.premium_term.into()) {
            unusual(
                Field::StatusDate,
                say!(
                    "is not a date on which a premium fell due; the policy was made paid-up on it all the same",
                    "سررسید هیچ قسطی نیست؛ با این حال بیمه‌نامه در همین تاریخ مخفف شد"
                ),
            );
        }
    }
    if salaries.iter().any(|salary| usize::from(salary.year) > policy.salaries.len()) {
        problems.push(Problem::new(
            Cause::SalaryNotUsed,
            None,
            say!(
                "the salaries file has a year in which this policy pays no salary-based premium; check it",
                "فایل حقوق سالی دارد که این بیمه‌نامه در آن حق بیمه‌ای بر پایه حقوق نمی‌پردازد؛ آن را بررسی کنید"
            ),
        ));
    }
}

/// An exercised option of guaranteed insurability, against what its parent offers.
pub fn of_option(catalogue: &Catalogue, policy: &Policy, parent: Option<&Parent>, problems: &mut Vec<Problem>) {
    let mut note = |field, reason: Message| problems.push(Problem::new(Cause::OptionNotOnOffer, field, reason));
    let Some(parent) = parent else {
        return note(
            Field::ParentPolicy,
            say!(
                "is not a valued policy of this book with insurability_option; check the id",
                "در این پرتفوی بیمه‌نامه‌ای ارزیابی‌شده با تضمین بیمه‌پذیری نیست؛ شماره را بررسی کنید"
            ),
        );
    };
    let ages = || catalogue.rules.insurability.ages.iter().copied().filter(|&age| age > parent.age);
    if !ages().any(|age| age == policy.terms.age) {
        note(
            Field::IssueAge,
            say!(
                "is not an age at which the parent policy offers more cover ({}); check it",
                "از سن‌هایی که بیمه‌نامه اصلی افزایش پوشش می‌دهد ({:#}) نیست؛ آن را بررسی کنید",
                listed(ages())
            ),
        );
    }
    if policy.amounts.death > parent.death_benefit {
        note(
            Field::DeathBenefit,
            say!(
                "is above the {} rials that the parent policy offers; check it",
                "از {} ریالی که بیمه‌نامه اصلی اجازه می‌دهد بیشتر است؛ آن را بررسی کنید",
                grouped(rials(parent.death_benefit))
            ),
        );
    }
}

/// What shows only once the policy is valued. Its premium may have been rounded to `premium_step` rials.
pub fn once_valued(
    priced: &PricedPolicy,
    position: &Position,
    engine: &mut Engine,
    premium_step: f64,
    problems: &mut Vec<Problem>,
) {
    of_valuation(priced, position, problems);
    of_ledger(priced, position, problems);
    money_owed::findings(priced, position, problems);
    since_last_year::findings(priced, position, problems);
    compliance::of_premium(engine, priced, premium_step, problems);
}

fn of_ledger(priced: &PricedPolicy, position: &Position, problems: &mut Vec<Problem>) {
    let Some(year) = priced.ledger() else { return };
    if let Some(excess) = year.overpaid.filter(|_| position.running || position.was_running) {
        let reason = say!(
            "its premium rows add up to {} rials more than was ever billed, which is over a year's premiums; check for rows that are given twice or are deposits, and check premium",
            "جمع ردیف‌های حق بیمه آن {} ریال بیش از همه اقساط سررسیدشده است، که از حق بیمه یک سال می‌گذرد؛ بررسی کنید که ردیفی تکراری یا واریز نباشد و حق بیمه درست باشد",
            grouped(rials(excess))
        );
        problems.push(Problem::new(Cause::Overpaid, None, reason));
    }
    if position.is_suspended && !priced.is_new_and_paid(priced.times.now) {
        let reason = say!(
            "its balance and past bonus come to {} rials, so it has no cover and no share until payments revive it; check that none is missing",
            "جمع مانده و منافع پیشین آن {} ریال است و تا با پرداخت‌های بعدی برقرار نشود پوشش و سهمی ندارد؛ بررسی کنید که پرداختی جا نمانده باشد",
            grouped(rials(position.reserves.booked) + position.carried_before_drawing())
        );
        problems.push(Problem::new(Cause::Suspended, None, reason));
    }
    if priced.differs_from_ledger(position) {
        let reason = say!(
            "was booked, but the ledger gives {} rials; `zakhireh explain` lists the flows, to be held against your own",
            "منظور شد، اما گردش حساب {} ریال می‌دهد؛ فرمان explain اقلام را برای مقایسه با دفاتر شما فهرست می‌کند",
            grouped(rials(year.statement.closing_balance))
        );
        problems.push(Problem::new(Cause::LedgerDiffers, Field::AccountValue, reason));
    }
}

fn of_valuation(priced: &PricedPolicy, position: &Position, problems: &mut Vec<Problem>) {
    let ended = priced.policy.status().has_ended();
    if priced.is_waiting() {
        problems.push(Problem::new(
            Cause::NotStarted,
            Field::IssueDate,
            say!(
                "is after the valuation date, so the policy reserves 0; check the date",
                "پس از تاریخ ارزیابی است و ذخیره بیمه‌نامه صفر شد؛ تاریخ را بررسی کنید"
            ),
        ));
    } else if priced.has_outlived_table() {
        problems.push(Problem::new(
            Cause::OutlivedTable,
            Field::Status,
            say!("the insured is past the table's last age, so the benefit itself is reserved; check that they are alive", "سن بیمه‌شده از آخرین سن جدول گذشته و خود تعهد ذخیره شد؛ زنده بودن او را بررسی کنید"),
        ));
    } else if !position.running && !ended {
        problems.push(Problem::new(
            Cause::PastTerm,
            Field::Status,
            say!(
                "the term is over, so the policy reserves 0; set its status to matured",
                "مدت تمام شده و ذخیره بیمه‌نامه صفر است؛ وضعیت آن را سررسید کنید"
            ),
        ));
    }
    let is_suspended = priced.ledger().is_some() && position.reserve == 0;
    if let Some(year) = priced.account_runs_out_in().filter(|_| !ended && !is_suspended) {
        problems.push(Problem::new(
            Cause::AccountRunsOut,
            Field::Premium,
            say!(
                "the account runs out in policy year {year}, and is 0 from then on; review the premium or the cover",
                "اندوخته در سال بیمه‌ای {year} تمام می‌شود و از آن پس صفر است؛ حق بیمه یا پوشش را بازبینی کنید"
            ),
        ));
    }
}
