//! `zakhireh products`.

use std::path::PathBuf;

use clap::Args;

use super::common::Exit;
use crate::base::error::Result;
use crate::config::Config;
use crate::input::words::Word;
use crate::render::products;
use crate::render::terminal::Layout;

/// Lists the products, with what each pays
#[derive(Args)]
#[command(after_help = "Example:\n  zakhireh products --config config.toml")]
pub struct Products {
    /// Lists this file's products too; may be repeated
    #[arg(long, value_name = "FILE")]
    config: Vec<PathBuf>,
    /// csv adds the Persian names, for Excel
    #[arg(long, value_name = "text|csv", value_parser = Layout::parse, default_value = "text")]
    format: Layout,
}

impl Products {
    pub fn run(self) -> Result<Exit> {
        products::show(&Config::load(&self.config)?, self.format);
        Ok(Exit::Done)
    }
}
