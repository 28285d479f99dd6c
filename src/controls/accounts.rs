//! The control `accounts`: the accounts file does not fit the book or the prior run.

use super::judge::{Evidence, Verdict, open_for, passed};
use super::watch::dues::Due;
use crate::base::message::{Message, SPACES, say};
use crate::base::money::{Total, grouped, percent};
use crate::engine::profit::profit_account::AccountLine;
use crate::engine::profit::statement::Statement;
use crate::output::manifest::{Input, Role};

/// The rials at stake, and what is wrong.
type Fault = (Total, Message);

pub fn judge(evidence: &Evidence) -> Verdict {
    if evidence.statement.method.is_none() {
        return passed("No profit is shared.");
    }
    let of_funds = (0..evidence.job.pools.all.len()).flat_map(|pool| faults_of(evidence, pool));
    let faults: Vec<Fault> = of_funds.chain(last_years_file(evidence)).collect();
    if faults.is_empty() {
        return passed("The accounts file's figures fit the book.");
    }
    let message = Message::joined(faults.iter().map(|(_, fault)| fault), SPACES);
    open_for(faults.iter().map(|(amount, _)| amount).sum(), message)
}

/// One fund's part of the evidence.
struct Fund<'a> {
    evidence: &'a Evidence<'a>,
    statement: &'a Statement,
    due: Due,
}

impl Fund<'_> {
    fn line(&self, line: AccountLine) -> Option<Total> {
        self.statement.lines.as_ref()?.get(&line).copied()
    }
}

fn faults_of(evidence: &Evidence, pool: usize) -> Vec<Fault> {
    let fund = &Fund { evidence, statement: evidence.statement_of(pool), due: evidence.watch.dues.of(pool) };
    let with_name = |(amount, fault): Fault| match evidence.job.pools.name(pool) {
        Some(name) => (amount, say!("The fund {name}: {fault}", "صندوق {name}: {fault:#}")),
        None => (amount, fault),
    };
    [odd_size(fund), odd_opening(fund), unpaid_benefits(fund)].into_iter().flatten().map(with_name).collect()
}

/// Figures so large or so small that their unit is in doubt.
fn odd_size(fund: &Fund) -> Option<Fault> {
    let faults: Vec<Fault> = [odd_premiums(fund), odd_income(fund), odd_return(fund), odd_declared_rate(fund)]
        .into_iter()
        .flatten()
        .collect();
    let found = Message::joined(faults.iter().map(|(_, fault)| fault), [". ", ". "]);
    let message = say!(
        "{found}. Check the accounts file's figures and its unit: a toman is ten rials.",
        "{found:#}. ارقام فایل حساب‌ها و واحد آن را بررسی کنید: هر تومان ده ریال است."
    );
    (!faults.is_empty()).then(|| (faults.iter().map(|(amount, _)| amount).sum(), message))
}

fn odd_opening(fund: &Fund) -> Option<Fault> {
    let stated = fund.statement.stated_opening_reserve.filter(|_| fund.evidence.job.prior.is_some())?;
    let computed = fund.statement.computed_opening_reserve?;
    let gap = (stated - computed).abs();
    let fault = say!(
        "The account's stated opening reserve is {} rials, but the prior run and the book give {}. Remove it, so that it is computed.",
        "ذخیره ابتدای دوره در حساب {} ریال نوشته شده، اما اجرای قبلی و پرتفوی {} ریال می‌دهد. آن را حذف کنید تا محاسبه شود.",
        grouped(stated),
        grouped(computed)
    );
    (gap as f64 > fund.evidence.bounds().opening_gap * computed as f64).then_some((gap, fault))
}

/// A leaver's reserve is released. If its claim is not debited, that reserve is shared out as profit.
fn unpaid_benefits(fund: &Fund) -> Option<Fault> {
    let (stated, due) = (fund.line(AccountLine::BenefitsPaid)?, fund.due.benefits);
    let fault = say!(
        "The account's benefits_paid are {} rials, but the participating policies' exits, annuities and withdrawals come to {}. Add the claims that are due and not yet paid.",
        "خسارت‌ها و مزایای پرداختی حساب {} ریال است، اما خاتمه‌ها، مستمری‌ها و برداشت‌های بیمه‌نامه‌های مشمول مشارکت {} ریال می‌شود. خسارت‌های سررسیدشده و پرداخت‌نشده را بیفزایید.",
        grouped(stated),
        grouped(due)
    );
    let moves = (fund.due.moved_out > 0).then(|| say!("Of that, {} went with policies that moved to another fund: debit it here, and add it to that fund's premiums.", "از این مبلغ {} ریال با بیمه‌نامه‌هایی به صندوقی دیگر رفته است: آن را در این حساب بدهکار کنید و به حق بیمه آن صندوق بیفزایید.", grouped(fund.due.moved_out)));
    let fault = Message::joined([fault].into_iter().chain(moves), SPACES);
    ((stated as f64) < fund.evidence.bounds().least_benefits * due as f64).then_some((due - stated, fault))
}

