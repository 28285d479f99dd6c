//! From a policy's reserve and flows to its share of the profit.

use super::formula::{Formula, one};
use super::grid::{Grid, Style};
use super::reserve::{Reserve, When, Years};
use crate::base::calendar::Date;
use crate::base::message::{Message, say};
use crate::engine::account::ledger::Transaction;
use crate::engine::priced::PricedPolicy;
use crate::engine::profit::excess::{bonus_in_base, opening_base};
use crate::engine::profit::method::{Base, Lent, MethodName, Sharing};
use crate::engine::profit::statement::Statement;
use crate::engine::reserve::position::Position;

/// What one policy's share is calculated from.
pub struct Sources<'a> {
    pub priced: &'a PricedPolicy<'a>,
    pub position: Position,
    /// Its ledger's.
    pub rows: &'a [(Date, Transaction, f64)],
    pub years: &'a Years,
    pub reserve: &'a Reserve,
    /// These two are its fund's.
    pub sharing: &'a Sharing,
    pub statement: &'a Statement,
}

/// The cells of the period.
struct Period {
    opening: When,
    closing: When,
    /// `r`.
    technical_return: Formula,
}

/// An amount of a daily base, with its `τ` and its technical growth.
struct DailyAmount {
    amount: Formula,
    years: Formula,
    growth: Formula,
}

