//! A quote's premiums, its table of guaranteed values, and what is not guaranteed.

use super::terminal::{Layout, Sections, Shown, shown};
use crate::base::money::percent;
use crate::base::money::rials;
use crate::base::names::Named;
use crate::book::quote::Quoted;
use crate::engine::best_estimate::estimate::{Flow, PresentValues};
use crate::engine::illustration::IllustratedYear;
use crate::engine::priced::PricedPolicy;
use crate::engine::product::amounts::Amount;

/// What a quote says beyond its guarantees.
pub struct Outlook {
    /// For each total rate.
    pub illustrations: Vec<(f64, Vec<IllustratedYear>)>,
    /// Illustrations were asked for, but its product takes no part in profit.
    pub has_no_share: bool,
    pub present_values: Option<PresentValues>,
}

fn show_outlook(page: &mut Sections, outlook: &Outlook) {
    for (rate, years) in &outlook.illustrations {
        let mut rows = vec![shown!["year", "premiums paid", "bonus", "reserve", "surrender value", "death benefit"]];
        rows.extend((1usize..).zip(years).map(|(number, year)| {
            shown![number, year.premiums_paid, year.bonus, year.reserve, year.surrender_value, year.death_benefit]
        }));
        page.table(
            &format!(
                "NOT GUARANTEED: values with the bonus at each year's end, if a total rate of {} is always declared",
                percent(*rate)
            ),
            0,
            rows,
        );
    }
    if let Some(values) = outlook.present_values {
        let mut rows = vec![
            shown!["present value of the premiums", values.0[Flow::Premiums as usize]],
            shown!["best estimate", values.best_estimate()],
        ];
        rows.extend(values.profit_margin().map(|margin| shown!["profit margin", Shown::Ratio(margin)]));
        page.pairs("For the insurer: the profit at issue, on the best estimate's assumptions", rows);
    }
}

/// `priced` has each of `quotes` as it was priced.
pub fn show(quotes: &[Quoted], priced: &[PricedPolicy], outlooks: &[Outlook], layout: Layout) {
    let mut page = Sections::new(layout);
    let mut due_at_issue = 0;
    for ((priced, quote), outlook) in priced.iter().zip(quotes).zip(outlooks) {
        let (policy, figures) = (priced.policy, priced.figures(&priced.position()));
        let (terms, name) = (&policy.terms, &priced.product.name);
        due_at_issue += i128::from(figures.gross_premium + figures.waiver_premium);
        let bought =
            |amount: Amount| shown![format!("{} that it buys", amount.name()), rials(policy.amounts.stated(amount))];
        let mut rows = vec![shown![format!("gross premium, {}", policy.instalments.name()), figures.gross_premium]];
        rows.extend(quote.to_solve.map(bought));
        rows.extend(
            figures.net_premium.map(|premium| shown![format!("net premium, {}", terms.premiums.name()), premium]),
        );
        rows.extend(policy.payer_age.map(|_| shown!["waiver premium, single", figures.waiver_premium]));
        page.pairs(
            &format!(
                "{name} from {}, at age {} for {} years, on basis {}; in rials",
                policy.issued, terms.age, terms.term, priced.basis.name
            ),
            rows,
        );

        let projection = priced.projection(1.0);
        let mut rows = vec![shown![
            "year",
            "age",
            "instalment",
            "death benefit",
            "survival payments",
            "reserve",
            "surrender value",
        ]];
        rows[0].extend(figures.paid_up_benefit.map(|_| "paid-up benefit".into()));
        for year in 0..usize::from(terms.term) {
            let detail = priced.detail(year, 1.0);
            let amounts = [
                projection.instalments[year],
                detail.death_benefit,
                detail.survival_payments,
                projection.reserves(priced.basis.booked)[year].max(0.0),
                projection.surrender_values[year],
            ];
            let paid_up = figures
                .paid_up_benefit
                .map(|_| detail.paid_up_benefit.map_or(Shown::from(""), |benefit| rials(benefit).into()));
            rows.push(
                shown![year + 1, detail.age]
                    .into_iter()
                    .chain(amounts.map(|amount| rials(amount).into()))
                    .chain(paid_up)
                    .collect(),
            );
        }
        page.table("Guaranteed values at each year's end, before any profit share", 0, rows);
        show_outlook(&mut page, outlook);
        let no_share =
            outlook.has_no_share.then(|| "it takes no part in profit, so a total rate adds nothing".to_owned());
        let runs_out = priced
            .account_runs_out_in()
            .map(|year| format!("the account runs out in policy year {year}; raise the premium or lower the cover"));
        let notes: Vec<_> = quote
            .off_menu
            .iter()
            .chain(&quote.notes)
            .chain(&runs_out)
            .chain(&no_share)
            .map(|note| shown![note.as_str()])
            .collect();
        if !notes.is_empty() {
            page.pairs("Notes", notes);
        }
    }
    if quotes.len() > 1 {
        page.pairs(
            "The whole proposal",
            vec![shown![
                "due at issue",
                i64::try_from(due_at_issue).map_or_else(|_| Shown::from(due_at_issue.to_string()), Shown::from)
            ]],
        );
    }
}
