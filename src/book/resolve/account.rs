//! What only an account's row has, and where its balance comes from.

use super::reject::{Resolved, missing, reject};
use super::status::was_booked_as_lapsed;
use crate::base::calendar::Date;
use crate::base::id::IdHash;
use crate::base::message::{Message, say};
use crate::base::money::rials;
use crate::book::entry::Entry;
use crate::book::field::Field;
use crate::book::problem::{Cause, Problem};
use crate::engine::account::ledger::Recorded;
use crate::engine::policy::dates::ValuationDates;
use crate::engine::policy::held::{Held, Owed};
use crate::engine::policy::opening::Hold;
use crate::engine::policy::status::Status;
use crate::engine::policy::{BroughtForward, Policy};
use crate::engine::product::definition::{Charging, Product};

/// Where a run takes its accounts' balances from.
#[derive(Clone, Copy, Default)]
pub enum Balances<'a> {
    /// None is needed yet: this is a quote, or the ledger is still to be read.
    #[default]
    NotNeeded,
    /// The book's `account_value`, else the model.
    WithoutLedger,
    Ledger(&'a dyn LedgerLookup, IdHash),
}

/// A ledger that has been read.
pub trait LedgerLookup {
    /// `None` if the ledger was not added up for this policy.
    fn find(&self, id: IdHash) -> Option<Found<'_>>;
}

/// What a ledger has for one account.
pub struct Found<'a> {
    pub recorded: Recorded,
    /// Of any kind or date.
    pub has_rows: bool,
    /// Whether a premium or a deposit is dated before its first anniversary.
    pub was_funded: bool,
    /// The first date of a row for which its fund has no price.
    pub unpriced: Option<Date>,
    /// Where its first unreadable row is, and what is wrong with it.
    pub unreadable: Option<&'a Message>,
}

pub(super) fn account(
    entry: &Entry,
    product: &Product,
    policy: &mut Policy,
    balances: Balances,
    dates: ValuationDates,
) -> Resolved<()> {
    policy.premium.ok_or_else(|| missing(Field::Premium))?;
    let (balance, with_bonus) = (entry.number(Field::AccountValue), entry.number(Field::TotalValue));
    policy.account.stated_value = balance.or(with_bonus);
    policy.account.is_stated_with_bonus = balance.is_none() && with_bonus.is_some();
    policy.account.stated_bonus = with_bonus.zip(balance).map(|(with_bonus, balance)| with_bonus - balance);
    policy.account.cover_cap = entry.number(Field::CoverCap).filter(|&cap| cap > 0.0);
    if policy.account.cover_cap.is_some_and(|cap| cap < policy.amounts.death) {
        reject!(
            Contradiction,
            CoverCap,
            "is below death_benefit, from which the cover grows; correct one of them",
            "از سرمایه فوت، که افزایش از آن آغاز می‌شود، کمتر است؛ یکی از آن‌ها را اصلاح کنید"
        );
    }
    if !matches!(balances, Balances::WithoutLedger) {
        policy.account.brought_forward = brought_forward(entry, product, policy, dates.opening_date())?;
    }
    match balances {
        Balances::NotNeeded => return Ok(()),
        Balances::Ledger(ledger, id) if policy.issued < dates.closing => {
            policy.account.ledger =
                ledger.find(id).map(|found| recorded(entry, product, policy, found)).transpose()?.flatten();
        }
        Balances::Ledger(..) | Balances::WithoutLedger => {}
    }
    if product.participates() && policy.exit_date() >= dates.opening {
        take_posted_bonus(policy, dates.opening_date());
    }
    if policy.account.ledger.is_none() { check_stated_balance(product, policy, dates) } else { Ok(()) }
}

/// An account whose past bonus nothing else gives takes it from the ledger's `profit` rows.
fn take_posted_bonus(policy: &mut Policy, opening_date: Date) {
    let Some(posted) = policy.account.ledger.as_ref().and_then(|recorded| recorded.posted_bonus()) else { return };
    let (bonus, is_lapsed, opening) = (rials(posted).max(0), policy.status() == Status::Lapsed, &mut policy.opening);
    if opening.stated.bonus || opening.held.is_some() || opening.hold != Hold::None {
        return;
    }
    if opening.closing().is_none() {
        (opening.bonus, opening.cash_bonus, opening.is_posted) = (bonus, bonus, true);
    } else if was_booked_as_lapsed(opening) && !is_lapsed {
        // Its lapse was taken as settled, so the bonus comes back as new business.
        let held = Held { owed: Some(Owed::default()), ..Held::released(bonus, 1.0, opening_date) };
        (opening.held, opening.hold, opening.is_posted) = (Some(held), Hold::Resumed, true);
    }
}

