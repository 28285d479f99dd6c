//! `zakhireh diff`.

use std::path::{Path, PathBuf};

use clap::Args;

use super::common::Exit;
use super::values::small_count;
use crate::base::error::Result;
use crate::base::money::grouped;
use crate::close::changes;
use crate::close::letter_hashes::LetterHashes;
use crate::output::folder::Staging;
use crate::output::single::SingleFile;
use crate::output::table_file::Format;
use crate::prior::stored::StoredRun;
use crate::render::terminal::Screen;
use crate::render::{derived, diff};

/// Compares two run folders: assumptions, totals, and the policies that moved most
#[derive(Args)]
#[command(after_help = "Example:\n  zakhireh diff run-1402 run-1403")]
pub struct Diff {
    #[arg(value_name = "A")]
    before: PathBuf,
    #[arg(value_name = "B")]
    after: PathBuf,
    /// How many policies to list
    #[arg(long, value_name = "N", value_parser = small_count, default_value = "10")]
    top: usize,
    /// Writes every policy that differs, as the table changes: to a .csv or .parquet file, or as both to a folder
    #[arg(long, value_name = "FILE|DIR")]
    out: Option<PathBuf>,
    /// Replaces an earlier result there
    #[arg(long, requires = "out")]
    force: bool,
}

/// Returns the count of its rows.
fn write_changes(runs: &[StoredRun; 2], out: &Path, force: bool) -> Result<usize> {
    let ends_in = |ending: &str| out.extension().is_some_and(|own| own.eq_ignore_ascii_case(ending));
    let Some(format) =
        [("csv", Format::Csv), ("parquet", Format::Parquet)].into_iter().find(|(ending, _)| ends_in(ending))
    else {
        let mut staging = Staging::begin(out, "diff.json", force)?;
        let count = changes::write_into(&mut staging, runs, &LetterHashes::of_pair(runs)?, |_| {})?;
        return derived::commit(staging, &runs[1]).map(|()| count);
    };
    let single = SingleFile::begin(out, force)?;
    for run in runs {
        let mut inputs = run.manifest.inputs.iter().flat_map(|input| run.places_of(Path::new(&input.path)));
        inputs.try_for_each(|input| single.spare_input(&input))?;
    }
    let mut files = [changes::create(single.path().to_owned(), format.1)?];
    let count = changes::write(runs, &LetterHashes::of_pair(runs)?, &mut files, |_| {})?;
    files.into_iter().try_for_each(|(_, file)| file.finish().map(drop))?;
    single.commit().map(|()| count)
}

impl Diff {
    pub fn run(self) -> Result<Exit> {
        let (runs, screen) = (&[StoredRun::open(&self.before)?, StoredRun::open(&self.after)?], &mut Screen::new());
        let count = self.out.as_ref().map(|out| write_changes(runs, out, self.force)).transpose()?;
        diff::show(screen, runs, self.top)?;
        if let Some((out, count)) = self.out.zip(count) {
            screen.heading(format!("{} policies differ, and are listed in {}.", grouped(count as u64), out.display()));
        }
        Ok(Exit::Done)
    }
}
