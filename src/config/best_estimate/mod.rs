//! The file given to `--best-estimate`.

mod curve_file;
mod scenarios_file;
mod written;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde_json::json;
use toml::Spanned;

use self::written::{DiscountEntry, ExpensesEntry, File, MortalityEntry, ProfitEntry, Tables};
use super::Config;
use super::load::without_nulls;
use crate::base::error::Result;
use crate::base::message::{Message, say};
use crate::base::money::percent;
use crate::engine::best_estimate::assumptions::{
    Assumptions, ByYear, Discount, Expenses, LapseRate, Mortality, Scenario,
};
use crate::engine::best_estimate::curve::Curve;
use crate::engine::scenarios::ScenarioSet;
use crate::engine::valuation::Shock;
use crate::input::report::{Concern, Remark};
use crate::input::scalar::Plain;
use crate::input::settings::Settings;
use crate::input::text::{fold, suggestion};

pub struct BestEstimateFile {
    pub scenario: Scenario,
    /// Under each of the run's shocks.
    pub shocked: Vec<Scenario>,
    /// With `--scenarios`.
    pub scenarios: Option<ScenarioSet>,
    /// For `run.json`.
    pub written: serde_json::Value,
    pub remarks: Vec<Remark>,
    /// Itself, and its curves.
    pub files: Vec<PathBuf>,
}

struct Reader<'a> {
    file: &'a Settings,
    config: &'a Config,
    remarks: Vec<Remark>,
    files: Vec<PathBuf>,
}

/// The index of the one with this name.
fn find<'a>(
    kind: &str,
    name: &Spanned<String>,
    names: impl Iterator<Item = &'a str> + Clone,
    file: &Settings,
) -> Result<usize> {
    let unknown = || format!("there is no {kind} \"{name}\"; {}", suggestion(name.get_ref(), names.clone()));
    names
        .clone()
        .position(|known| fold(known) == fold(name.get_ref()))
        .ok_or_else(|| file.error_at(name.span().start, unknown()))
}

fn expenses(entry: &ExpensesEntry) -> Expenses {
    Expenses {
        initial: entry.initial.plain(),
        yearly: entry.yearly.plain(),
        of_premium: entry.of_premium.plain(),
        prices: Arc::new(Curve::of_prices(&entry.inflation.0.plain())),
        commission: ByYear(entry.commission.0.plain().into()),
    }
}