fn check_stated_balance(product: &Product, policy: &Policy, dates: ValuationDates) -> Resolved<()> {
    let (opening, date) = (dates.opening, dates.date());
    let is_stated = policy.account.stated_value.is_some();
    if is_stated && !policy.opening.has_booked_reserve() && policy.issued < opening {
        reject!(
            Missing,
            OpeningReserve,
            "is needed beside account_value, or the gap between model and ledger would be shared as profit; give last year's balance",
            "در کنار اندوخته لازم است، وگرنه اختلاف مدل و دفاتر سود به حساب می‌آید؛ اندوخته سال قبل را بدهید"
        );
    }
    let exit = policy.exit_date();
    let is_known = if exit > date {
        is_stated || policy.issued > date
    } else {
        exit < opening || policy.opening.has_booked_reserve()
    };
    if product.is_unit_linked() && !is_known {
        let field = if exit > date { Field::AccountValue } else { Field::OpeningReserve };
        let reason = say!(
            "is needed for {}, whose balance goes by its fund's prices; fill it in, or give --ledger and --prices",
            "برای محصول {} که اندوخته‌اش به قیمت صندوق بستگی دارد لازم است؛ آن را پر کنید یا گردش حساب و قیمت‌ها را بدهید",
            product.name
        );
        return Err(Problem::new(Cause::Missing, field, reason));
    }
    Ok(())
}

fn brought_forward(
    entry: &Entry,
    product: &Product,
    policy: &Policy,
    last_valuation: Date,
) -> Resolved<Option<BroughtForward>> {
    // A row holds only one status, so the day on which a leaver's bills had stopped is lost. Its booked balance stands in.
    let computes_charges = product.conventions().is_some_and(|conventions| conventions.charges != Charging::Ledger);
    if let Some(booked) = policy.opening.reserve.filter(|_| computes_charges && policy.status_before_end().is_some())
        && policy.exit_date() > last_valuation
    {
        let drawn = policy.opening.closing().map_or(0, |closing| closing.drawn);
        return Ok(Some(BroughtForward { date: last_valuation, balance: (booked - drawn) as f64 }));
    }
    match (entry.number(Field::BroughtForward), entry.date(Field::BroughtForwardDate)) {
        (None | Some(0.0), None) => Ok(None),
        (Some(_), None) => Err(missing(Field::BroughtForwardDate)),
        (None, Some(_)) => Err(missing(Field::BroughtForward)),
        (_, Some(date)) if date > last_valuation => {
            reject!(
                Contradiction,
                BroughtForwardDate,
                "is after the opening valuation of {last_valuation}, so the year's flows would be hidden; give an earlier balance",
                "پس از ارزیابی ابتدای دوره، {last_valuation}، است و گردش دوره را پنهان می‌کند؛ مانده‌ای قدیمی‌تر بدهید"
            );
        }
        (_, Some(date)) if date < policy.issued => {
            reject!(
                Contradiction,
                BroughtForwardDate,
                "is before the issue date {}; correct one of them",
                "پیش از تاریخ شروع {} است؛ یکی از آن‌ها را اصلاح کنید",
                policy.issued
            );
        }
        // A balance from after an old policy's exit says nothing about it.
        (Some(balance), Some(date)) => {
            Ok(Some(BroughtForward { date, balance }).filter(|_| date < policy.last_run_until()))
        }
    }
}

/// `None` if the account is valued as it would be without a ledger.
fn recorded(entry: &Entry, product: &Product, policy: &Policy, found: Found) -> Resolved<Option<Box<Recorded>>> {
    let Found { recorded, has_rows, was_funded, unpriced, unreadable } = found;
    if let Some(index) = unreadable {
        return Err(Problem::new(
            Cause::Unreadable,
            None,
            say!("its ledger can't be read at {index}", "گردش حساب آن ناخوانا است: {index:#}"),
        ));
    }
    let (span, anniversary) = (recorded.span, policy.issued.add_months(12));
    let is_whole = was_funded || span.brought_forward.is_some() || anniversary > span.last_day;
    let unpriced = unpriced.into_iter().chain(recorded.first_unpriced_date(policy)).min();
    let ended_earlier = span.last_day < recorded.crediting.period.opening;
    if (!has_rows && policy.account.stated_value.is_some()) || (ended_earlier && (!is_whole || unpriced.is_some())) {
        return Ok(None);
    } else if !is_whole {
        let reason = say!(
            "the ledger has no premium or deposit for it before its first anniversary, {anniversary}; give its whole history, or its brought_forward and brought_forward_date",
            "گردش حساب پیش از نخستین سالگرد آن، {anniversary}، حق بیمه یا واریزی ندارد؛ همه سابقه آن، یا مانده منقول و تاریخ مانده منقول را بدهید"
        );
        return Err(Problem::new(Cause::LedgerIncomplete, None, reason));
    }
    match unpriced {
        None => Ok(Some(Box::new(recorded))),
        Some(_) if entry.fund.is_none() && product.fund.is_none() => Err(missing(Field::Fund)),
        Some(date) => {
            reject!(
                NoPrice,
                Fund,
                "has no price on or shortly before {date}; add one to the file given as --prices, or correct the fund's name",
                "در {date} یا اندکی پیش از آن قیمتی ندارد؛ قیمتی به فایل قیمت‌ها بیفزایید یا نام صندوق را اصلاح کنید"
            );
        }
    }
}
