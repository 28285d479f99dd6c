//! `zakhireh explain`: one policy's figures with their workings, for an auditor to redo.

use super::terminal::{Layout, Sections, Shown, shown};
use crate::basis::timing::Timing;
use crate::book::compliance;
use crate::book::entry::Entry;
use crate::book::field::Field;
use crate::book::files::{BookFile, Piece};
use crate::book::findings::{self, Menus};
use crate::calendar::Time;
use crate::error::{Error, Result, fail};
use crate::input::batch::Batch;
use crate::input::cell::Cell;
use crate::input::empty;
use crate::input::words::Word;
use crate::money::{percent, rials};
use crate::run::job::Job;
use crate::run::reading::Reading;
use crate::run::rows::Rows;
use crate::valuation::contract::Standing;
use crate::valuation::projection::Projection;
use crate::valuation::valued::Valued;

use Shown::{Money, Ratio};

fn find<'a>(job: &'a Job, pieces: &'a [Piece], id: &str) -> Result<(BookFile<'a>, Batch, usize)> {
    let (mut found, mut places) = (None, Vec::new());
    let mut feed = job.listing.feed(pieces);
    while let Some((file, chunk)) = feed.next()? {
        let batch = file.table.decode(chunk)?;
        let wanted = file.column(Field::PolicyId).and_then(|column| column.id(Cell::Text(id)).ok());
        let has_id = |&row: &usize| file.id(&batch, row).is_some_and(|found| Some(&found) == wanted.as_ref());
        let rows: Vec<usize> = (0..batch.len()).filter(has_id).take(2).collect();
        places.extend(rows.iter().map(|&row| format!("{}, row {}", file.table.name, batch.number(row))));
        if let [first, second, ..] = &places[..] {
            fail!(
                "policy {id} is in the book more than once ({first}; {second}), so it is rejected; keep one of the rows"
            );
        }
        found = rows.first().map(|&row| (file, batch, row)).or(found);
    }
    found.ok_or_else(|| Error::Failed(format!("the book has no policy {id}; check the id, with any leading zeros")))
}

pub fn explain(job: &Job, id: &str, layout: Layout) -> Result<()> {
    let id = Cell::Text(empty::filled(id).unwrap_or(id))
        .id()
        .map_err(|reason| Error::Usage(format!("--policy {reason}")))?;
    let pieces = job.listing.pieces();
    let (file, batch, row) = find(job, &pieces, &id)?;
    // Only this policy's cells are read, so what the other rows could show must be looked for.
    file.table.notice();
    let reading = Reading::of(job)?;
    let (menus, mut page, mut problems) = (Menus::new(&job.catalogue), Sections::new(layout), Vec::new());
    Rows { range: row..row + 1, ..Rows::of(job, file, &batch, &[]) }.value(|admitted, valued, engine| {
        let valued = valued.map_err(|rejections| {
            let reasons: Vec<_> =
                rejections.iter().map(|problem| file.locate(&batch, row, problem).to_string()).collect();
            Error::Failed(format!("policy {id} is rejected: {}", reasons.join(". ")))
        })?;
        admitted.findings(job, &menus, &mut problems);
        findings::of_valuation(valued, &valued.position(), &mut problems);
        compliance::of_premium(engine, valued.policy, file.premium_step(), &mut problems);
        let public = file.columns().filter(|(field, _)| !field.is_personal());
        let stated = public
            .filter_map(|(field, column)| Some(shown![field.name(), batch.cell(row, column.place).filled()?.show()]));
        page.pairs(&format!("Policy {id}, from {}, row {}", file.table.name, batch.number(row)), stated.collect());
        let notes: Vec<_> = reading.notes().into_iter().map(|note| shown![note.file, note.note]).collect();
        if !notes.is_empty() {
            page.pairs("How the files were read", notes);
        }
        page.pairs("Basis and terms", basis(admitted.entry, valued));
        years(&mut page, valued);
        page.pairs("The premium", premium(valued));
        reserve(&mut page, job, valued);
        Ok(())
    })?;
    if !problems.is_empty() {
        page.pairs(
            "Findings",
            problems.iter().map(|problem| shown![problem.field.map_or("", Word::name), &*problem.reason]).collect(),
        );
    }
    Ok(())
}

