//! Products: contracts as cash flows per unit of each of a policy's amounts.

pub mod amounts;
pub mod benefit;
pub mod catalogue;
pub mod definition;
pub mod rules;
pub mod terms;
pub mod treaty;
