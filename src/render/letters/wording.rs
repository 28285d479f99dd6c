//! The words that a letter takes from the config.

use crate::base::error::Result;
use crate::config::Config;
use crate::prior::stored::StoredRun;

/// A run of an earlier format lacks some, and takes the built-in ones.
pub struct Wording<'a> {
    of_run: &'a serde_json::Value,
    built_in: serde_json::Value,
}

impl<'a> Wording<'a> {
    pub fn of(run: &'a StoredRun) -> Result<Self> {
        Ok(Self { of_run: &run.manifest.assumptions, built_in: Config::load(&[])?.assumptions })
    }

    pub fn regulation(&self) -> Option<&str> {
        [self.of_run, &self.built_in]
            .into_iter()
            .find_map(|config| config["rules"]["profit_sharing"]["regulation"].as_str())
    }

    /// The name that its holders know.
    pub fn product<'n>(&'n self, name: &'n str) -> &'n str {
        let [own, built_in] = [self.of_run, &self.built_in].map(|config| &config["products"][name]);
        let built_in_name = built_in["letter_name"].as_str().filter(|_| built_in["persian"] == own["persian"]);
        own["letter_name"].as_str().or(built_in_name).or(own["persian"].as_str()).unwrap_or(name)
    }
}
