//! The table `changes`: each policy whose rows or letter differ between two runs.
//!
//! The runs may have their rows in any order. A first look keeps one hash for each policy. Only those that differ are then
//! compared column by column, so many at a time.

use foldhash::HashMap;
use xxhash_rust::xxh3::xxh3_64;

use super::letter_hashes::LetterHashes;
use crate::base::error::Result;
use crate::base::id::IdHash;
use crate::base::money::Rials;
use crate::base::names::{Named, named};
use crate::input::Parsed;
use crate::input::cell::Cell;
use crate::output::columns::{Column, Heading, Kind, columns};
use crate::output::folder::Staging;
use crate::output::table_file::{Encoder, Format, TableFile};
use crate::output::tables::{accounts, exits};
use crate::prior::stored::{StoredRow, StoredRun};

pub const NAME: &str = "changes";
const COMPARED_TOGETHER: usize = 250_000;

named! {
    /// What has become of a policy's letter.
    LetterChange {
        None = "none",
        Same = "same",
        New = "new",
        Corrected = "corrected",
        Withdrawn = "withdrawn",
    }
}

impl LetterChange {
    pub fn of(id: IdHash, [before, after]: &[LetterHashes; 2]) -> Self {
        match (before.of(id), after.of(id)) {
            (None, None) => Self::None,
            (None, Some(_)) => Self::New,
            (Some(_), None) => Self::Withdrawn,
            (before, after) if before == after => Self::Same,
            _ => Self::Corrected,
        }
    }

    pub fn is_sent(self) -> bool {
        matches!(self, Self::New | Self::Corrected)
    }
}

/// One policy in one run.
struct Seen {
    id: String,
    product: String,
    status: String,
    liability: Rials,
    profit_share: Rials,
    /// One for each compared column.
    hashes: Vec<u32>,
}

pub struct Change<'a> {
    before: Option<&'a Seen>,
    after: Option<&'a Seen>,
    pub id: &'a str,
    pub product: &'a str,
    pub letter: LetterChange,
    columns: String,
}

impl Change<'_> {
    /// `absent` if the later run did not value it.
    pub fn status(&self) -> &str {
        self.after.map_or("absent", |seen| &seen.status)
    }

    fn kind(&self) -> &'static str {
        match (self.before, self.after) {
            (None, _) => "added",
            (_, None) => "removed",
            _ => "changed",
        }
    }
}

columns!(headings(), push(change: &Change) {
    "policy_id" "شماره بیمه‌نامه": Kind::Text => change.id,
    "product" "محصول": Kind::Text => change.product,
    /// `added`, `removed` or `changed`.
    "change" "تغییر": Kind::Text => change.kind(),
    /// Each is null in a run that did not value it.
    "liability_before" "ذخیره و منافع پیشین": Kind::OptionalInt => change.before.map(|seen| seen.liability),
    "liability_after" "ذخیره و منافع جدید": Kind::OptionalInt => change.after.map(|seen| seen.liability),
    "profit_share_before" "سهم پیشین": Kind::OptionalInt => change.before.map(|seen| seen.profit_share),
    "profit_share_after" "سهم جدید": Kind::OptionalInt => change.after.map(|seen| seen.profit_share),
    "letter" "نامه": Kind::Text => change.letter.name(),
    /// The names of those that differ. Their values are not given, since some are personal.
    "columns" "ستون‌های تغییریافته": Kind::OptionalText => &*change.columns,
});

