//! The project file, `zakhireh.toml`. Its keys are the flags of `value` and `declare`, and clap reads their values.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use clap::error::ContextKind;
use clap::{Arg, ArgAction, Args, CommandFactory, Parser};
use serde::Deserialize;
use toml::{Spanned, Value};

use super::flags::{LetterFlags, RunFlags};
use crate::base::error::{Error, InFile, Result, fail};
use crate::close::period::{Keys, Period, Periods};
use crate::input::settings::Settings;
use crate::input::text;
use crate::output::paths;

pub const FILE_NAME: &str = "zakhireh.toml";
const PERIODS: &str = "periods";
const BOOK: &str = "book";

#[derive(Args)]
pub struct ProjectFlag {
    /// The project file, or its folder [default: zakhireh.toml in the current folder or above]
    #[arg(long, value_name = "PATH")]
    project: Option<PathBuf>,
}

#[derive(Parser)]
#[command(no_binary_name = true, disable_help_flag = true)]
struct PeriodFlags {
    #[command(flatten)]
    run: RunFlags,
    #[command(flatten)]
    letters: LetterFlags,
}

type Table = BTreeMap<Spanned<String>, Value>;

/// The key that stands for a flag. `--final` has none, since it is asked for each time.
fn key_of(flag: &Arg) -> Option<String> {
    Some(flag.get_long().unwrap_or(BOOK).replace('-', "_")).filter(|key| key != "final")
}

/// A period's keys as they are gathered, each with where it stands in the file.
#[derive(Clone, Default)]
struct Gathered {
    keys: Keys,
    places: BTreeMap<String, usize>,
    switches: Vec<String>,
}

fn texts_of(value: &Value, flag: &Arg, settings: &Settings) -> std::result::Result<Vec<String>, String> {
    let is_list = matches!(flag.get_action(), ArgAction::Append);
    let single = |value: &Value| match value {
        Value::String(text) => settings.file_named(text).map(|_| text.clone()).map_err(str::to_owned),
        Value::Integer(_) | Value::Float(_) | Value::Datetime(_) => Ok(value.to_string()),
        _ => Err("must be a text in quotes".to_owned()),
    };
    let with_reason = |(control, reason): (&String, &Value)| match reason.as_str().map(text::trim) {
        Some(reason) if !reason.is_empty() => Ok(format!("{control}={reason}")),
        _ => Err(format!("{control} needs its reason, in quotes")),
    };
    match (value, flag.get_id().as_str()) {
        (Value::Table(reasons), "accept") => reasons.iter().map(with_reason).collect(),
        (_, "accept") => Err("each control needs its reason; write accept = { control = \"the reason\" }".to_owned()),
        (Value::Boolean(is_set), _) if !flag.get_action().takes_values() => {
            Ok(Vec::from_iter(is_set.then(String::new)))
        }
        _ if !flag.get_action().takes_values() => Err("must be true or false".to_owned()),
        (Value::Array(items), _) if is_list => items.iter().map(single).collect(),
        (Value::Array(_), _) => Err("takes one value, and not a list".to_owned()),
        _ => single(value).map(|text| vec![text]),
    }
}

impl Gathered {
    /// A list goes on from the one at the top of the file. Any other value takes its place.
    fn add(&mut self, table: &Table, settings: &Settings) -> Result<()> {
        let mut command = PeriodFlags::command();
        command.build();
        for (written, value) in table {
            let (key, place) = (written.get_ref(), written.span().start);
            let Some(flag) = command.get_arguments().find(|flag| key_of(flag).as_ref() == Some(key)) else {
                let known = Vec::from_iter(command.get_arguments().filter_map(key_of));
                let remedy = text::suggestion(key, known.iter().map(String::as_str));
                return Err(settings.error_at(place, format!("{key} is not a key of a project; {remedy}")));
            };
            let texts = texts_of(value, flag, settings)
                .map_err(|reason| settings.error_at(place, format!("{key}: {reason}")))?;
            let mut all =
                self.keys.remove(key).filter(|_| matches!(flag.get_action(), ArgAction::Append)).unwrap_or_default();
            all.retain(|earlier| !texts.contains(earlier));
            all.extend(texts);
            self.keys.extend((!all.is_empty()).then(|| (key.clone(), all)));
            self.places.insert(key.clone(), place);
            self.switches.extend((!flag.get_action().takes_values()).then(|| key.clone()));
        }
        Ok(())
    }

    fn arguments(&self) -> Vec<String> {
        let flags = self.keys.iter().filter(|(key, _)| *key != BOOK).flat_map(|(key, texts)| {
            let flag = format!("--{}", key.replace('_', "-"));
            texts
                .iter()
                .map(move |text| if self.switches.contains(key) { flag.clone() } else { format!("{flag}={text}") })
        });
        flags.chain(["--".to_owned()]).chain(self.keys.get(BOOK).into_iter().flatten().cloned()).collect()
    }