impl Sources<'_> {
    fn period(&self, grid: &mut Grid) -> Period {
        let instant = |date| self.priced.instant_of_balance(date);
        let opening = When::named(grid, say!("the opening", "ابتدای دوره"), instant(self.priced.dates.opening_date()));
        let closing = When::named(grid, say!("the valuation", "پایان دوره"), instant(self.priced.dates.date()));
        let earned = self.years.growth(&closing) / self.years.growth(&opening) - 1.0;
        let technical_return = grid.calculated(say!("technical return r", "بازده فنی دوره"), earned, Style::Ratio);
        Period { opening, closing, technical_return }
    }

    fn less_loan(&self, grid: &mut Grid, amount: Formula) -> Formula {
        let loan = self.priced.policy.loan;
        let amount = match self.sharing.lent == Lent::NoShare && loan > 0.0 {
            true => {
                amount
                    - grid.given(say!("loan, which earns no share", "وام، که سهمی نمی‌گیرد"), loan.round(), Style::Whole)
            }
            false => amount,
        };
        grid.calculated(say!("base", "مبنای سهم"), amount.at_least(0.0), Style::Whole)
    }

    /// `reserve + carried`, after what a negative balance draws.
    fn closing_base(&self, grid: &mut Grid, period: &Period) -> Formula {
        let position = &self.position;
        let cash = grid.given(
            say!("bonus in cash, at the opening", "منافع نقدی ابتدای دوره"),
            position.past_shares.cash,
            Style::Money,
        );
        let others = position.carried - position.carried_cash + position.returned_bonus;
        let label = say!("additions, and any bonus that has come back", "ارزش افزایش سرمایه، و منافع بازگشتی");
        let others = grid.given(label, others as f64, Style::Whole);
        let carried = (cash * (one() + &period.technical_return)).rounded() + others;
        let carried = grid.calculated(say!("carried bonus", "منافع پیشین، با سود"), carried, Style::Whole);
        let reserve =
            if self.priced.product.is_account() { self.reserve.balance.rounded() } else { self.reserve.booked.clone() };
        self.less_loan(grid, reserve + carried)
    }

    fn opening_base(&self, grid: &mut Grid) -> Formula {
        let opening = opening_base(self.priced, &self.position) as f64;
        let opening =
            grid.given(say!("reserve and bonus at the opening", "ذخیره و منافع ابتدای دوره"), opening, Style::Whole);
        self.less_loan(grid, opening)
    }

    fn time_weighted_base(&self, grid: &mut Grid) -> Formula {
        let month_ends = self.priced.month_end_reserves(self.rows).into_iter().rev();
        let reserves =
            Vec::from_iter(month_ends.map(|(date, reserve)| {
                grid.given(say!("reserve on {date}", "ذخیره در {date}"), reserve, Style::Money)
            }));
        let mean = (Formula::sum(&reserves) / reserves.len() as f64).rounded();
        let mean = grid.calculated(say!("their mean", "میانگین آن‌ها"), mean, Style::Whole);
        let bonus = bonus_in_base(self.priced, &self.position) as f64;
        let bonus = grid.given(say!("bonus at the opening", "منافع ابتدای دوره"), bonus, Style::Whole);
        self.less_loan(grid, mean + bonus)
    }

    /// The loans and repayments of the period, after what was lent at its opening. Each is signed as it affects the base.
    fn lent(&self) -> Vec<(Message, Option<Date>, f64)> {
        let (opening, loan) = (self.priced.dates.opening_date(), self.priced.policy.loan);
        let rows = self.rows.iter().filter(|(_, kind, _)| matches!(kind, Transaction::Loan | Transaction::Repayment));
        let (before, since): (Vec<_>, Vec<_>) =
            rows.partition(|(date, ..)| (*date).max(self.priced.policy.issued) <= opening);
        let at_opening = match before.is_empty() && since.is_empty() {
            true => loan,
            false => before.iter().map(|(_, kind, amount)| -kind.sign() * amount).sum::<f64>().max(0.0),
        };
        let since = since.iter().map(|&(date, kind, amount)| (kind.in_statement(), Some(date), kind.sign() * amount));
        let all = [(say!("lent at the opening", "وام ابتدای دوره"), None, -at_opening)].into_iter().chain(since);
        all.filter(|&(.., amount)| self.sharing.lent == Lent::NoShare && amount != 0.0).collect()
    }

    /// A table of the amounts that earn by the day. `more` adds to each row, and returns the cell that is summed.
    fn daily_sum(
        &self,
        grid: &mut Grid,
        period: &Period,
        last: Message,
        more: impl Fn(&DailyAmount) -> Formula,
    ) -> Formula {
        let (opening, issued) = (self.priced.dates.opening_date(), self.priced.policy.issued);
        let dated = self.reserve.flows.iter().filter_map(|flow| Some((flow.date?, flow)));
        let (earlier, since): (Vec<_>, Vec<_>) = dated.partition(|&(date, _)| date.max(issued) <= opening);
        let earlier = Formula::sum(&Vec::from_iter(earlier.iter().map(|(_, flow)| flow.value.clone())));
        grid.headings([
            say!("by the day", "روزشمار"),
            say!("amount", "مبلغ"),
            say!("years", "مدت، به سال"),
            say!("technical growth", "رشد فنی"),
            last,
        ]);
        let mut cells = Vec::new();
        let mut add = |what: Message, amount: Formula, when: &When| {
            let amount = grid.calculated(what, amount, Style::Money);
            let years =
                grid.calculate(self.years.since_issue(&period.closing) - self.years.since_issue(when), Style::Ratio);
            let growth = grid.calculate(self.years.growth(&period.closing) / self.years.growth(when), Style::Ratio);
            cells.push(grid.calculate(more(&DailyAmount { amount, years, growth }), Style::Money));
        };
        add(
            say!("opening balance", "مانده ابتدای دوره"),
            earlier / (one() + &period.technical_return),
            &period.opening,
        );
        if self.sharing.has_own_shares() {
            add(say!("opening bonus", "منافع ابتدای دوره"), self.position.past_shares.cash.into(), &period.opening);
        }
        for (date, flow) in since {
            add(say!("{date} {}", "{date} {:#}", flow.what), flow.amount.clone(), &flow.when);
        }
        for (what, date, amount) in self.lent() {
            let when = date.map_or(period.opening.clone(), |date| When::fixed(self.priced.instant_at(date)));
            add(date.map_or(what.clone(), |date| say!("{date} {what}", "{date} {what:#}")), amount.into(), &when);
        }
        grid.calculated(say!("their sum", "جمع"), Formula::sum(&cells), Style::Money)
    }

    fn is_daily(&self, base: Base) -> bool {
        base == Base::Daily && self.priced.ledger().is_some()
    }

    /// What `rate` earns above technical interest, on a `base`.
    fn excess(&self, grid: &mut Grid, period: &Period, base: Base, rate: &Formula) -> Formula {
        if self.is_daily(base) {
            let earned = |daily: &DailyAmount| &daily.amount * ((one() + rate).to_the(&daily.years) - &daily.growth);
            return self.daily_sum(grid, period, say!("excess", "مازاد"), earned).at_least(0.0);
        }
        let length =
            grid.given(say!("the period, in years", "طول دوره، به سال"), self.priced.dates.years, Style::Ratio);
        let (amount, guaranteed) = match base {
            Base::Reserve => (self.opening_base(grid), period.technical_return.clone()),
            Base::TimeWeighted | Base::Daily => {
                let in_force = self.years.since_issue(&period.closing) - self.years.since_issue(&period.opening);
                let over_period = match in_force.value > 0.0 {
                    true => (one() + &period.technical_return).to_the(&length / in_force) - 1.0,
                    false => 0.0.into(),
                };
                let over_period = grid.calculated(
                    say!("r over a whole period", "بازده فنی برای تمام دوره"),
                    over_period,
                    Style::Ratio,
                );
                (self.time_weighted_base(grid), over_period)
            }
        };
        let margin = ((one() + rate).to_the(length) - 1.0 - guaranteed).at_least(0.0);
        grid.calculated(say!("excess", "مازاد"), margin * amount, Style::Money)
    }

    /// Its legal share, its share at the declared rate, or the greater of the two.
    fn own_share(&self, grid: &mut Grid, period: &Period) -> Formula {
        let legal = self.sharing.legal_return().map(|earned| {
            let earned = grid.given(say!("investment return R", "بازده سرمایه‌گذاری"), earned, Style::Ratio);
            let share =
                grid.given(say!("policyholders' share", "درصد سهم بیمه‌گذاران"), self.sharing.share, Style::Ratio);
            let excess = self.excess(grid, period, self.sharing.base, &earned);
            grid.calculated(
                say!("legal share, rounded up", "سهم قانونی، گردشده به بالا"),
                (share * excess).rounded_up(),
                Style::Whole,
            )
        });
        let declared = self.sharing.rate().map(|rate| {
            let rate = grid.given(say!("declared rate D", "نرخ کل اعلامی"), rate, Style::Ratio);
            let excess = self.excess(grid, period, self.sharing.cost_base, &rate);
            grid.calculated(
                say!("share at that rate, rounded up", "سهم با این نرخ، گردشده به بالا"),
                excess.rounded_up(),
                Style::Whole,
            )
        });
        legal.into_iter().chain(declared).reduce(|legal, declared| declared.at_least(legal)).unwrap_or(0.0.into())
    }

    /// `declared · base / Σ bases`. The run gives the odd rials to the largest remainders, so it may differ by one.
    fn part_of_pool(&self, grid: &mut Grid, period: &Period) -> Formula {
        let base = match self.sharing.base {
            _ if self.sharing.revalues() => self.reserve.booked.clone(),
            base if self.is_daily(base) => {
                let mean = self.daily_sum(grid, period, say!("amount × years", "مبلغ × مدت"), |daily| {
                    &daily.amount * &daily.years
                });
                let bonus = bonus_in_base(self.priced, &self.position) as f64;
                let bonus = grid.given(say!("bonus at the opening", "منافع ابتدای دوره"), bonus, Style::Whole);
                grid.calculated(say!("base", "مبنای سهم"), (mean.rounded() + bonus).at_least(0.0), Style::Whole)
            }
            Base::Reserve if self.sharing.method_name() == MethodName::Account => self.closing_base(grid, period),
            _ => self.time_weighted_base(grid),
        };
        let declared = grid.given(
            say!("shared among all", "مبلغ تقسیم‌شده میان همه"),
            self.statement.declared as f64,
            Style::Whole,
        );
        let total =
            grid.given(say!("all their bases", "جمع مبنای همه"), self.statement.total_base.max(1) as f64, Style::Whole);
        (declared * base / total).rounded()
    }
}

/// `sources` is `None` if its fund shares nothing.
pub fn write(grid: &mut Grid, sources: Option<Sources>) -> Formula {
    grid.title(say!("The share of the profit", "سهم از منافع"));
    let has_share = |sources: &Sources| {
        let position = &sources.position;
        position.participates && position.running && !position.is_suspended && sources.statement.pool.is_some()
    };
    let share = match sources.filter(has_share) {
        Some(sources) => {
            let period = sources.period(grid);
            if sources.sharing.has_own_shares() {
                sources.own_share(grid, &period)
            } else {
                sources.part_of_pool(grid, &period)
            }
        }
        None => {
            grid.row(say!(
                "It has none: it takes no part, has ended or is suspended; or nothing was declared.",
                "سهمی ندارد: مشمول نیست، خاتمه یافته یا معلق است؛ یا منافعی اعلام نشده است."
            ));
            0.0.into()
        }
    };
    grid.calculated(say!("profit share", "سهم از منافع"), share, Style::Whole)
}
