//! One policy's figures with their workings, for an auditor to redo.

mod endorsements;
mod ledger;
mod months;
mod statutory;
mod year;

use Shown::{Money, Ratio};

use super::terminal::{Sections, Shown, shown};
use crate::base::calendar::Time;
use crate::base::money::{percent, rials};
use crate::base::names::Named;
use crate::book::entry::Entry;
use crate::book::field::Field;
use crate::book::files::BookFile;
use crate::book::problem::Problem;
use crate::engine::account::recomputation::{SideRow, TracedFlow};
use crate::engine::basis::Booked;
use crate::engine::basis::timing::Timing;
use crate::engine::best_estimate::estimate::Estimate;
use crate::engine::contract::PolicyState;
use crate::engine::priced::PricedPolicy;
use crate::engine::scenarios::Values;
use crate::engine::trace::{MakeUp, Stream};
use crate::input::batch::Batch;
use crate::output::manifest::Note;

pub struct Trace<'a> {
    /// Where the policy is in the book.
    pub file: BookFile<'a>,
    pub batch: &'a Batch,
    pub row: usize,
    pub entry: &'a Entry<'a>,
    pub priced: &'a PricedPolicy<'a>,
    pub notes: Vec<Note>,
    /// Of an account that a ledger gives.
    pub flows: Vec<TracedFlow>,
    pub side_rows: Vec<SideRow>,
    pub estimate: Option<&'a Estimate>,
    pub scenarios: &'a [(&'a str, Values)],
    pub findings: &'a [Problem<'a>],
    /// If it is traced from a run.
    pub sheet: Option<&'a super::audit::Sheet>,
}

impl Trace<'_> {
    pub fn show(self, page: &mut Sections) {
        let Self { file, batch, row, entry, priced, .. } = self;

        let public = file.columns().filter(|(field, _)| !field.is_personal());
        let stated = public
            .filter_map(|(field, column)| Some(shown![field.name(), batch.cell(row, column.index).filled()?.show()]));
        let id = entry.id.as_deref().unwrap_or_default();
        page.pairs(&format!("Policy {id}, from {}, row {}", file.table.name, batch.number(row)), stated.collect());
        if !self.notes.is_empty() {
            page.pairs(
                "How the files were read",
                self.notes.into_iter().map(|note| shown![note.file, note.note]).collect(),
            );
        }
        page.pairs("Basis and terms", basis(entry, priced));
        endorsements::show(page, priced.policy);
        priced_years(page, priced);
        reserve_by_year(page, priced);
        page.pairs("The premium", premium(priced));
        valuation_date(page, priced);
        streams(page, priced);
        priced.ledger().into_iter().for_each(|year| ledger::show(page, year, &self.flows));
        ledger::show_beside(page, &self.side_rows);
        booked_reserve(page, priced);
        statutory::show(page, priced);
        year::show(page, priced);
        if let Some([share, checks]) = self.sheet.map(super::audit::Sheet::share_and_checks) {
            page.table("This year's profit share", 1, share);
            page.table("Against the run", 1, checks);
        }
        self.estimate.into_iter().for_each(|estimate| months::show(page, estimate));
        months::show_scenarios(page, self.scenarios);
        if !self.findings.is_empty() {
            let line = |finding: &Problem| shown![finding.field.map_or("", Named::name), &*finding.reason.english];
            page.pairs("Findings", self.findings.iter().map(line).collect());
        }
    }
}

fn basis(entry: &Entry, priced: &PricedPolicy) -> Vec<Vec<Shown>> {
    let (basis, terms) = (priced.basis, &priced.policy.terms);
    let why = match basis.issued_from {
        _ if entry.number(Field::Basis).is_some() => "the row names it".to_owned(),
        Some(from) if priced.product.basis.is_none() => {
            format!("it is the latest to start ({from}) on or before the issue date {}", priced.policy.issued)
        }
        _ => "the product names it".to_owned(),
    };
    let interest = terms
        .technical_rate
        .map_or_else(|| basis.interest.to_string(), |rate| format!("{}, the row's technical_rate", percent(rate)));
    let extra = if terms.extra_mortality == 0.0 {
        String::new()
    } else {
        format!(", with each q times {}", terms.mortality_factor())
    };
    let table = priced.catalogue.table(terms);
    let select = if table.is_select() { ", select" } else { "" };
    let shift = if terms.age_shift > 0 { format!(", entered at age {}", terms.rated_age()) } else { String::new() };
    let age = if entry.number(Field::IssueAge).is_some() { "" } else { ", the nearest birthday" };
    vec![
        shown!["basis", format!("{}, because {why}", basis.name)],
        shown!["source", &*basis.source.english],
        shown!["life table", format!("{}{select}{shift}{extra}; deaths are uniform within a year", table.name)],
        shown!["interest", interest],
        shown!["loadings", format!("{}, {}", basis.loadings.name, priced.unit().loading.name())],
        shown!["age at issue x", format!("{}{age}", terms.age)],
        shown!["term n", terms.term.to_string()],
        shown!["premiums", format!("{}, for {} year(s)", terms.premiums.name(), terms.premium_term)],
    ]
}

