//! The tables for the finance director: the profit by source, and the journal.

use super::entry::{Entry, Table};
use super::fixed::label;
use super::sheets::Sheets;
use crate::base::error::Result;
use crate::base::message::{Message, say};
use crate::base::money::Total;
use crate::base::names::Named;
use crate::config::journal::Chart;
use crate::engine::journal::change_in;
use crate::engine::statutory::{ReserveLine, TechnicalReserves};
use crate::engine::surplus::Surplus;
use crate::input::words::Word;
use crate::output::columns::names_of;
use crate::output::manifest::Manifest;
use crate::output::tables::journal;
use crate::render::reserves::NOT_STATED;

pub fn write_surplus(sheets: &mut Sheets, name: &str, surplus: &Surplus) -> Result<()> {
    let figure = |amount: Option<Total>| amount.map_or(Entry::Absent(NOT_STATED.0, NOT_STATED.1), Entry::Number);
    let table = Table {
        name,
        english: "The profit by source",
        persian: "منابع سود",
        tab: "منابع سود",
        columns: &["source", "amount"],
        keys: 1,
        total: Some(vec![Entry::Label("profit", Some("سود")), figure(surplus.profit)]),
        notes: Vec::new(),
    };
    sheets.table(&table, |add| {
        surplus.sources.iter().try_for_each(|(&source, &amount)| add(&[label(source), figure(amount)]))
    })
}

/// What the journal leaves out, if anything.
pub fn unposted(manifest: &Manifest) -> Option<Message> {
    let Some(reserves) = manifest.technical_reserves.as_ref().filter(|reserves| reserves.opening.is_some()) else {
        return Some(say!(
            "The journal has no entries, since no prior run gives the opening technical reserves.",
            "سندی نوشته نشده است، چون اجرای قبلی‌ای نیست که ذخایر فنی ابتدای دوره را بدهد."
        ));
    };
    let lines = ReserveLine::ALL.iter().filter(|&&line| change_in(reserves, line).is_none());
    let lines = Vec::from_iter(lines.map(|line| line.in_words()));
    (!lines.is_empty()).then(|| {
        say!(
            "The journal has no entry for these reserves, which are not stated at both dates: {}.",
            "برای این ذخایر سندی نوشته نشده است، چون رقم ابتدا یا پایان دوره آن‌ها اعلام نشده است: {:#}.",
            Message::listed(&lines)
        )
    })
}

/// `own` names accounts in place of the run's config.
pub fn write_journal(
    sheets: &mut Sheets,
    name: &str,
    manifest: &Manifest,
    reserves: &TechnicalReserves,
    own: &Chart,
) -> Result<()> {
    let chart = Chart::from_iter(manifest.journal.clone().into_iter().chain(own.clone()));
    let postings = journal::postings(reserves, &manifest.profit_sharing, &chart);
    let sum = |side: fn(&journal::Posting) -> Total| Entry::Number(postings.iter().map(side).sum());
    let (debits, credits) = (sum(|posting| posting.debit), sum(|posting| posting.credit));
    let table = Table {
        name,
        english: "Journal entries",
        persian: "اسناد حسابداری",
        tab: "اسناد",
        columns: &names_of(&journal::headings()),
        keys: 2,
        total: Some(vec![Entry::BLANK, Entry::TOTAL, Entry::BLANK, debits, credits, Entry::BLANK, Entry::BLANK]),
        notes: Vec::from_iter(unposted(manifest)),
    };
    sheets.table(&table, |add| {
        postings.iter().try_for_each(|posting| {
            add(&[
                Entry::Number(posting.entry.into()),
                Entry::Text((&posting.name).into()),
                Entry::Text((&posting.code).into()),
                Entry::Number(posting.debit),
                Entry::Number(posting.credit),
                Entry::Text((&posting.description).into()),
                Entry::Text(posting.account.key().into()),
            ])
        })
    })
}