/// The columns that both runs have, in `policies`, `accounts` and `exits`.
struct Compared<'a> {
    tables: [Vec<(&'a str, bool)>; 3],
}

const SHOWN: [&str; 5] = ["policy_id", "product", "status", "liability", "profit_share"];
const BESIDE: [&str; 2] = [accounts::TABLE.name, exits::TABLE.name];

/// The same figure has the same hash in Parquet and in CSV.
fn hash_of(row: Option<StoredRow>, index: usize, is_float: bool) -> Parsed<u32> {
    let Some(row) = row.filter(|row| row.cell(index).filled().is_some()) else { return Ok(0) };
    Ok(match row.cell(index) {
        _ if is_float => xxh3_64(&(row.float(index)? + 0.0).to_le_bytes()),
        Cell::Bool(flag) => xxh3_64(flag.to_string().as_bytes()),
        cell => xxh3_64(cell.show().as_bytes()),
    } as u32)
}

impl<'a> Compared<'a> {
    fn of(runs: &'a [StoredRun; 2]) -> Result<Self> {
        let named = |heading: Heading| (heading.name, matches!(heading.kind, Kind::Float | Kind::OptionalFloat));
        let [mut own, others] = runs.each_ref().map(|run| {
            let known = run.policy_headings().into_iter().filter(|heading| run.knows(heading.name)).map(named);
            let mut columns = Vec::from_iter(known);
            let carried = run.carried().into_iter().filter(|name| columns.iter().all(|(known, _)| known != name));
            columns.extend(Vec::from_iter(carried.map(|name| (name, false))));
            columns
        });
        own.retain(|column| others.contains(column));
        let mut tables = [
            own,
            Vec::from_iter(accounts::headings().into_iter().map(named)),
            Vec::from_iter(exits::headings(&Default::default()).into_iter().map(named)),
        ];
        for (table, columns) in BESIDE.into_iter().zip(&mut tables[1..]) {
            for run in runs.iter().filter(|run| run.has_table(table)) {
                let stored = run.columns_of(table)?;
                columns.retain(|(name, _)| stored.iter().any(|stored| stored == name));
            }
        }
        Ok(Self { tables })
    }

    /// Without the id. Those of `exits` have that name before them.
    fn names(&self) -> impl Iterator<Item = String> {
        let of_table = |(columns, prefix): (&Vec<(&str, bool)>, &str)| {
            Vec::from_iter(columns[1..].iter().map(|(name, _)| format!("{prefix}{name}")))
        };
        self.tables.iter().zip(["", "", "exits."]).flat_map(of_table)
    }

    fn for_each(
        &self,
        run: &StoredRun,
        is_wanted: impl Fn(IdHash) -> bool,
        mut visit: impl FnMut(IdHash, Seen),
    ) -> Result<()> {
        let [own, in_accounts, in_exits] =
            self.tables.each_ref().map(|columns| Vec::from_iter(columns.iter().map(|&(name, _)| name)));
        let [id, product, status, liability, profit_share] = std::array::from_fn(|index| own.len() + index);
        let beside = [(BESIDE[0], in_accounts), (BESIDE[1], in_exits)];
        run.for_each_policy(&[&own[..], &SHOWN].concat(), &beside, |row, beside| {
            let key = IdHash::of(&row.text(id));
            if is_wanted(key) {
                let mut hashes = Vec::new();
                for (columns, row) in self.tables.iter().zip([Some(row), beside[0], beside[1]]) {
                    for (index, &(_, is_float)) in columns.iter().enumerate().skip(1) {
                        hashes.push(hash_of(row, index, is_float)?);
                    }
                }
                let [id, product, status] = [id, product, status].map(|index| row.text(index).into_owned());
                visit(
                    key,
                    Seen {
                        id,
                        product,
                        status,
                        liability: row.rials(liability)?,
                        profit_share: row.rials(profit_share)?,
                        hashes,
                    },
                );
            }
            Ok(())
        })
    }

    /// The ids whose rows or letters differ, in order.
    fn differing(&self, runs: &[StoredRun; 2], letters: &[LetterHashes; 2]) -> Result<Vec<IdHash>> {
        let mut rows: Vec<(IdHash, u64)> = Vec::new();
        for (run, letters) in runs.iter().zip(letters) {
            self.for_each(
                run,
                |_| true,
                |id, seen| {
                    let bytes = Vec::from_iter(seen.hashes.iter().flat_map(|hash| hash.to_le_bytes()));
                    rows.push((id, xxh3_64(&bytes) ^ letters.of(id).unwrap_or(0) as u64));
                },
            )?;
        }
        rows.sort_unstable();
        let of_each_policy = rows.chunk_by(|one, other| one.0 == other.0);
        Ok(of_each_policy
            .filter(|rows| !matches!(rows, [before, after] if before == after))
            .map(|rows| rows[0].0)
            .collect())
    }
}

/// Writes the table to each of the `files`, and visits each row. Returns their count.
pub fn write(
    runs: &[StoredRun; 2],
    letters: &[LetterHashes; 2],
    files: &mut [(Format, TableFile)],
    mut visit: impl FnMut(&Change),
) -> Result<usize> {
    let (compared, headings) = (Compared::of(runs)?, &headings());
    let (differing, names) = (compared.differing(runs, letters)?, Vec::from_iter(compared.names()));
    for ids in differing.chunks(COMPARED_TOGETHER) {
        let mut seen: HashMap<IdHash, [Option<Seen>; 2]> = HashMap::default();
        for (side, run) in runs.iter().enumerate() {
            compared.for_each(
                run,
                |id| ids.binary_search(&id).is_ok(),
                |id, row| seen.entry(id).or_default()[side] = Some(row),
            )?;
        }
        let mut changes = Vec::new();
        for (&key, pair) in &seen {
            let [before, after] = pair.each_ref().map(Option::as_ref);
            let Some(Seen { id, product, .. }) = after.or(before) else { continue };
            let pairs =
                before.zip(after).into_iter().flat_map(|(before, after)| before.hashes.iter().zip(&after.hashes));
            let columns = Vec::from_iter(
                names.iter().zip(pairs).filter(|(_, (before, after))| before != after).map(|(name, _)| name.as_str()),
            );
            changes.push(Change {
                before,
                after,
                id,
                product,
                letter: LetterChange::of(key, letters),
                columns: columns.join(" "),
            });
        }
        changes.sort_unstable_by_key(|change| change.id);
        changes.iter().for_each(&mut visit);
        for (format, file) in files.iter_mut() {
            let mut encoder = Encoder::new(*format, headings);
            for change in &changes {
                push(&mut encoder.columns, change);
                encoder.added(1);
            }
            file.append(encoder.finish())?;
        }
    }
    Ok(differing.len())
}

/// In Parquet, or in CSV that Excel opens.
pub fn create(path: std::path::PathBuf, format: Format) -> Result<(Format, TableFile)> {
    let file = if format == Format::Csv {
        TableFile::for_people(path, &headings())
    } else {
        TableFile::create(path, format, &headings())
    };
    Ok((format, file?))
}

/// Into a folder, in both forms.
pub fn write_into(
    staging: &mut Staging,
    runs: &[StoredRun; 2],
    letters: &[LetterHashes; 2],
    visit: impl FnMut(&Change),
) -> Result<usize> {
    let begin = |format: Format| create(staging.path(&format.file_name(NAME)), format);
    let mut files = [begin(Format::Parquet)?, begin(Format::Csv)?];
    let count = write(runs, letters, &mut files, visit)?;
    for (_, file) in files {
        staging.record(file.finish()?);
    }
    Ok(count)
}