fn priced_years(page: &mut Sections, priced: &PricedPolicy) {
    let (contract, terms) = (priced.contract(), &priced.policy.terms);
    let values = priced.present_values();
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
    for (year, &death_rate) in priced.unit().rates.death_rates.iter().enumerate() {
        let (rate, payments) = (priced.rate(year), contract.payments(PolicyState::InForce, year));
        let mut row = shown![
            year + 1,
            usize::from(terms.age) + year,
            Ratio(death_rate),
            Ratio(rate.rate),
            Ratio(discount),
            Ratio(alive)
        ];
        row.extend([payments.death, payments.survival, priced.year_premium(year)].map(Money));
        row.extend(values.iter().map(|values| &values[year]).flat_map(|value| {
            [
                Money(value.death_benefits),
                Money(value.survival_benefits),
                Ratio(value.premium_annuity),
                Money(value.charges),
            ]
        }));
        rows.push(row);
        (discount, alive) = (discount * rate.year_discount(), alive * (1.0 - death_rate));
    }
    page.table("Each policy year, in force; present values are at issue, as priced", 0, rows);
}

fn reserve_by_year(page: &mut Sections, priced: &PricedPolicy) {
    let projection = priced.projection(1.0);
    let other = if priced.basis.booked == Booked::Net { Booked::Gross } else { Booked::Net };
    let mut rows = vec![shown![
        "year",
        "net premiums",
        "interest",
        "cost of cover",
        "benefits due",
        format!("{} reserve at end", priced.basis.booked.name()),
        format!("{} reserve at end", other.name()),
        "surrender value"
    ]];
    // The running year of a ledger account is partly the ledger's, and has no flows by the model.
    let is_modelled = |&year: &usize| priced.ledger().is_none() || Time::of_years(year) >= priced.times.now;
    for year in priced.projected_years().filter(is_modelled) {
        let flows = priced.year_flows(year);
        let amounts = [
            flows.premiums,
            flows.interest,
            flows.cover,
            flows.benefits,
            projection.reserves(priced.basis.booked)[year],
            projection.reserves(other)[year],
            projection.surrender_values[year],
        ];
        rows.push(shown![year + 1].into_iter().chain(amounts.map(Money)).collect());
    }
    page.table("The reserve from year to year", 0, rows);
}

fn make_up(make_up: MakeUp) -> Vec<Vec<Shown>> {
    match make_up {
        MakeUp::Prospective {
            benefits,
            annuity,
            capital,
            commission,
            net_premium,
            for_premium_charges,
            for_capital_charges,
            for_commission,
            for_other_charges,
        } => [
            shown!["PV of benefits at issue", Money(benefits)],
            shown!["PV of premiums of 1 a year", Ratio(annuity)],
            shown!["capital K", Money(capital)],
            shown!["initial commission C", Money(commission)],
            shown!["net premium a year", Money(net_premium)],
            shown!["plus charges on the premium", Money(for_premium_charges)],
            shown!["plus charges on the capital", Money(for_capital_charges)],
            shown!["plus initial commission", Money(for_commission)],
        ]
        .into_iter()
        .chain((for_other_charges != 0.0).then(|| shown!["plus the other listed charges", Money(for_other_charges)]))
        .collect(),
        MakeUp::Account { capital, commission, credited, premium_charges, other_charges } => vec![
            shown!["capital K", Money(capital)],
            shown!["initial commission C", Money(commission)],
            shown!["credited to the account in year 1", Money(credited)],
            shown!["plus charges on the premium", Money(premium_charges)],
            shown!["plus charges on the capital, initial commission and riders", Money(other_charges)],
        ],
        MakeUp::Scheme { salary, for_capital, for_term_cover, for_expenses } => vec![
            shown!["salary in year 1", Money(salary)],
            shown!["forms capital", Money(for_capital)],
            shown!["plus buys term cover", Money(for_term_cover)],
            shown!["plus expenses", Money(for_expenses)],
        ],
    }
}

fn premium(priced: &PricedPolicy) -> Vec<Vec<Shown>> {
    let figures = priced.figures(&priced.position());
    let mut rows = make_up(priced.make_up());
    rows.extend(
        priced.policy.insurability.then(|| shown!["guaranteed insurability", Money(priced.insurability_charge(0))]),
    );
    rows.push(shown!["gross premium in year 1", Money(priced.year_premium(0))]);
    rows.push(shown!["divided into instalments by", Ratio(priced.instalment_divisor(0))]);
    rows.extend(figures.net_premium.map(|premium| shown!["net_premium", premium]));
    rows.push(shown!["gross_premium", figures.gross_premium]);
    rows.extend(priced.policy.payer_age.map(|_| shown!["waiver_premium", figures.waiver_premium]));
    rows
}