fn basis(entry: &Entry, valued: &Valued) -> Vec<Vec<Shown>> {
    let (basis, terms) = (valued.basis, &valued.policy.terms);
    let why = match basis.issued_from {
        _ if entry.number(Field::Basis).is_some() => "the row names it".to_owned(),
        Some(from) if valued.offer.basis.is_none() => {
            format!("it is the latest to start ({from}) on or before the issue date {}", valued.policy.issued)
        }
        _ => "the product names it".to_owned(),
    };
    let interest = terms
        .technical_rate
        .map_or_else(|| basis.interest.to_string(), |rate| format!("{}, the row's technical_rate", percent(rate)));
    let extra = if terms.extra_mortality == 0.0 {
        String::new()
    } else {
        format!(", with each q times {}", 1.0 + terms.extra_mortality)
    };
    let age = if entry.number(Field::IssueAge).is_some() { "" } else { ", the nearest birthday" };
    vec![
        shown!["basis", format!("{}, because {why}", basis.name)],
        shown!["source", basis.source.as_str()],
        shown!["life table", format!("{}{extra}; deaths are uniform within a year", basis.table.name)],
        shown!["interest", interest],
        shown!["loadings", format!("{}, {}", basis.loadings.name, valued.contract().shape().loading.name())],
        shown!["age at issue x", format!("{}{age}", terms.age)],
        shown!["term n", terms.term.to_string()],
        shown!["premiums", format!("{}, for {} year(s)", terms.premiums.name(), terms.premium_term)],
    ]
}

fn years(page: &mut Sections, valued: &Valued) {
    let (contract, terms) = (valued.contract(), &valued.policy.terms);
    let (shape, values, mut projection) = (contract.shape(), valued.present_values(), Projection::default());
    let mut rows = vec![shown![
        "year",
        "age",
        "q",
        "interest",
        "discount to start",
        "alive at start",
        "death benefit",
        "survival payments",
        "gross premium"
    ]];
    rows[0].extend(values.iter().flat_map(|_| shown!["PV death", "PV survival", "PV premiums of 1", "PV charges"]));
    let (mut discount, mut alive) = (1.0, 1.0);
    for (year, &death_rate) in shape.death_rates().iter().enumerate() {
        let (rate, payments) = (shape.interest.in_year(year), contract.payments(Standing::InForce, year));
        let mut row = shown![
            year + 1,
            usize::from(terms.age) + year,
            Ratio(death_rate),
            Ratio(rate.rate),
            Ratio(discount),
            Ratio(alive)
        ];
        row.extend([payments.death, payments.survival, valued.year_premium(year)].map(Money));
        row.extend(values.iter().map(|values| &values[year]).flat_map(|value| {
            [
                Money(value.death_benefits),
                Money(value.survival_benefits),
                Ratio(value.premium_annuity),
                Money(value.charges),
            ]
        }));
        rows.push(row);
        (discount, alive) = (discount * rate.discount[12], alive * (1.0 - death_rate));
    }
    page.table("Each policy year, in force; present values are at issue, as priced", 0, rows);

    valued.project(1.0, &mut projection);
    let mut rows = vec![shown![
        "year",
        "net premiums",
        "interest",
        "cost of cover",
        "benefits due",
        "net reserve at end",
        "gross reserve at end",
        "surrender value"
    ]];
    for year in 0..usize::from(terms.term) {
        let flows = valued.year_flows(year);
        let amounts = [
            flows.premiums,
            flows.interest,
            flows.cover,
            flows.benefits,
            projection.net_reserves[year],
            projection.gross_reserves[year],
            projection.surrender_values[year],
        ];
        rows.push(shown![year + 1].into_iter().chain(amounts.map(Money)).collect());
    }
    page.table("The reserve from year to year", 0, rows);
}

fn premium(valued: &Valued) -> Vec<Vec<Shown>> {
    let figures = valued.figures(&valued.position());
    let mut rows: Vec<_> = valued
        .contract()
        .make_up()
        .into_iter()
        .map(|(name, value)| shown![name, if name.contains("of 1") { Ratio(value) } else { Money(value) }])
        .collect();
    rows.extend(
        valued.policy.insurability.then(|| shown!["guaranteed insurability", Money(valued.insurability_charge(0))]),
    );
    rows.push(shown!["gross premium in year 1", Money(valued.year_premium(0))]);
    rows.push(shown!["divided into instalments by", Ratio(valued.instalment_divisor(0))]);
    rows.extend(figures.net_premium.map(|premium| shown!["net_premium", premium]));
    rows.push(shown!["gross_premium", figures.gross_premium]);
    rows.extend(valued.policy.payer_age.map(|_| shown!["waiver_premium", figures.waiver_premium]));
    rows
}

