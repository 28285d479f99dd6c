//! Each policyholder's share, as printable letters and as a table for a mailing house.

use std::collections::BTreeMap;
use std::path::Path;

use minijinja::value::Serde;
use minijinja::{Value, context};
use rayon::prelude::*;

use super::declarations::{self, COPIED, LAST};
use super::html::Template;
use super::known_names::UnknownNames;
use super::{derived, letter_template};
use crate::base::error::{Result, fail};
use crate::base::money::Total;
use crate::base::names::Named;
use crate::base::progress::progress;
use crate::config::Config;
use crate::engine::profit::profit_account::AccountLine;
use crate::engine::profit::statement::Statement;
use crate::input::{Parsed, text};
use crate::output::columns::{Column, Heading, Kind, Value as _, names_of};
use crate::output::file::HashedFile;
use crate::output::folder::Staging;
use crate::output::table_file::{Encoder, Format, TableFile};
use crate::output::tables::{accounts, policies};
use crate::prior::stored::{StoredRow, StoredRun, StoredTable};

pub struct Request<'a> {
    /// The one policy whose letter is wanted.
    pub policy: Option<&'a str>,
    pub template: Option<&'a Path>,
    pub insurer: Option<&'a str>,
    /// The letters in one file.
    pub bundle: usize,
}

pub struct Declared {
    pub letters: usize,
    pub shares: Total,
}

/// Indexes among the copied columns.
const ID: usize = 0;
const SHARE: usize = 1;
const PRODUCT: usize = 2;
const SURRENDER_VALUE: usize = 16;
/// Those that are read after them.
const PARTICIPATING: usize = COPIED.len();
const RUNNING: usize = PARTICIPATING + 1;
const COVER: usize = RUNNING + 1;
const SURRENDER_BONUS: usize = COVER + 1;
const LIABILITY: usize = SURRENDER_BONUS + 1;
const BONUS_DRAWN: usize = LIABILITY + 1;
const LOAN: usize = BONUS_DRAWN + 1;
const TOP_UP: usize = LOAN + 1;
const FUND: usize = TOP_UP + 1;
/// Its index among the columns of the table.
const LETTER_FILE: usize = COPIED.len() + 2;
/// About this many letters are held at a time, and make a row group.
const LETTERS_HELD: usize = 16_000;

struct Writer<'a> {
    run: &'a StoredRun,
    staging: Staging,
    template: Template,
    wording: Wording<'a>,
    insurer: Option<&'a str>,
    /// Those of a statement, in a run without a ledger.
    absent_columns: Vec<&'static str>,
    bundle: usize,
    table: TableFile,
    headings: &'a [Heading],
    encoder: Encoder<'a>,
    /// Each letter's values, in the order of `headings`.
    letters: Vec<Vec<Value>>,
    written: usize,
}