fn timing(timing: Timing) -> String {
    match timing.per_year() {
        Some(per_year) if timing.is_in_arrears() => format!("{per_year} a year in arrears"),
        Some(per_year) => format!("{per_year} a year in advance"),
        None if timing == Timing::DeathAtYearEnd => "end of the year of death".to_owned(),
        None if timing == Timing::DeathAtMonthEnd => "end of the month of death".to_owned(),
        None => "middle of the year of death".to_owned(),
    }
}

fn valuation_date(page: &mut Sections, priced: &PricedPolicy) {
    let now = priced.times.now;
    let state = priced.state();
    let is_running = priced.position().running;
    let year = now.whole_years();
    let mut rows = vec![
        shown!["valued at the start of", priced.dates.closing.to_string()],
        shown!["whole policy months", i64::from(now.months)],
        shown!["share of the running month", Ratio(now.fraction)],
        shown!["duration t", Ratio(now.years())],
        shown!["share of the running year s", Ratio(now.years() - year as f64)],
        shown!["this year's interest i", Ratio(priced.rate(year).rate)],
        shown!["status", priced.policy.status().name()],
        shown!["running", if is_running { "yes" } else { "no" }],
    ];
    let year_start = Time::of_years(year);
    let is_within_a_year = is_running && year_start < now && now < priced.end();
    if priced.product.accumulates() && is_within_a_year && !priced.policy.account.is_real() {
        let flows = priced.contract().flows(state, year_start, now);
        rows.extend([
            shown!["reserve at the last year end", Money(priced.exact_reserves(state, year_start).net)],
            shown!["net premiums since", Money(flows.premiums)],
            shown!["interest since", Money(flows.interest)],
            shown!["cost of cover since", Money(flows.cover)],
        ]);
    }
    page.pairs("The valuation date", rows);
}

fn stream_name(stream: &Stream, booked: Booked) -> &'static str {
    match () {
        _ if stream.role.is_charge() => "charges",
        _ if !stream.role.is_benefit() && booked == Booked::Net => "net premiums",
        _ if !stream.role.is_benefit() => "premiums",
        _ if stream.timing.is_on_death() => "death benefit",
        _ if stream.is_guaranteed => "guaranteed payments",
        _ => "survival payments",
    }
}

fn streams(page: &mut Sections, priced: &PricedPolicy) {
    let streams = priced.streams();
    if streams.is_empty() {
        return;
    }
    let mut rows = vec![shown![
        "stream",
        "paid",
        "q",
        "this year",
        "A: rest of year, at its start",
        "B: at the year's end",
        "value at t"
    ]];
    for stream in &streams {
        let mut row = shown![stream_name(stream, priced.basis.booked), timing(stream.timing), Ratio(stream.death_rate)];
        row.extend([stream.this_year, stream.rest_of_year, stream.at_year_end, stream.value].map(Money));
        rows.push(row);
    }
    let formula = "value at t = (A + B (1 - q) / (1 + i)) (1 + i)^s / (1 - s q)";
    page.table(&format!("The {} reserve by stream: {formula}", priced.basis.booked.name()), 2, rows);
}

fn booked_reserve(page: &mut Sections, priced: &PricedPolicy) {
    let position = priced.position();
    let figures = priced.figures(&position);
    let (booked, exact) = (priced.basis.booked.name(), priced.exact_reserves(priced.state(), priced.times.now));
    let mut rows = vec![shown![format!("exact {booked} reserve"), Money(exact.booked)]];
    if let Some(interpolated) = priced.interpolated() {
        rows.push(shown!["after the last payment date's flows", Money(interpolated.after_last.booked)]);
        rows.push(shown!["before the next payment date's", Money(interpolated.before_next.booked)]);
        rows.push(shown!["share of the way between them f", Ratio(interpolated.dates.elapsed)]);
    }
    rows.extend([
        shown!["net_reserve", rials(position.reserves.net)],
        shown!["gross_reserve", rials(position.reserves.gross)],
    ]);
    rows.extend(priced.catalogue.has_zillmer.then(|| shown!["zillmer_reserve", rials(position.reserves.zillmer)]));
    rows.extend([
        shown!["reserve", position.reserve],
        shown!["share paid on surrender", Ratio(priced.surrender_share())],
        shown!["surrender_value", figures.surrender_value],
        shown!["opening_reserve", position.opening_reserve],
        shown!["technical return r", Ratio(position.technical_return.total)],
    ]);
    if position.drawn > 0 {
        rows.push(shown!["balance A", rials(position.reserves.booked)]);
        rows.push(shown!["carried bonus C", position.carried_before_drawing()]);
        rows.push(shown!["bonus_drawn = min(C, -A)", position.drawn]);
    }
    rows.extend((priced.policy.loan > 0.0).then(|| shown!["loan", rials(priced.policy.loan)]));
    rows.extend([
        shown!["past bonus carried", position.carried],
        shown!["cover, before this year's share", priced.cover(&position, 1.0, position.additions)],
    ]);
    rows.extend(priced.policy.payer_age.map(|_| shown!["waiver_reserve", figures.waiver_reserve]));
    page.pairs(&format!("The booked reserve: the {booked} reserve, rounded, and at least 0"), rows);
}