fn timing(timing: Timing) -> String {
    match timing {
        Timing::Advance(per_year) => format!("{per_year} a year in advance"),
        Timing::Arrears(per_year) => format!("{per_year} a year in arrears"),
        Timing::DeathAtYearEnd => "end of the year of death".to_owned(),
        Timing::DeathAtMonthEnd => "end of the month of death".to_owned(),
        Timing::DeathAtMidYear => "middle of the year of death".to_owned(),
    }
}

fn reserve(page: &mut Sections, job: &Job, valued: &Valued) {
    let (now, position, standing) = (valued.now, valued.position(), valued.standing_at(valued.now));
    let (figures, year, streams) = (valued.figures(&position), now.whole_years(), valued.streams());
    let mut rows = vec![
        shown!["valued at the start of", job.options.valuation.date.next_day().to_string()],
        shown!["whole policy months", i64::from(now.months)],
        shown!["share of the running month", Ratio(now.fraction)],
        shown!["duration t", Ratio(now.years())],
        shown!["share of the running year s", Ratio(now.years() - year as f64)],
        shown!["this year's interest i", Ratio(valued.contract().shape().interest.in_year(year).rate)],
        shown!["status", valued.policy.status().name()],
        shown!["running", if position.running { "yes" } else { "no" }],
    ];
    let start = Time::of_years(year);
    if valued.offer.product.accumulates()
        && position.running
        && start < now
        && now < valued.end()
        && valued.policy.account_value.is_none()
    {
        let flows = valued.contract().flows(standing, start, now);
        let steps = [
            ("reserve at the last year end", valued.exact(standing, start).net),
            ("net premiums since", flows.premiums),
            ("interest since", flows.interest),
            ("cost of cover since", flows.cover),
        ];
        rows.extend(steps.map(|(name, amount)| shown![name, Money(amount)]));
    }
    page.pairs("The valuation date", rows);
    if !streams.is_empty() {
        let rows = streams.iter().map(|stream| {
            shown![
                stream.name,
                timing(stream.timing),
                Ratio(stream.death_rate),
                Money(stream.this_year),
                Money(stream.rest_of_year),
                Money(stream.at_year_end),
                Money(stream.value)
            ]
        });
        let heading = shown![
            "stream",
            "paid",
            "q",
            "this year",
            "A: rest of year, at its start",
            "B: at the year's end",
            "value at t"
        ];
        page.table(
            "The net reserve by stream: value at t = (A + B (1 - q) / (1 + i)) (1 + i)^s / (1 - s q)",
            2,
            [heading].into_iter().chain(rows).collect(),
        );
    }

    let mut rows = vec![shown!["exact net reserve", Money(valued.exact(standing, now).net)]];
    if let Some((last, next, share)) = valued.payment_dates_around(standing, now).filter(|_| !valued.is_waiting()) {
        rows.push(shown!["after the last payment date's flows", Money(valued.exact(standing, last.just_after()).net)]);
        rows.push(shown![
            "before the next payment date's",
            Money(valued.contract().reserves_ahead(standing, next, now).net)
        ]);
        rows.push(shown!["share of the way between them f", Ratio(share)]);
    }
    rows.extend([
        shown!["net_reserve", rials(position.reserves.net)],
        shown!["gross_reserve", rials(position.reserves.gross)],
        shown!["reserve", position.reserve],
        shown!["share paid on surrender", Ratio(valued.surrender_share(now))],
        shown!["surrender_value", figures.surrender_value],
        shown!["opening_reserve", position.opening_reserve],
        shown!["technical return r", Ratio(position.technical_return)],
        shown!["past bonus carried", position.carried],
    ]);
    rows.extend(valued.policy.payer_age.map(|_| shown!["waiver_reserve", figures.waiver_reserve]));
    page.pairs("The booked reserve: the net reserve, rounded, and at least 0", rows);
}
