//! The run folder's tables, one to a file. A table that is listed here is written, hashed and joined from shards.

use super::table::Table;

macro_rules! tables {
    ($($table:ident,)+) => {
        $(pub mod $table;)+

        pub const ALL: &[Table] = &[$($table::TABLE),+];
    };
}

tables! {
    policies,
    reserves,
    surrender_values,
    accounts,
    units,
    endorsements,
    reconciliation,
    exits,
    held,
    declared_rates,
    summary,
    technical_reserves,
    movement,
    surplus,
    journal,
    policy_movement,
    run_off,
    shocks,
    best_estimate,
    cash_flows,
    adequacy,
    experience,
    scenarios,
}
