//! A row for each policy year of each policy that is running or yet to start.

use std::ops::Range;

use crate::base::money::rials;
use crate::engine::reserve::projection::{Projection, YearDetail};
use crate::output::columns::{Column, Heading, Kind, Repeated, columns};
use crate::output::outcome::{Outcome, Scope};
use crate::output::table::{Contents, Listing, Table};

pub const TABLE: Table = Table {
    name: "reserves",
    is_wanted: |scope| scope.projection,
    headings,
    contents: Contents::Listing { start: |scope| Box::new(Reserves { detail: scope.detail }) },
};

columns!(main_headings(), push_years(id: &str, years: &Range<usize>, projection: &Projection) {
    "policy_id" "شماره بیمه‌نامه": Kind::Text => Repeated { text: id, rows: years.len() },
    "year" "سال بیمه‌ای": Kind::Byte => years.start as i64 + 1..years.end as i64 + 1,
    /// That year's gross instalment.
    "premium" "قسط ناخالص": Kind::Int => &projection.instalments[years.clone()],
    /// These three are at the year's end.
    "net_reserve" "ذخیره خالص": Kind::Int => &projection.net_reserves[years.clone()],
    "gross_reserve" "ذخیره ناخالص": Kind::Int => &projection.gross_reserves[years.clone()],
    "surrender_value" "ارزش بازخرید": Kind::Int => &projection.surrender_values[years.clone()],
});

columns!(zillmer_headings(), push_zillmer(years: &Range<usize>, projection: &Projection) {
    "zillmer_reserve" "ذخیره زیلمر": Kind::Int => &projection.zillmer_reserves[years.clone()],
});

columns!(detail_headings(), push_detail(year: &YearDetail) {
    /// At the year's start.
    "age" "سن": Kind::Int => year.age as i64,
    /// These two are what the year pays.
    "death_benefit" "سرمایه فوت": Kind::Int => rials(year.death_benefit),
    "survival_payments" "پرداخت‌های حیات": Kind::Int => rials(year.survival_payments),
    /// At its end.
    "paid_up_benefit" "سرمایه مخفف": Kind::OptionalInt => year.paid_up_benefit.map(rials),
    /// The year's cost of cover, discounted to its start; and the rest of its net premiums.
    "risk_premium" "حق بیمه خطر": Kind::Int => rials(year.risk_premium),
    "saving_premium" "حق بیمه پس‌انداز": Kind::Int => rials(year.saving_premium),
});

fn headings(scope: &Scope) -> Vec<Heading> {
    let zillmer = zillmer_headings().into_iter().filter(|_| scope.catalogue.has_zillmer);
    main_headings().into_iter().chain(zillmer).chain(detail_headings().into_iter().filter(|_| scope.detail)).collect()
}

struct Reserves {
    detail: bool,
}

impl Listing for Reserves {
    fn add(&mut self, outcome: &Outcome, columns: &mut [Column]) -> usize {
        let Outcome { id, priced, position, allocation, .. } = outcome;
        let years = priced.projected_years();
        if !(position.running || priced.is_waiting()) || years.is_empty() {
            return 0;
        }
        let projection = priced.projection(allocation.uplift);
        let mut detail_columns = push_years(columns, id, &years, &projection);
        if priced.catalogue.has_zillmer {
            detail_columns = push_zillmer(detail_columns, &years, &projection);
        }
        if self.detail {
            for year in years.clone() {
                push_detail(detail_columns, &priced.detail(year, allocation.uplift));
            }
        }
        years.len()
    }
}