impl Writer<'_> {
    fn add(&mut self, row: StoredRow, statement: Option<StoredRow>) -> Parsed<()> {
        let mut letter = Vec::with_capacity(self.headings.len());
        let mut columns = self.encoder.columns.iter_mut();
        let put_text = |column: &mut Column, value: &str, letter: &mut Vec<Value>| {
            column.push_text(value, 1);
            letter.push(text::printable(value).into());
        };
        for ((index, (heading, _)), column) in COPIED.iter().enumerate().zip(&mut columns) {
            match heading.kind {
                Kind::Int => letter.push(row.rials(index).inspect(|amount| amount.push_to(column))?.into()),
                Kind::Float => letter.push(row.float(index).inspect(|rate| rate.push_to(column))?.into()),
                _ => put_text(column, &row.text(index), &mut letter),
            }
        }
        let file = match self.bundle {
            1 => declarations::file_of_policy(&row.text(ID)),
            bundle => declarations::file_of_bundle((self.written + self.letters.len()) / bundle),
        };
        let product = row.text(PRODUCT);
        let added = [self.wording.product(&product), &self.run.manifest.date.to_string(), &file];
        added.into_iter().zip(&mut columns).for_each(|(value, column)| put_text(column, value, &mut letter));
        let lines = 1..=self.headings.len() - letter.len() - LAST.len() - 1;
        let of_statement = lines.map(|position| statement.map(|statement| statement.rials(position)).transpose());
        let on_surrender = row.rials(SURRENDER_VALUE)? + row.rials(SURRENDER_BONUS)?;
        let loan = self.run.knows("loan").then(|| row.rials(LOAN)).transpose()?;
        let last = [
            row.if_filled(COVER, StoredRow::rials)?,
            Some(on_surrender),
            Some(row.rials(LIABILITY)?),
            Some(row.rials(BONUS_DRAWN)?),
            loan,
            loan.map(|loan| (on_surrender - loan).max(0)),
            Some(row.rials(TOP_UP)?),
        ];
        for (amount, column) in of_statement.chain(last.map(Ok)).zip(&mut columns) {
            let amount = amount?;
            amount.push_to(column);
            letter.push(amount.into());
        }
        columns.for_each(|column| put_text(column, &row.text(FUND), &mut letter));
        self.letters.push(letter);
        Ok(())
    }

    fn is_full(&self) -> bool {
        self.letters.len() >= LETTERS_HELD && self.letters.len().is_multiple_of(self.bundle)
    }

    fn flush(&mut self) -> Result<()> {
        let write = |letters: &[Vec<Value>]| {
            let unknown = UnknownNames::default();
            let whole = &self.run.manifest.profit_sharing;
            let facts_of = |sharing| facts(self.run, sharing, self.insurer, &self.wording, &unknown);
            let run = facts_of(whole);
            let funds: BTreeMap<&str, Value> =
                whole.funds.iter().map(|(name, fund)| (name.as_str(), facts_of(fund))).collect();
            let named = |values: &Vec<Value>| {
                let absent = self.absent_columns.iter().map(|&name| (name, Value::from(())));
                let present = self.headings.iter().map(|heading| heading.name).zip(values.iter().cloned());
                let of_fund = values.last().and_then(|fund| funds.get(fund.as_str()?)).unwrap_or(&run);
                unknown.watch("letter.", Value::from_pairs(present.chain(absent).chain([("run", of_fund.clone())])))
            };

            let page = unknown
                .watch("", context! { run => run.clone(), letters => letters.iter().map(named).collect::<Value>() });
            let mut file = HashedFile::create(self.staging.path(&letters[0][LETTER_FILE].to_string()))?;
            self.template.write(page, &unknown, &mut file)?;
            file.finish()
        };
        let files = self.letters.par_chunks(self.bundle).map(write).collect::<Result<Vec<_>>>()?;
        files.into_iter().for_each(|file| self.staging.record(file));
        self.written += self.letters.drain(..).len();
        self.table.append(std::mem::replace(&mut self.encoder, Encoder::new(Format::Parquet, self.headings)).finish())
    }
}

/// The config's own words. A run of an earlier format lacks some, and takes the built-in ones.
struct Wording<'a> {
    of_run: &'a serde_json::Value,
    built_in: serde_json::Value,
}

impl<'a> Wording<'a> {
    fn of(run: &'a StoredRun) -> Result<Self> {
        Ok(Self { of_run: &run.manifest.assumptions, built_in: Config::load(&[])?.assumptions })
    }

    fn regulation(&self) -> Option<&str> {
        [self.of_run, &self.built_in]
            .into_iter()
            .find_map(|config| config["rules"]["profit_sharing"]["regulation"].as_str())
    }

    /// The name that its holders know.
    fn product<'n>(&'n self, name: &'n str) -> &'n str {
        let [own, built_in] = [self.of_run, &self.built_in].map(|config| &config["products"][name]);
        let built_in_name = built_in["letter_name"].as_str().filter(|_| built_in["persian"] == own["persian"]);
        own["letter_name"].as_str().or(built_in_name).or(own["persian"].as_str()).unwrap_or(name)
    }
}

