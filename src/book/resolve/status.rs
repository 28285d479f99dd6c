//! A row's status and its date, and what those do to the money that is held for it.

use super::Resolver;
use super::reject::{Resolved, reject};
use crate::base::calendar::Date;
use crate::book::entry::Entry;
use crate::book::field::Field;
use crate::book::problem::{Cause, Problem};
use crate::engine::policy::Policy;
use crate::engine::policy::held::Owed;
use crate::engine::policy::opening::{Hold, Opening, Past, Stage, Stated};
use crate::engine::policy::status::{Change, Status};
use crate::engine::product::definition::Product;
use crate::input::words::Word;

impl Resolver<'_> {
    /// Sets the policy's status, and what becomes of anything that is held for it.
    pub(super) fn set_status(&self, entry: &Entry, product: &Product, policy: &mut Policy) -> Resolved<()> {
        if let Some(status) = entry.word::<Status>(Field::Status).filter(|&status| status != Status::InForce) {
            let date = self.status_date(entry, product, policy, status)?;
            policy.change = Some(Change { status, date }).filter(|_| date < self.dates.closing);
        }
        if policy.issued < self.dates.closing {
            take_up_held(policy, self.dates.opening, entry.date(Field::StatusDate));
        }
        Ok(())
    }

    /// The day on which a policy without a `status_date` is taken to have ended, if its opening reserve is known.
    fn assumed_end(&self, status: Status, product: &Product, policy: &mut Policy) -> Option<Date> {
        let opening = &policy.opening;
        let is_held_lapse = status == Status::Lapsed && opening.owed().is_some_and(|owed| owed.lapsed_on.is_some());
        let had_ended = is_held_lapse || opening.closing().is_some_and(|closing| closing.booking.status == status);
        if !status.has_ended() || !(opening.has_booked_reserve() || had_ended) {
            None
        } else if status == Status::Matured {
            Some(policy.maturity().min(self.dates.date()))
        } else if had_ended {
            Some(self.dates.opening_date().max(policy.issued))
        } else {
            // The engine refuses it if anything else that is due depends on the day.
            policy.is_undated = true;
            let has_share = self.shares_with_leavers && product.participates() && status != Status::Lapsed;
            (!has_share).then(|| self.dates.date())
        }
    }

    fn status_date(&self, entry: &Entry, product: &Product, policy: &mut Policy, status: Status) -> Resolved<Date> {
        let Some(date) = entry.date(Field::StatusDate).or_else(|| self.assumed_end(status, product, policy)) else {
            reject!(
                Missing,
                StatusDate,
                "is empty, and the status is {}; give the first day of that status",
                "خالی است و وضعیت «{:#}» است؛ نخستین روز این وضعیت را بنویسید",
                status.in_words()
            );
        };
        let (issued, maturity) = (policy.issued, policy.maturity());
        if date < issued {
            reject!(
                Contradiction,
                StatusDate,
                "{date} is before the issue date {issued}; correct one of them",
                "{date} پیش از تاریخ شروع {issued} است؛ یکی از آن‌ها را اصلاح کنید"
            );
        } else if status == Status::Waived && product.accumulates() {
            reject!(
                Contradiction,
                Status,
                "{} has no fixed benefits to reserve when premiums are waived; keep it in_force or make it paid_up",
                "محصول {} تعهد ثابتی ندارد که هنگام معافیت ذخیره شود؛ آن را جاری بگذارید یا مخفف کنید",
                product.name
            );
        } else if status == Status::Matured && date < maturity.add_months(-1) {
            reject!(
                Contradiction,
                Status,
                "the policy can't have matured on {date}, since its term runs until {maturity}; make it surrendered or lapsed, or correct the term",
                "بیمه‌نامه نمی‌تواند در {date} سررسید شده باشد، چون مدت آن تا {maturity} است؛ وضعیت آن را بازخرید یا فسخ کنید یا مدت را اصلاح کنید"
            );
        } else if status == Status::Matured && date.next_day() == maturity {
            // Exports often date a maturity on the last day of cover.
            policy.account.matures_early = Some(date);
            return Ok(maturity);
        }
        Ok(date)
    }
}

/// Whether a policy that had lapsed has not run since, by today's row. `lapsed_on` is known if money is owed.
fn is_still_lapsed(status: Status, stated_date: Option<Date>, lapsed_on: Option<Date>, first_day: Date) -> bool {
    match (status, stated_date.zip(lapsed_on)) {
        (Status::InForce | Status::PaidUp | Status::Waived, _) => false,
        // It was revived, and has lapsed again.
        (Status::Lapsed, Some((date, lapsed_on))) => date <= lapsed_on || date < first_day,
        // An exit from before the lapse shows that the lapse was wrong.
        (_, Some((date, lapsed_on))) => date >= lapsed_on,
        (_, None) => true,
    }
}

fn take_up_held(policy: &mut Policy, first_day: Date, stated_date: Option<Date>) {
    let (status, opening) = (policy.status(), &mut policy.opening);
    let owed = opening.owed();
    let had_lapsed = match owed {
        Some(owed) => owed.lapsed_on.is_some(),
        None => status != Status::Lapsed && was_booked_as_lapsed(opening),
    };
    if had_lapsed && is_still_lapsed(status, stated_date, owed.and_then(|owed| owed.lapsed_on), first_day) {
        reopen(opening, Hold::Stands, Owed::default());
    } else if let Some(owed) = owed {
        reopen(opening, Hold::Resumed, owed);
    }
}

pub(super) fn was_booked_as_lapsed(opening: &Opening) -> bool {
    opening
        .closing()
        .is_some_and(|closing| (closing.booking.status, closing.booking.stage) == (Status::Lapsed, Stage::Ended))
}

/// The `figures` replace the opening reserve and bonus, whatever the book or the prior run's row has.
fn reopen(opening: &mut Opening, hold: Hold, figures: Owed) {
    let (reserve, bonus) = (figures.value, figures.bonus);
    *opening = Opening {
        reserve: Some(reserve),
        bonus,
        cash_bonus: bonus,
        additions: 0.0,
        stated: Stated::default(),
        hold,
        ..*opening
    };
    if let Past::Valued(closing) = &mut opening.past {
        (closing.reserve, closing.bonus, closing.cash_bonus, closing.additions) = (reserve, bonus, bonus, 0.0);
        closing.revaluation = opening.revaluation;
    }
}
