//! `zakhireh template`.

use clap::Args;

use super::common::Exit;
use crate::input::words::Word;
use crate::render::letters::template::TemplateName;
use crate::render::terminal::Screen;

/// Prints a built-in template, as a start for your own
#[derive(Args)]
#[command(after_help = "Example:\n  zakhireh template > letter.html")]
pub struct Template {
    /// The letter, a unit-linked policy's statement, or the short message
    #[arg(value_name = "letter|statement|sms", value_parser = TemplateName::parse, default_value = "letter")]
    name: TemplateName,
}

impl Template {
    pub fn run(self) -> Exit {
        Screen::new().raw(self.name.built_in().as_bytes());
        Exit::Done
    }
}