/// What a template knows of the run. It has the same names for every run, and those that don't apply are empty.
fn facts(
    run: &StoredRun,
    sharing: &Statement,
    insurer: Option<&str>,
    wording: &Wording,
    unknown: &UnknownNames,
) -> Value {
    let manifest = &run.manifest;
    let line = |line: &AccountLine| (line.name(), sharing.lines.as_ref().and_then(|lines| lines.get(line).copied()));
    let own = context! {
        date => manifest.date.to_string(),
        first_day => manifest.dates().opening.to_string(),
        whole_year => manifest.dates().is_whole_year(),
        insurer,
        regulation => wording.regulation(),
        accepted => manifest.open_controls().map(|control| control.name.name()).collect::<Value>(),
        lines => unknown.watch("run.lines.", Value::from_pairs(AccountLine::ALL.iter().map(line))),
    };
    let maps = [Value::from(Serde(sharing)), own];
    let pairs = maps.iter().filter_map(|map| map.as_object()?.try_iter_pairs()).flatten();
    unknown.watch("run.", Value::from_pairs(pairs))
}

pub fn write(run: &StoredRun, request: &Request, out: &Path, force: bool) -> Result<Declared> {
    let (template, headings) =
        (letter_template::load(request.template)?, declarations::headings(run.manifest.ledger.is_some()));
    let staging = Staging::begin(out, "declare.json", force)?;
    request.template.iter().try_for_each(|input| staging.spare_input(input))?;
    let mut absent_columns = names_of(&declarations::headings(true));
    absent_columns.retain(|name| !names_of(&headings).contains(name));
    let mut writer = Writer {
        run,
        table: TableFile::create(staging.path(declarations::FILE_NAME), Format::Parquet, &headings)?,
        staging,
        template,
        wording: Wording::of(run)?,
        insurer: request.insurer,
        absent_columns,
        bundle: request.bundle,
        headings: &headings,
        encoder: Encoder::new(Format::Parquet, &headings),
        letters: Vec::new(),
        written: 0,
    };

    let sources: Vec<&str> = COPIED
        .iter()
        .map(|(_, source)| *source)
        .chain([
            "participating",
            "running",
            "cover",
            "surrender_bonus",
            "liability",
            "bonus_drawn",
            "loan",
            "top_up",
            "fund",
        ])
        .collect();
    let mut declared: Total = 0;
    let mut found = false;
    let bar = progress("declaring", Some(run.manifest.rows.valued));
    // Both tables are in the book's order.
    let statement_columns = names_of(&accounts::headings());
    let statements =
        run.manifest.ledger.as_ref().map(|_| run.table(accounts::TABLE.name, &statement_columns)).transpose()?;
    let mut statements = statements.as_ref().map(StoredTable::cursor).transpose()?;
    run.for_each(policies::TABLE.name, &sources, |row| {
        bar.inc(1);
        let statement = statements.as_mut().map(|rows| rows.next_if(&row.text(ID))).transpose()?.flatten();
        let is_wanted = request.policy.is_none_or(|id| id == row.text(ID));
        found |= is_wanted;
        if is_wanted && row.flag(PARTICIPATING)? && row.flag(RUNNING)? {
            declared += row.total(SHARE)?;
            writer.add(row, statement)?;
        }
        if writer.is_full() {
            writer.flush()?;
        }
        Ok(())
    })?;
    writer.flush()?;
    drop(bar);
    match request.policy {
        Some(id) if !found => {
            fail!("{}: the run valued no policy {id}; check the id, and rejects.csv", run.folder.display())
        }
        Some(id) if writer.written == 0 => {
            fail!(
                "policy {id} has no declaration: it takes no part in profit, or was not running at {}",
                run.manifest.date
            )
        }
        None if declared != run.manifest.profit_sharing.declared => {
            fail!("{}: the shares do not add up to the pool; run `zakhireh verify` on it", run.folder.display())
        }
        _ => {}
    }
    let Writer { mut staging, table, written, .. } = writer;
    staging.record(table.finish()?);
    derived::commit(staging, run)?;
    Ok(Declared { letters: written, shares: declared })
}
