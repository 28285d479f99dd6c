//! A proposal: several products for one insured, which must keep to the sales rules.

use std::collections::BTreeMap;
use std::path::Path;

use serde::Deserialize;
use toml::Spanned;

use super::field::Field;
use super::quote::{Cells, QUOTED, Quoted};
use super::schema::Schema;
use crate::base::calendar::Date;
use crate::base::error::{Result, fail};
use crate::base::money::percent;
use crate::base::names::Named;
use crate::engine::policy::Policy;
use crate::engine::product::benefit::Event;
use crate::engine::product::catalogue::Catalogue;
use crate::input::scalar::{self, Portion, Years};
use crate::input::settings::Settings;
use crate::input::words::{Answer, Word};

/// Any single value, kept as text until its column's meaning is known.
struct Typed(String);

impl<'de> Deserialize<'de> for Typed {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        scalar::read(deserializer, |cell| Ok(Self(cell.show().into_owned())))
    }
}

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
struct Person {
    age: Option<Years>,
    birth_date: Option<Date>,
    working: Option<Answer>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Beneficiary {
    #[serde(rename = "name")]
    _name: Option<String>,
    share: Portion,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Proposal {
    issue_date: Option<Date>,
    holder: Spanned<Person>,
    /// The holder, if not stated.
    insured: Option<Spanned<Person>>,
    #[serde(default)]
    beneficiaries: Vec<Spanned<Beneficiary>>,
    products: Vec<Spanned<BTreeMap<Spanned<String>, Typed>>>,
}

/// Each product of the proposal at `path`. Fails if they break the sales rules.
pub fn read(path: &Path, catalogue: &Catalogue, schema: &Schema) -> Result<Vec<Quoted>> {
    let file = Settings::open(path)?;
    let proposal: Proposal = file.parse()?;
    let (mut quotes, mut breaches) = (Vec::new(), Vec::new());
    for (index, cells) in proposal.rows(&file)? {
        let quote = cells.resolve(catalogue, schema).map_err(|reason| file.error_at(index, reason))?;
        breaches.extend(quote.off_menu.iter().map(|reason| (index, reason.clone())));
        quotes.push(quote);
    }
    let policies: Vec<Policy> = quotes.iter().map(|quote| quote.policy.clone()).collect();
    breaches.extend(proposal.breaches(catalogue, &policies));
    if !breaches.is_empty() {
        let reasons: Vec<String> =
            breaches.iter().map(|(index, reason)| file.error_at(*index, reason).to_string()).collect();
        fail!("the proposal breaks the sales rules. {}", reasons.join(". "));
    }
    Ok(quotes)
}

impl Proposal {
    /// Each product's cells, with its index in the file.
    fn rows(&self, file: &Settings) -> Result<Vec<(usize, Cells)>> {
        let insured = self.insured.as_ref().unwrap_or(&self.holder).get_ref();
        let shared = [
            (Field::IssueDate, self.issue_date.map(|date| date.to_string())),
            (Field::IssueAge, insured.age.map(|age| age.0.to_string())),
            (Field::BirthDate, insured.birth_date.map(|date| date.to_string())),
        ];
        if self.products.is_empty() {
            return Err(file.error_at(0, "the proposal has no product; add a [[products]] table"));
        }
        let row = |product: &Spanned<BTreeMap<Spanned<String>, Typed>>| {
            let mut cells: BTreeMap<Field, String> =
                shared.iter().filter_map(|(field, value)| Some((*field, value.clone()?))).collect();
            for (key, value) in product.get_ref() {
                let field = Field::parse(key.get_ref()).map_err(|reason| file.error_at(key.span().start, reason))?;
                let is_shared = shared.iter().any(|(shared, _)| *shared == field);
                if is_shared
                    || !QUOTED.iter().any(|(quoted, _)| *quoted == field)
                    || cells.insert(field, value.0.clone()).is_some()
                {
                    return Err(file.error_at(
                        key.span().start,
                        format!("{} does not belong in a product's table, or is there twice; remove it", field.name()),
                    ));
                }
            }
            Ok((product.span().start, Cells(cells)))
        };
        self.products.iter().map(row).collect()
    }

    /// The breaches of the rules that concern the proposal as a whole, each with its index in the file.
    fn breaches(&self, catalogue: &Catalogue, policies: &[Policy]) -> Vec<(usize, String)> {
        let (sales, holder, mut breaches) = (&catalogue.rules.sales, self.holder.get_ref(), Vec::new());
        let products = || policies.iter().map(|policy| catalogue.product(policy.terms.product));
        for (product, table) in
            products().zip(&self.products).filter(|(product, _)| product.sold_alone && policies.len() > 1)
        {
            breaches
                .push((table.span().start, format!("{} is sold alone; give it a proposal of its own", product.name)));
        }

        // Legal age goes by whole years lived, not by the nearest birthday.
        let age = holder
            .birth_date
            .map(|born| born.until(policies[0].issued).whole_years())
            .or(holder.age.map(|age| age.0.into()));
        let (adult, working) = (sales.holder_age, sales.working_holder_age);
        match age {
            None => {
                breaches.push((self.holder.span().start, "the holder needs an age or a birth_date; add one".to_owned()))
            }
            Some(age) if age < if holder.working == Some(Answer::Yes) { working } else { adult }.into() => {
                breaches.push((self.holder.span().start, format!("the holder is {age}, and must be at least {adult}, or {working} with working = true; name a guardian as holder")));
            }
            Some(_) => {}
        }

        let shares = self.beneficiaries.iter().fold(0.0, |sum, beneficiary| sum + beneficiary.get_ref().share.0);
        let pays_on_death = products().any(|product| {
            product.accumulates()
                || product.benefits.iter().any(|benefit| benefit.on == Event::Death || benefit.guarantee.is_some())
        });
        if (shares - 1.0).abs() > 1e-9 && (pays_on_death || !self.beneficiaries.is_empty()) {
            let index = self.beneficiaries.first().map_or(self.holder.span().start, |first| first.span().start);
            breaches.push((
                index,
                format!("the shares of the [[beneficiaries]] sum to {}; make them sum to 100%", percent(shares)),
            ));
        }
        breaches
    }
}
