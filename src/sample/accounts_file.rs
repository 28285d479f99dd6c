//! A made-up accounts file that fits a book: its flows are the book's own, with an investment surplus on top.

use std::path::Path;

use crate::base::calendar::Date;
use crate::base::error::Result;
use crate::base::money::{Total, rials};
use crate::book::repeats::Repeats;
use crate::engine::movement::Line;
use crate::engine::priced::PricedPolicy;
use crate::job::Job;
use crate::job::options::{Book, Options};
use crate::run::ledger_pass::{Kept, read_ledger};
use crate::run::pipeline::in_order;
use crate::run::rows::{PricedRow, Rows};

/// The year's net premiums, outgo and technical interest, and the closing reserve.
fn flows(priced: &PricedPolicy) -> [Total; 4] {
    let position = priced.position();
    let exit = priced.exit(&position);
    let movement = priced.movement(&position, exit.as_ref());
    let sum = |lines: &[Line]| lines.iter().map(|&line| Total::from(rials(movement[line]))).sum::<Total>();
    let due_on_exit = exit.filter(|exit| !exit.is_late).map_or(0, |exit| exit.benefit + exit.bonus);
    let outgo = Total::from(due_on_exit) - sum(&[Line::Benefits, Line::Withdrawals]);
    let flows = [
        sum(&[Line::NewBusiness, Line::NetPremiums, Line::Deposits]),
        outgo,
        sum(&[Line::Interest]),
        position.reserve.into(),
    ];
    if position.participates { flows } else { [0; 4] }
}

pub fn matching(book: &Path, ledger: Option<&Path>, date: Date) -> Result<String> {
    let ledger = ledger.into_iter().map(Path::to_owned).collect();
    let options = Options::to_read(Book { books: vec![book.to_owned()], ledger, ..Book::default() }, date);
    let mut job = Job::load(&options)?;
    let pieces = job.listing.pieces();
    read_ledger(&mut job, Kept::In(&pieces))?;
    let (mut feed, mut totals) = (job.listing.feed(&pieces), [0; 4]);
    let add = |totals: &mut [Total; 4], more: [Total; 4]| {
        totals.iter_mut().zip(more).for_each(|(total, more)| *total += more)
    };
    in_order(
        || feed.next(),
        |(file, chunk)| {
            let (batch, mut totals) = (file.table.decode(chunk)?, [0; 4]);
            Rows::of(&job, file, &batch, &Repeats::default()).price_each(|PricedRow { priced, .. }, _| {
                add(&mut totals, priced.as_ref().map(flows).unwrap_or_default());
                Ok(())
            })?;
            Ok(totals)
        },
        |more| {
            add(&mut totals, more);
            Ok(())
        },
    )?;
    let [net_premiums, outgo, interest, reserves] = totals.map(|total| total.max(0));
    let premiums = net_premiums * 114 / 100;
    let per_mille = |rate: Total| premiums * rate / 1000;
    let lines = [
        ("premiums", premiums),
        ("reinsurance_commission", per_mille(6)),
        ("reinsurance_profit_commission", per_mille(2)),
        ("reinsurers_share_of_benefits", per_mille(18)),
        ("loan_fees", per_mille(4)),
        ("investment_income", interest + reserves * 8 / 100),
        ("commission_paid", per_mille(52)),
        ("benefits_paid", outgo),
        ("reinsurance_premiums", per_mille(30)),
        ("general_expenses", per_mille(80)),
        ("central_insurance_loan_fees", per_mille(1)),
    ];
    let mut text = format!(
        "# Made-up accounts for a made-up book, in rials.\nmethod = \"account\"\ndate = \"{date}\"\n\n[account]\n"
    );
    text.extend(lines.map(|(name, amount)| format!("{name} = {}\n", in_toml(amount))));
    let [income, expenses, commission] = [interest + reserves * 8 / 100, per_mille(84), per_mille(56)].map(in_toml);
    let results =
        format!("\n[results]\ninvestment_income = {income}\nexpenses = {expenses}\ncommission = {commission}\n");
    Ok(text + &reserves_table(premiums) + &results)
}

/// TOML's integers stop at 2^63.
fn in_toml(amount: Total) -> String {
    if i64::try_from(amount).is_ok() { amount.to_string() } else { format!("\"{amount}\"") }
}

/// The company's own figures, in proportion to its `premiums`.
fn reserves_table(premiums: Total) -> String {
    let per_mille = |rate: Total| in_toml(premiums * rate / 1000);
    let split = |gross, ceded| format!("{{ gross = {}, ceded = {} }}", per_mille(gross), per_mille(ceded));
    let keys = [
        ("retained_premiums", format!("[{}]", [980, 800, 650].map(per_mille).join(", "))),
        ("term_loss_ratio", "\"88%\"".to_owned()),
        ("term_reported_claims", split(5, 1)),
        ("term_unreported_share", "\"5%\"".to_owned()),
        ("term_returned_ratio", "\"2%\"".to_owned()),
        ("term_written_premium", split(10, 2)),
        ("opening_supplementary", per_mille(60)),
    ];
    keys.iter().fold("\n[reserves]\n".to_owned(), |text, (key, value)| format!("{text}{key} = {value}\n"))
}