fn last_years_file(evidence: &Evidence) -> Option<Fault> {
    let job = evidence.job;
    let digest_in = |inputs: &[Input]| Some(inputs.iter().find(|input| input.role == Role::Accounts)?.digest.clone());
    let is_same = digest_in(&job.prior.as_ref()?.run.manifest.inputs)? == digest_in(evidence.inputs)?;
    let fault = say!(
        "The accounts file is the very one that the prior run used. Give this period's; if its figures are the same, add date = \"{}\" to it.",
        "فایل حساب‌ها همان فایل اجرای قبلی است. فایل این دوره را بدهید؛ اگر ارقام آن همان است، تاریخ {} را با کلید date در آن بنویسید.",
        job.dates.date()
    );
    (is_same && job.accounts_file.as_ref()?.date.is_none()).then_some((shared(evidence.statement), fault))
}

/// The pool and the leavers' shares.
fn shared(statement: &Statement) -> Total {
    statement.pool.unwrap_or(0) + statement.leavers_pool
}

fn odd_premiums(fund: &Fund) -> Option<Fault> {
    let bounds = fund.evidence.bounds();
    let (stated, due) = (fund.line(AccountLine::Premiums)?, fund.due.premiums);
    let fits = (bounds.least_premiums * due as f64..=bounds.most_premiums * due as f64).contains(&(stated as f64));
    let fault = say!(
        "The account's premiums are {} rials, but the book's participating policies were due to pay {}",
        "حق بیمه حساب {} ریال است، اما اقساط سررسیدشده بیمه‌نامه‌های مشمول مشارکت {} ریال",
        grouped(stated),
        grouped(due)
    );
    (!fits).then_some(((stated - due).abs(), fault))
}

fn odd_income(fund: &Fund) -> Option<Fault> {
    let bounds = fund.evidence.bounds();
    let income = fund.line(AccountLine::InvestmentIncome)?;
    let opening = fund.statement.computed_opening_reserve? + fund.statement.opening_fund;
    let mean = (opening + fund.line(AccountLine::ClosingReserve)?) / 2;
    let earned = |rate: f64| (fund.evidence.job.dates.earned_at(rate) * mean as f64).round() as Total;
    let [least, most] = [bounds.least_return, bounds.most_return].map(earned);
    let beyond = (least - income).max(income - most);
    let fault = say!(
        "The investment_income of {} rials is outside {} a year of the mean reserves, which are {}",
        "درآمد سرمایه‌گذاری {} ریال بیرون از بازه سالانه {:#} میانگین ذخایر، یعنی {} ریال، است",
        grouped(income),
        usual_returns(fund.evidence),
        grouped(mean)
    );
    (beyond > 0).then_some((beyond, fault))
}

fn odd_return(fund: &Fund) -> Option<Fault> {
    let (bounds, stated) = (fund.evidence.bounds(), fund.statement.investment_return?);
    let fault = say!(
        "The investment_return of {} is outside {}",
        "بازده سرمایه‌گذاری {} بیرون از بازه {:#} است",
        percent(stated),
        usual_returns(fund.evidence)
    );
    (!(bounds.least_return..=bounds.most_return).contains(&stated)).then_some((shared(fund.statement), fault))
}

fn odd_declared_rate(fund: &Fund) -> Option<Fault> {
    let declared = fund.statement.declared_rate?;
    let fault = say!(
        "The declared rate of {} is outside {}",
        "نرخ اعلامی {} بیرون از بازه {:#} است",
        percent(declared),
        usual_returns(fund.evidence)
    );
    (declared > fund.evidence.bounds().most_return).then_some((shared(fund.statement), fault))
}

fn usual_returns(evidence: &Evidence) -> Message {
    let bounds = evidence.bounds();
    say!("{} to {}", "{} تا {}", percent(bounds.least_return), percent(bounds.most_return))
}
