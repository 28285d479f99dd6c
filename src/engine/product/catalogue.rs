//! All that an insurer sells, and the bases on which it does.

use super::definition::Product;
use super::rules::Rules;
use super::terms::Terms;
use super::treaty::Treaty;
use crate::base::calendar::Date;
use crate::engine::basis::Basis;
use crate::engine::basis::interest::Interest;
use crate::engine::basis::table::Table;
use crate::engine::basis::year_rate::YearRate;

#[derive(Default)]
pub struct Catalogue {
    /// These two are in name order. A policy knows its own by their indexes.
    pub products: Vec<Product>,
    pub bases: Vec<Basis>,
    /// The bases that go by issue date, earliest first.
    pub dated_bases: Vec<(Date, u16)>,
    /// The legal limits by issue date, earliest first. Replacing a basis does not lift its ceiling.
    pub ceilings: Vec<(Date, Basis)>,
    /// Those that apply, in their order.
    pub treaties: Vec<Treaty>,
    pub rules: Rules,
    /// Whether any basis books another reserve than the net one. Every policy's Zillmer reserve is then found.
    pub has_zillmer: bool,
}

fn in_force_on<T>(entries: &[(Date, T)], issued: Date) -> Option<&T> {
    entries.iter().rev().find(|(from, _)| *from <= issued).map(|(_, entry)| entry)
}

impl Catalogue {
    /// The policy's own flat rate, else its basis's rates.
    pub fn technical_interest(&self, terms: &Terms) -> Interest {
        match terms.technical_rate {
            Some(rate) => Interest::flat(YearRate::new(rate)),
            None => Interest::clone(&self.basis(terms.basis).interest),
        }
    }

    pub fn product(&self, index: u16) -> &Product {
        &self.products[usize::from(index)]
    }

    pub fn basis(&self, index: u16) -> &Basis {
        &self.bases[usize::from(index)]
    }

    pub fn table(&self, terms: &Terms) -> &Table {
        self.basis(terms.basis).tables.of(terms.sex)
    }

    pub fn basis_for(&self, issued: Date) -> Option<u16> {
        in_force_on(&self.dated_bases, issued).copied()
    }

    pub fn ceiling_for(&self, issued: Date) -> Option<&Basis> {
        in_force_on(&self.ceilings, issued)
    }
}