    /// clap's own complaint, at the line of the key that it is about.
    fn fault(&self, error: &clap::Error, settings: &Settings, period: usize) -> Error {
        let named = error.get(ContextKind::InvalidArg).map(ToString::to_string).unwrap_or_default();
        let key = named
            .strip_prefix("--")
            .map_or(BOOK.to_owned(), |flag| flag.split(' ').next().unwrap_or_default().replace('-', "_"));
        let other = error
            .get(ContextKind::PriorArg)
            .map(|other| format!("it can't go with {}", other.to_string().trim_start_matches('-').replace('-', "_")));
        let reason = std::error::Error::source(error).map(ToString::to_string).or(other);
        match self.places.get(&key).zip(reason) {
            Some((&place, reason)) => settings.error_at(place, format!("{key}: {reason}")),
            None => settings.error_at(period, format!("this period needs the key {key}; add it")),
        }
    }
}

/// It names a folder, on Windows too.
fn check_name(name: &str) -> std::result::Result<(), &'static str> {
    let is_plain = |letter: char| letter.is_alphanumeric() || "-_\u{200c}".contains(letter);
    match (1..=40).contains(&name.chars().count()) && name.chars().all(is_plain) && !name.starts_with('-') {
        true => Ok(()),
        false => Err("a period's name is up to 40 letters, digits, - and _, such as 1404 or 1404-q1; rename it"),
    }
}

fn read(path: &Path) -> Result<Periods> {
    #[derive(Deserialize)]
    struct Written {
        #[serde(default)]
        periods: BTreeMap<Spanned<String>, Table>,
    }
    let settings = &Settings::open(path)?;
    let mut top: Table = settings.parse()?;
    top.retain(|key, _| key.get_ref() != PERIODS);
    let mut common = Gathered::default();
    common.add(&top, settings)?;
    if let Some(&place) = common.places.get("accept") {
        return Err(settings.error_at(place, "an acceptance applies to one period; move it under that period"));
    }
    let mut periods: Vec<(Period, Option<usize>)> = Vec::new();
    for (written, table) in settings.parse::<Written>()?.periods {
        let (name, place, mut gathered) =
            (text::standardise(written.get_ref()).into_owned(), written.span().start, common.clone());
        check_name(&name).map_err(|reason| settings.error_at(place, reason))?;
        gathered.add(&table, settings)?;
        let flags = PeriodFlags::try_parse_from(gathered.arguments())
            .map_err(|error| gathered.fault(&error, settings, place))?;
        let period = Period { name, options: flags.run.into(), letters: flags.letters.into(), keys: gathered.keys };
        let is_twin = |(other, _): &&(Period, _)| {
            other.date() == period.date() || text::fold(&other.name) == text::fold(&period.name)
        };
        if let Some((twin, _)) = periods.iter().find(is_twin) {
            return Err(settings
                .error_at(place, format!("the period {} has the same date or name; change or remove one", twin.name)));
        }
        let own_prior = table.keys().find(|key| key.get_ref() == "prior").map(|key| key.span().start);
        periods.push((period, own_prior));
    }
    periods.sort_by_key(|(period, _)| period.date());
    let (own_priors, periods): (Vec<_>, Vec<_>) = periods.into_iter().map(|(period, prior)| (prior, period)).unzip();
    let periods = Periods(periods);
    for (period, place) in periods.0.iter().zip(own_priors) {
        if let Some((earlier, place)) = periods.year_before(period).zip(place) {
            return Err(settings.error_at(
                place,
                format!("this period opens from {}, so only an earlier one can name a prior; remove it", earlier.name),
            ));
        }
    }
    if periods.0.is_empty() {
        fail!("{}: it has no period; add a table such as [periods.1404], with its date and its book", path.display());
    }
    Ok(periods)
}

/// While it lasts, its folder is the current one. So a run records the same paths from wherever it is closed.
pub struct Project {
    pub periods: Periods,
    /// The folder that the command was given in, and the way from there to the project's.
    started_in: PathBuf,
    way: PathBuf,
}

impl ProjectFlag {
    pub fn enter(self) -> Result<Project> {
        let started_in = paths::resolved(Path::new(".")).in_file(Path::new("."))?;
        let above = || started_in.ancestors().map(|folder| folder.join(FILE_NAME)).find(|file| file.exists());
        let Some(named) = self.project.or_else(above) else {
            fail!(
                "there is no {FILE_NAME} in this folder or above it; `zakhireh init` writes one, or name it with --project"
            );
        };
        let file = if named.is_dir() { named.join(FILE_NAME) } else { named };
        let periods = read(&file)?;
        let whole = std::path::absolute(&file).in_file(&file)?;
        let folder = paths::resolved(whole.parent().unwrap_or(&whole)).in_file(&file)?;
        std::env::set_current_dir(&folder).in_file(&folder)?;
        Ok(Project { periods, way: paths::way_between(&started_in, &folder), started_in })
    }
}

impl Project {
    /// With no name, the latest.
    pub fn period(&self, name: Option<&str>) -> Result<&Period> {
        let all = &self.periods.0;
        let is_named = |period: &&Period| name.is_none_or(|name| text::fold(name) == text::fold(&period.name));
        all.iter().rfind(is_named).ok_or_else(|| {
            let names = Vec::from_iter(all.iter().map(|period| period.name.as_str())).join(", ");
            Error::Failed(format!("the project has no period {}; name one of {names}", name.unwrap_or_default()))
        })
    }

    /// One of its paths, from where the command was given.
    pub fn shown(&self, path: &Path) -> PathBuf {
        self.way.join(path)
    }
}

impl Drop for Project {
    fn drop(&mut self) {
        drop(std::env::set_current_dir(&self.started_in));
    }
}
