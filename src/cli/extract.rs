//! `zakhireh extract`.

use std::path::PathBuf;

use clap::Args;

use super::common::{Exit, Out, RunToSend, refuse_draft};
use crate::base::error::Result;
use crate::base::money::grouped;
use crate::config::Config;
use crate::render::extracts::{self, WORKBOOK};
use crate::render::summary;
use crate::render::terminal::Screen;

/// Writes the regulator's extracts: a workbook, and the same tables as CSV
#[derive(Args)]
#[command(after_help = "Example:\n  zakhireh extract run-1403 --out extracts-1403")]
pub struct Extract {
    #[command(flatten)]
    run: RunToSend,
    /// Adds or replaces tables under [extracts]; may be repeated
    #[arg(long, value_name = "FILE")]
    config: Vec<PathBuf>,
    #[command(flatten)]
    out: Out,
}

impl Extract {
    pub fn run(self) -> Result<Exit> {
        let run = self.run.open()?;
        refuse_draft(&run)?;
        let csv_files = extracts::write(&run, &Config::load(&self.config)?, &self.out.out, self.out.force)?;
        let (screen, rows) = (&mut Screen::new(), run.manifest.rows);
        screen.line(format!(
            "Wrote {WORKBOOK} and {csv_files} CSV files, for {} policies at {}, to {}.",
            grouped(rows.valued),
            run.manifest.date,
            self.out.out.display()
        ));
        screen.line(format!("The policies are in {}.", summary::where_policies_are(&run.manifest)));
        extracts::finance::unposted(&run.manifest).into_iter().for_each(|note| screen.line(note));
        if rows.rejected > 0 {
            screen.line(format!(
                "The run REJECTED {} row(s), which are missing from every table.",
                grouped(rows.rejected)
            ));
        }
        Ok(Exit::after(rows))
    }
}