impl Reader<'_> {
    fn mortality(&self, entry: &MortalityEntry) -> Result<Mortality> {
        let tables = &self.config.tables;
        let index = |name| find("table", name, tables.iter().map(|table| table.name.as_str()), self.file);
        Ok(Mortality {
            table: entry.table.as_ref().map(index).transpose()?.map(|index| tables[index].clone()),
            factor: entry.factor.plain().unwrap_or(1.0),
            within_year: entry.within_year.unwrap_or_default(),
        })
    }

    fn discount(&mut self, entry: &Spanned<DiscountEntry>) -> Result<Discount> {
        let curve = match (entry.get_ref().rate.plain(), &entry.get_ref().file) {
            (Some(rate), None) => Curve::through(&[(12, -rate.ln_1p())]),
            (None, Some(name)) => {
                let path = self
                    .file
                    .file_named(name.get_ref())
                    .map_err(|reason| self.file.error_at(name.span().start, reason))?;
                let (curve, remarks) =
                    curve_file::read(&path).map_err(|error| self.file.error_at(name.span().start, error))?;
                self.remarks.extend(remarks);
                self.files.push(path);
                curve
            }
            _ => {
                return Err(self
                    .file
                    .error_at(entry.span().start, "this table needs either rate or file; give one of the two"));
            }
        };
        Ok(Discount::Curve(Arc::new(curve)))
    }

    fn share(&self, entry: &ProfitEntry) -> Result<f64> {
        let least = self.config.catalogue.rules.profit_sharing.minimum_share;
        match &entry.share {
            Some(share) if share.get_ref().plain() < least => {
                let reason = format!("is below the legal least of {}; raise it, or remove the line", percent(least));
                Err(self.file.error_at(share.span().start, reason))
            }
            share => Ok(share.as_ref().map_or(least, |share| share.get_ref().plain())),
        }
    }

    /// Each table that is given replaces `base`'s whole.
    fn lay_over(&mut self, tables: &Tables, base: &Assumptions) -> Result<Assumptions> {
        let mut own = base.clone();
        own.claims = tables.claims.unwrap_or(base.claims);
        if let Some(entry) = &tables.mortality {
            own.mortality = self.mortality(entry)?;
        }
        if let Some(entry) = &tables.lapses {
            own.lapses = ByYear(entry.rates.0.plain().into_iter().map(LapseRate::new).collect());
        }
        if let Some(entry) = &tables.expenses {
            own.expenses = Some(expenses(entry));
        }
        if let Some(entry) = &tables.discount {
            own.discount = self.discount(entry)?;
        }
        if let Some(entry) = &tables.profit {
            own.share = self.share(entry)?;
        }
        Ok(own)
    }

    /// Expenses that grow faster than they are discounted weigh more with every year.
    fn check_inflation(&mut self, entry: Option<&ExpensesEntry>, assumptions: &Assumptions, whose: Message) {
        const NOISE: f64 = 1e-9;
        if let (Some(inflation), Discount::Curve(curve)) =
            (entry.and_then(|entry| entry.inflation.0.last()), &assumptions.discount)
            && inflation.plain() > curve.last_forward_rate() + NOISE
        {
            let text = say!(
                "the last rate of inflation{whose}, {}, is above the curve's last forward rate of {}, so distant expenses weigh ever more; check both",
                "آخرین نرخ تورم{whose:#}، {}، از آخرین نرخ آتی منحنی، {}، بیشتر است و هزینه‌های دور پیوسته سنگین‌تر می‌شود؛ هر دو را بررسی کنید",
                percent(inflation.plain()),
                percent((curve.last_forward_rate() * 1e4).round() / 1e4)
            );
            self.remarks.push(Remark::finding(&self.file.path.display().to_string(), Concern::Unusual, text));
        }
    }

    fn note_defaults(&mut self, tables: &Tables) {
        let defaults = [
            (tables.mortality.is_none(), say!("mortality is each policy's own", "مرگ‌ومیر همان جدول هر بیمه‌نامه است")),
            (tables.lapses.is_none(), say!("no policy lapses", "هیچ بیمه‌نامه‌ای فسخ نمی‌شود")),
            (
                tables.expenses.is_none(),
                say!("the expenses are the tariff's charges", "هزینه‌ها همان هزینه‌های تعرفه است"),
            ),
            (
                tables.discount.is_none(),
                say!("the discount rates are the technical ones", "نرخ تنزیل همان نرخ سود فنی است"),
            ),
            (
                tables.profit.is_none(),
                say!("the share of future returns is the legal least", "سهم بازده آینده حداقل قانونی است"),
            ),
        ];
        let taken = Vec::from_iter(defaults.into_iter().filter_map(|(is_taken, default)| is_taken.then_some(default)));
        if !taken.is_empty() {
            let text = say!(
                "for want of their tables, and unless a product has its own: {}",
                "چون بخش آن‌ها نیامده است، مگر برای محصولی که بخش خود را دارد: {:#}",
                Message::listed(&taken)
            );
            self.remarks.push(Remark::note(&self.file.path.display().to_string(), text));
        }
    }
}

impl BestEstimateFile {
    pub fn read(path: &Path, config: &Config, shocks: &[Shock], scenarios: Option<&Path>) -> Result<Self> {
        let file = &Settings::open(path)?;
        let written: File = file.parse()?;
        let described = without_nulls(json!(written));
        let (general, by_product) = written.split();
        let mut reader = Reader { file, config, remarks: Vec::new(), files: vec![path.to_owned()] };
        let defaults = Assumptions {
            claims: Default::default(),
            mortality: reader.mortality(&MortalityEntry::default())?,
            lapses: ByYear::default(),
            expenses: None,
            expense_factor: 1.0,
            discount: Discount::Technical { shift: 0.0 },
            share: reader.share(&ProfitEntry::default())?,
        };
        let base = reader.lay_over(&general, &defaults)?;
        reader.note_defaults(&general);
        reader.check_inflation(general.expenses.as_ref(), &base, Message::default());

        let products = &config.catalogue.products;
        let (mut scenario, mut stated) = (Scenario(vec![base.clone(); products.len()]), Vec::new());
        for (name, tables) in &by_product {
            let index = find("product", name, products.iter().map(|product| product.name.as_str()), file)?;
            if stated.contains(&index) {
                return Err(file.error_at(name.span().start, "this product stands twice, in two spellings; keep one"));
            }
            stated.push(index);
            scenario.0[index] = reader.lay_over(tables, &base)?;
            if tables.expenses.is_some() || tables.discount.is_some() {
                let expenses = tables.expenses.as_ref().or(general.expenses.as_ref());
                reader.check_inflation(expenses, &scenario.0[index], say!(" for {name}", " برای {name}"));
            }
        }
        let shocked = shocks.iter().map(|shock| scenario.shocked(shock)).collect();
        let (returns, remarks) = scenarios.map(scenarios_file::read).transpose()?.unzip();
        reader.remarks.extend(remarks.into_iter().flatten());
        let scenarios = returns.map(|returns| ScenarioSet::new(returns, &scenario));
        Ok(Self { scenario, shocked, scenarios, written: described, remarks: reader.remarks, files: reader.files })
    }
}
