//! From a policy's rates and cash flows to its reserve.

use super::formula::{Formula, one};
use super::grid::{Cell, Grid, Style};
use crate::base::calendar::Date;
use crate::base::message::{Message, say};
use crate::engine::workings::{Amount, Chance, Instant, PolicyYear, Valuation};

/// The cells of one policy year.
struct Year {
    starts: Formula,
    rate: Formula,
    death_rate: Formula,
    /// These two are at its start.
    growth: Formula,
    alive: Formula,
}

/// The table of rates, which every other formula refers to.
pub struct Years(Vec<Year>);

/// The cells of an [`Instant`].
#[derive(Clone)]
pub struct When {
    year: usize,
    part: Formula,
}

impl Years {
    pub fn write(grid: &mut Grid, years: &[PolicyYear]) -> Self {
        grid.title(say!("Interest and mortality", "نرخ سود فنی و مرگ‌ومیر"));
        grid.headings([
            say!("policy year", "سال بیمه‌ای"),
            say!("years from issue", "سال از شروع"),
            say!("interest i", "نرخ سود"),
            say!("death rate q", "احتمال فوت"),
            say!("growth from issue", "رشد از شروع"),
            say!("alive at its start", "احتمال حیات در آغاز سال"),
        ]);
        let mut written: Vec<Year> = Vec::new();
        for (number, year) in (1..).zip(years) {
            grid.row(Message::new(number.to_string(), number.to_string()));
            let [starts, rate, death_rate] =
                [year.starts, year.rate, year.death_rate].map(|figure| grid.give(figure, Style::Ratio));
            let (growth, alive) = written.last().map_or((one(), one()), |last| {
                (
                    &last.growth * (one() + &last.rate).to_the(&starts - &last.starts),
                    &last.alive * (one() - &last.death_rate),
                )
            });
            let [growth, alive] = [growth, alive].map(|formula| grid.calculate(formula, Style::Ratio));
            written.push(Year { starts, rate, death_rate, growth, alive });
        }
        Self(written)
    }

    /// `U = U(year's start)·(1 + i)^part`.
    pub fn growth(&self, when: &When) -> Formula {
        &self.0[when.year].growth * (one() + &self.0[when.year].rate).to_the(&when.part)
    }

    pub fn since_issue(&self, when: &When) -> Formula {
        &self.0[when.year].starts + &when.part
    }

    /// Deaths are uniform within a year.
    fn alive(&self, when: &When) -> Formula {
        &self.0[when.year].alive * (one() - &when.part * &self.0[when.year].death_rate)
    }
}

impl When {
    /// Adds its policy year and its part of that to the last row.
    pub fn write(grid: &mut Grid, instant: Instant) -> Self {
        let number = (instant.year + 1).to_string();
        grid.push(Cell::Text(Message::new(&number, &number)));
        Self { year: instant.year, part: grid.give(instant.part, Style::Ratio) }
    }

    /// With its part of the year written into each formula.
    pub fn fixed(instant: Instant) -> Self {
        Self { year: instant.year, part: instant.part.into() }
    }

    /// The same as [`Self::write`], in a row of its own.
    pub fn named(grid: &mut Grid, label: Message, instant: Instant) -> Self {
        let number = instant.year + 1;
        let label = say!("{label}: years into policy year {number}", "{label:#}: کسر سپری‌شده از سال بیمه‌ای {number}");
        Self { year: instant.year, part: grid.given(label, instant.part, Style::Ratio) }
    }
}

/// The cells of one cash flow.
pub struct Flow {
    pub date: Option<Date>,
    pub what: Message,
    pub amount: Formula,
    pub when: When,
    pub value: Formula,
}

pub struct Reserve {
    /// Before the floor of 0.
    pub balance: Formula,
    pub booked: Formula,
    /// Those of its last valuation.
    pub flows: Vec<Flow>,
}

/// At the valuation: what 1 has grown to, or the price of a unit; and the chance of being alive.
struct Now {
    growth: Formula,
    alive: Formula,
}

