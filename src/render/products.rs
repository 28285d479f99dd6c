//! The catalogue's products, a line each.

use super::terminal::{Layout, Sections, Shown, shown};
use crate::base::names::Named;
use crate::config::Config;
use crate::engine::product::benefit::Event;
use crate::engine::product::definition::{Product, Reserving, Term};

/// Such as `death, survival`.
fn pays(product: &Product) -> String {
    match &product.reserving {
        Reserving::Account(kept) => {
            format!("account (interest {}, charges {})", kept.interest.name(), kept.charges.name())
        }
        Reserving::Scheme(_) => "capital and cover, from salaries".to_owned(),
        Reserving::Prospective => {
            let events = Event::ALL.iter().filter(|&&event| product.benefits.iter().any(|benefit| benefit.on == event));
            events.map(|event| event.name()).collect::<Vec<_>>().join(", ")
        }
    }
}

fn term(product: &Product) -> String {
    match product.term {
        None => "any".to_owned(),
        Some(Term::Life) => "life".to_owned(),
        Some(Term::Fixed(years)) => years.to_string(),
    }
}

pub fn show(config: &Config, layout: Layout) {
    const LIKE: usize = 5;
    let mut rows = vec![shown!["product", "class", "term", "profit", "pays", "like", "persian"]];
    for (product, persian) in config.catalogue.products.iter().zip(&config.persian_names) {
        let like = config.assumptions["products"][&product.name]["like"].as_str().unwrap_or_default();
        let shares = if product.participates() { "shares" } else { "none" };
        let persian = persian.as_deref().unwrap_or_default();
        rows.push(shown![&*product.name, product.class.name(), term(product), shares, pays(product), like, persian]);
    }
    let has_likes = rows[1..].iter().any(|row| !matches!(&row[LIKE], Shown::Text(like) if like.is_empty()));
    // Consoles garble text that runs from right to left.
    let columns = if layout == Layout::Csv { rows[0].len() } else { LIKE + usize::from(has_likes) };
    rows.iter_mut().for_each(|row| row.truncate(columns));
    Sections::new(layout).table(
        "Products; make your own from one with like = \"NAME\" in a config file",
        columns,
        rows,
    );
}
