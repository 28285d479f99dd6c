//! A file's products, each after the one that it is like.

use std::sync::Arc;

use toml::Spanned;

use super::file::Entries;
use super::layered::Layered;
use super::product::ProductEntry;
use crate::base::error::Result;
use crate::engine::product::definition::Product;
use crate::input::settings::Settings;
use crate::input::text::fold;

/// Each is kept as it was written, with what it took from another, beside what was made of it.
pub type Products = Layered<(ProductEntry, Product)>;

pub fn add(products: &mut Products, entries: Entries<ProductEntry>, file: &Arc<Settings>, layer: usize) -> Result<()> {
    let mut waiting = Vec::from_iter(entries);
    while let Some((first, _)) = waiting.first() {
        // One that is like itself changes an earlier file's product of that name.
        let waits = |(name, entry): &(Spanned<String>, ProductEntry)| {
            let Some(like) = entry.like.as_ref().map(Spanned::get_ref) else { return false };
            let mut others = waiting.iter().filter(|(other, _)| other != name);
            others.any(|(other, entry)| fold(other.get_ref()) == fold(like) || entry.is_called_in_persian(like))
        };
        let Some(ready) = waiting.iter().position(|product| !waits(product)) else {
            let reason = "the products of this file are like one another in a circle; state one of them in full";
            return Err(file.error_at(first.span().start, reason));
        };
        let (name, own) = waiting.remove(ready);
        let entry = own.changing(&base_of(&name, &own, products, file)?);
        let product = entry.product(name.get_ref()).map_err(|fault| {
            let offset = fault.offset.filter(|_| own.has_benefits()).unwrap_or(name.span().start);
            file.error_at(offset, format!("product {name}: {}", fault.reason))
        })?;
        products.insert(&name, (entry, product), file, layer)?;
    }
    Ok(())
}

/// A new product has a Persian name of its own, or none. With none, its letters name the product that it is like.
fn base_of(name: &Spanned<String>, own: &ProductEntry, products: &Products, file: &Settings) -> Result<ProductEntry> {
    let Some(like) = &own.like else { return Ok(ProductEntry::defaults()) };
    let by_persian_name =
        || products.sorted().into_iter().find(|product| product.value.0.is_called_in_persian(like.get_ref()));
    let found = products.find("product", like.get_ref()).or_else(|reason| by_persian_name().ok_or(reason));
    let found = found.map_err(|reason| file.error_at(like.span().start, reason))?;
    let mut base = found.value.0.clone();
    base.letter_name = base.letter_name.or(base.persian.clone()).filter(|_| own.persian.is_none());
    base.persian.take_if(|_| fold(&found.name) != fold(name.get_ref()));
    Ok(base)
}
