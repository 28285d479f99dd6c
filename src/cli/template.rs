//! `zakhireh template`.

use clap::Args;

use super::common::Exit;
use crate::render::letter_template;
use crate::render::terminal::Screen;

/// Prints the built-in letter, as a start for your own template
#[derive(Args)]
#[command(after_help = "Example:\n  zakhireh template > letter.html")]
pub struct Template;

impl Template {
    pub fn run(self) -> Exit {
        Screen::new().raw(letter_template::BUILT_IN.as_bytes());
        Exit::Done
    }
}
