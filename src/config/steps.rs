//! A rate by policy year, as a config file writes it: `[{ years = 2, rate = 0.16 }, { rate = 0.10 }]`.

use serde::{Deserialize, Serialize};

use crate::base::limits;
use crate::engine::basis::steps::Steps;
use crate::input::scalar::{Plain, Years};

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct StepEntry<R> {
    #[serde(skip_serializing_if = "Option::is_none")]
    years: Option<Years>,
    rate: R,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(try_from = "Vec<StepEntry<R>>")]
pub struct StepsEntry<R>(Vec<StepEntry<R>>);

impl<R> TryFrom<Vec<StepEntry<R>>> for StepsEntry<R> {
    type Error = &'static str;

    fn try_from(steps: Vec<StepEntry<R>>) -> Result<Self, Self::Error> {
        match steps.split_last() {
            Some((last, rest)) if last.years.is_none() && rest.iter().all(|step| step.years > Some(Years(0))) => {
                Ok(Self(steps))
            }
            _ => Err(
                "every step needs `years` above 0 except the last, which has none: [{ years = 2, rate = 0.16 }, { rate = 0.10 }]",
            ),
        }
    }
}

impl<R: Plain<Value = f64>> StepsEntry<R> {
    pub fn steps(&self) -> Steps<f64> {
        /// A term, and a guarantee that outlasts it. No policy reaches a later step.
        const MOST: usize = 2 * limits::YEARS;
        let first = self.0.iter().filter_map(|step| Some((step.years?.plain().into(), step.rate.plain())));
        Steps::new(first.take(MOST), self.0.last().map_or(0.0, |last| last.rate.plain()))
    }
}
