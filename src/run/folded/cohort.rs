//! Accounts that are kept alike and have the same dates, so that a flow of any date weighs the same in each.

use std::sync::Arc;

use crate::valuation::ledger::{Keeping, Span};

pub struct Cohort {
    pub keeping: Arc<Keeping>,
    pub span: Span,
    /// See [`crate::valuation::ledger::Recorded::vintage`].
    pub vintage: u32,
}
