//! The tables of technical reserves and of counts, against the rows of `policies`.

use crate::base::error::{InFile, Result};
use crate::base::money::Total;
use crate::base::names::Named;
use crate::engine::movement::census::Step;
use crate::engine::statutory::cession::part_of;
use crate::engine::statutory::{BookReserves, PolicyReserves, ReserveLine, Split, TechnicalReserves};
use crate::input::Parsed;
use crate::output::columns::{known, names_of};
use crate::output::frame::Frame;
use crate::output::tables::{policies, policy_movement, technical_reserves};
use crate::prior::stored::{StoredRow, StoredRun};

const COLUMNS: [&str; 8] = [
    "product",
    "ceded_share",
    "revalued_reserve",
    "waiver_reserve",
    "bonus",
    "premium_reserve",
    "future_premium",
    "ceded_reserve",
];

/// Term cover's risk is ceded in the same share as its reserve.
fn reserves_of(row: StoredRow, term_products: &[String]) -> Parsed<PolicyReserves> {
    let [product, ceded_share, revalued, waiver, bonus, premium_reserve, future_premium, ceded_reserve] =
        std::array::from_fn(|index| index);
    let share = row.float(ceded_share)?;
    let split = |column| row.rials(column).map(|amount| Split::new(amount, part_of(amount, share)));
    Ok(PolicyReserves {
        is_term_cover: term_products.iter().any(|name| *name == row.text(product)),
        revalued_reserve: Split::new(row.rials(revalued)?, row.rials(ceded_reserve)?),
        waiver_reserve: row.rials(waiver)?,
        bonus: row.rials(bonus)?,
        premium_reserve: split(premium_reserve)?,
        future_premium: split(future_premium)?,
    })
}

/// Draws the reserves up again, and holds both their table and their record in `run.json` against that.
pub fn compare_reserves(
    run: &StoredRun,
    recorded: &TechnicalReserves,
    unclaimed: Split,
    compare: &mut impl FnMut(&str, Total, Total),
) -> Result<()> {
    let mut book = BookReserves::default();
    book.unclaimed = unclaimed;
    run.for_each(policies::TABLE.name, &COLUMNS, |row| {
        book.add(reserves_of(row, &recorded.term_products)?);
        Ok(())
    })?;
    let rules = run
        .manifest
        .reserve_rules()
        .ok_or("its rules for the technical reserves are damaged; restore the file")
        .in_file(&run.folder)?;
    let fund = recorded.line(ReserveLine::ProfitSharing).map(|_| run.manifest.profit_sharing.closing_fund);
    let mut found = TechnicalReserves {
        opening: recorded.opening.clone(),
        ..TechnicalReserves::new(&book, fund, recorded.company.clone(), &rules)
    };
    // An earlier format has only the regulation's own lines.
    found.closing.retain(|line, _| line.article().is_some() || run.stores("bonus_drawn"));
    compare("term cover's prospective reserve", recorded.term_prospective, found.term_prospective);

    let measures = names_of(technical_reserves::MEASURES);
    let stored = run.frame(technical_reserves::TABLE.name, &["line"], measures.clone())?;
    let [recorded, found] = [recorded, &found].map(|reserves| technical_reserves::finish(reserves, Frame::default()));
    compare("the count of technical reserves", stored.rows.len() as Total, found.rows.len() as Total);
    for (index, frame) in [("the table's", &stored), ("the recorded", &recorded)] {
        for (row, found) in frame.rows.iter().zip(&found.rows) {
            for ((measure, &figure), &found) in measures.iter().zip(&row.sums).zip(&found.sums) {
                if known(figure).or(known(found)).is_some() {
                    compare(&format!("{index} {measure} {}", row.name()), figure, found);
                }
            }
        }
    }
    Ok(())
}

/// `of_product` gives the sum of a column of `policies` for a product.
pub fn compare_counts(
    run: &StoredRun,
    of_product: impl Fn(&str, &str) -> Total,
    compare: &mut impl FnMut(&str, Total, Total),
) -> Result<()> {
    let [keys, measures] = [policy_movement::KEYS, policy_movement::MEASURES].map(names_of);
    let counts = run.frame(policy_movement::TABLE.name, &keys, measures.iter().copied())?;
    for closing in counts.rows.iter().filter(|row| row.keys[1] == Step::Closing.name()) {
        let product = closing.name();
        let steps = counts.totals_of(|row| row.name() == product && row.keys != closing.keys);
        for ((&measure, &figure), steps) in measures.iter().zip(&closing.sums).zip(steps) {
            let column = if measure == "policies" { "running" } else { measure };
            compare(&format!("the closing {measure} of {product}"), figure, of_product(product, column));
            known(steps)
                .into_iter()
                .for_each(|sum| compare(&format!("the steps to the closing {measure} of {product}"), sum, figure));
        }
    }
    Ok(())
}
