//! The part of a trace that follows one policy from last year's figures to this year's.

use crate::base::money::{Rials, rials};
use crate::base::names::Named;
use crate::engine::movement::exit::Exit;
use crate::engine::movement::{Line, Movement};
use crate::engine::policy::opening::{Opening, Past};
use crate::engine::priced::PricedPolicy;
use crate::engine::reserve::position::Position;
use crate::engine::surplus::Source;
use crate::engine::surplus::gains::Gains;
use crate::render::terminal::{Sections, Shown, shown};

pub fn show(page: &mut Sections, priced: &PricedPolicy) {
    let position = priced.position();
    let exit = priced.exit(&position);
    page.table(
        &format!("The opening figures, at the close of {}", priced.dates.opening_date()),
        2,
        opening(&priced.policy.opening, &position),
    );
    let explained = priced.movement(&position, exit.as_ref());
    let booked = &Movement::booked(&explained, position.movement_opening(), 0, position.closing_liability());
    page.pairs("The year's movement, before this year's share", movement(booked));
    let gains = priced.gains(&position, booked, exit.as_ref().map(|exit| (exit, 0)), &priced.figures(&position));
    page.pairs("Its part in the profit, before the company's own figures and this year's share", sources(&gains));
    if let Some(exit) = &exit {
        page.pairs("The exit", leaving(exit, rials(priced.policy.loan)));
    }
    if let Some(held) = priced.held(&position, exit.as_ref()) {
        let mut rows = vec![shown!["bonus", held.bonus], shown!["last booked", held.date.to_string()]];
        for owed in held.owed.iter() {
            rows.extend([
                shown!["value", owed.first_value],
                shown!["value_owed", owed.value],
                shown!["bonus_owed", owed.bonus],
            ]);
        }
        page.pairs("Held for it", rows);
    }
}

fn opening(opening: &Opening, position: &Position) -> Vec<Vec<Shown>> {
    let source = |is_stated: bool, otherwise: &'static str| match opening.past {
        _ if is_stated => "from the book",
        _ if position.opening_held > 0 => "from what was held",
        Past::Valued(_) => "from the prior run",
        Past::Absent => "not in the prior run",
        Past::Unknown => otherwise,
    };
    let mut rows = vec![
        shown!["opening_reserve", source(opening.stated.reserve, "computed"), position.opening_reserve],
        shown![
            "opening_bonus",
            if opening.is_posted { "from the posted profit" } else { source(opening.stated.bonus, "not given") },
            position.opening_bonus
        ],
    ];
    rows.extend(
        (position.opening_drawn > 0).then(|| shown!["drawn from it", "by a negative balance", position.opening_drawn]),
    );
    if let Some(held) = opening.held {
        rows.push(shown!["held bonus", format!("last booked on {}", held.date), held.bonus]);
    }
    if position.returned_bonus > 0 {
        rows.push(shown!["it comes back as", "with technical interest since", position.returned_bonus]);
    }
    rows
}

fn sources(gains: &Gains) -> Vec<Vec<Shown>> {
    let sources = Source::ALL.iter().filter(|&&source| gains[source] != 0);
    let money = [shown!["gross premiums", gains.premiums], shown!["benefits", gains.benefits]];
    money.into_iter().chain(sources.map(|&source| shown![format!("source {}", source.name()), gains[source]])).collect()
}

fn movement(movement: &Movement<Rials>) -> Vec<Vec<Shown>> {
    let is_shown = |&&line: &&Line| movement[line] != 0 || line.is_shown_at_zero();
    Line::ALL.iter().filter(is_shown).map(|&line| shown![line.name(), movement[line]]).collect()
}

fn leaving(exit: &Exit, loan: Rials) -> Vec<Vec<Shown>> {
    let mut rows = vec![
        shown!["status", exit.status.name()],
        shown![if exit.is_late { "date, before this year" } else { "date" }, exit.date.to_string()],
        shown!["years run in this year tau", Shown::Ratio(exit.years_run)],
        shown!["technical return r over them", Shown::Ratio(exit.technical_return)],
        shown!["reserve on that day", exit.reserve],
        shown!["benefit", exit.benefit],
        shown!["bonus on that day", exit.bonus],
    ];
    rows.extend((exit.extra_cover > 0).then(|| shown!["extra_cover", exit.extra_cover]));
    rows.extend((exit.drawn > 0).then(|| shown!["bonus drawn by a negative balance", exit.drawn]));
    rows.extend((loan > 0).then(|| shown!["loan, which comes off what is due", loan]));
    rows
}
