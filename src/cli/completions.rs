//! `zakhireh completions`.

use clap::{Args, Command};

use super::common::Exit;
use crate::render::terminal::Screen;

/// Prints a script that completes commands and flags in your shell
#[derive(Args)]
#[command(after_help = "Example:\n  zakhireh completions bash > ~/.local/share/bash-completion/completions/zakhireh")]
pub struct Completions {
    shell: clap_complete::Shell,
}

impl Completions {
    pub fn run(self, mut program: Command) -> Exit {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut program, "zakhireh", &mut script);
        Screen::new().raw(&script);
        Exit::Done
    }
}