fn write_flow(grid: &mut Grid, years: &Years, now: &Now, flow: Amount) -> Flow {
    let Amount { what, date, amount, time, chance, price } = flow;
    grid.row(what.clone());
    grid.push(date.map_or(Cell::Empty, |date| Cell::Text(Message::new(date.to_string(), date.to_string()))));
    let when = When::write(grid, time);
    let amount = grid.give(amount, Style::Money);
    let chance = match chance {
        Chance::Certain => one(),
        Chance::Alive(until) if until == time => years.alive(&when) / &now.alive,
        Chance::Alive(until) => years.alive(&When::fixed(until)) / &now.alive,
        Chance::Dies { from, until } => {
            let year = &years.0[from.year];
            &year.alive * &year.death_rate * (until - from.part) / &now.alive
        }
    };
    let chance = grid.calculate(chance, Style::Ratio);
    let then = match price {
        Some(price) => grid.give(price, Style::Money),
        None => grid.calculate(years.growth(&when), Style::Ratio),
    };
    let value = grid.calculate(&amount * chance * &now.growth / then, Style::Money);
    Flow { date, what, amount, when, value }
}

fn write_valuation(grid: &mut Grid, years: &Years, valuation: Valuation) -> (Formula, Vec<Flow>) {
    grid.title(say!(
        "Cash flows, each valued as amount × chance × growth now ÷ growth then",
        "جریان‌های نقدی؛ ارزش هر یک: مبلغ × احتمال × رشد اکنون ÷ رشد در زمان آن"
    ));
    let when = When::named(grid, say!("valued at", "زمان ارزیابی"), valuation.time);
    let growth = match valuation.price {
        Some(price) => grid.given(say!("unit price now", "قیمت واحد اکنون"), price, Style::Money),
        None => grid.calculated(say!("growth now", "رشد اکنون"), years.growth(&when), Style::Ratio),
    };
    let now = Now {
        growth,
        alive: grid.calculated(say!("alive now", "احتمال حیات اکنون"), years.alive(&when), Style::Ratio),
    };
    grid.headings([
        say!("cash flow", "جریان نقدی"),
        say!("date", "تاریخ"),
        say!("policy year", "سال بیمه‌ای"),
        say!("years into it", "کسر سال"),
        say!("amount", "مبلغ"),
        say!("chance", "احتمال"),
        if valuation.price.is_some() {
            say!("unit price then", "قیمت واحد در زمان آن")
        } else {
            say!("growth then", "رشد در زمان آن")
        },
        say!("value", "ارزش"),
    ]);
    let flows = Vec::from_iter(valuation.amounts.into_iter().map(|flow| write_flow(grid, years, &now, flow)));
    let values = Vec::from_iter(flows.iter().map(|flow| flow.value.clone()));
    (grid.calculated(say!("their sum", "جمع ارزش‌ها"), Formula::sum(&values), Style::Money), flows)
}

pub fn write(grid: &mut Grid, years: &Years, valuations: Vec<Valuation>) -> Reserve {
    let (mut parts, mut flows, is_interpolated) = (Vec::new(), Vec::new(), valuations.len() > 1);
    for valuation in valuations {
        let weight = valuation.weight;
        let sum;
        (sum, flows) = write_valuation(grid, years, valuation);
        parts.push(match is_interpolated {
            true => {
                sum * grid.given(say!("its weight in the interpolation", "وزن آن در درون‌یابی"), weight, Style::Ratio)
            }
            false => sum,
        });
    }
    grid.title(say!("The reserve", "ذخیره"));
    let balance = parts.into_iter().reduce(|sum, part| sum + part).unwrap_or(0.0.into());
    let balance = grid.calculated(say!("before rounding", "پیش از گرد کردن"), balance, Style::Money);
    let booked = grid.calculated(
        say!("reserve: rounded, and at least 0", "ذخیره: گردشده و دست‌کم صفر"),
        balance.at_least(0.0).rounded(),
        Style::Whole,
    );
    Reserve { balance, booked, flows }
}
