//! What a policy is valued on: a life table, interest rates and a loading scale.

pub mod compounding;
pub mod interest;
pub mod listed;
pub mod loadings;
pub mod spread;
pub mod steps;
pub mod table;
pub mod timing;
pub mod year_rate;

use std::sync::Arc;

use self::interest::Interest;
use self::loadings::Loadings;
use self::table::Tables;
use crate::base::calendar::Date;
use crate::base::message::Message;
use crate::base::names::named;

named! {
    /// Which reserve is booked.
    #[derive(Default)]
    Booked {
        #[default]
        Net = "net",
        Zillmer = "zillmer",
        Gross = "gross",
    }
}

impl Booked {
    pub fn among<T>(self, net: T, zillmer: T, gross: T) -> T {
        match self {
            Self::Net => net,
            Self::Zillmer => zillmer,
            Self::Gross => gross,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Basis {
    pub name: String,
    /// The article or decision that sets its rates.
    pub source: Message,
    pub issued_from: Option<Date>,
    pub tables: Tables,
    pub interest: Arc<Interest>,
    pub loadings: Arc<Loadings>,
    pub booked: Booked,
}

impl Basis {
    /// Whether the two were resolved from the same entries of the config.
    pub fn is_same_as(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.interest, &other.interest) && Arc::ptr_eq(&self.loadings, &other.loadings)
    }
}
