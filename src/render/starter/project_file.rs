//! The project file that `init` writes, with its first period.

use std::path::{Path, PathBuf};

use super::Paths;
use crate::base::calendar::Date;
use crate::input::settings::in_quotes;
use crate::output::paths::{resolved, way_between};

/// The year, and for a part of one its month too.
pub fn period_name(date: Date) -> String {
    let text = date.to_string();
    if date.is_year_end() { text[..4].to_owned() } else { text[..7].replace('/', "-") }
}

/// With a byte-order mark and Windows's line ends, like the config file. Its paths start from its own `folder`.
pub fn project_file(paths: &Paths, folder: &Path, date: Date) -> std::io::Result<String> {
    let folder = resolved(folder)?;
    let quoted = |path: &PathBuf| Ok(in_quotes(&way_between(&folder, &resolved(path)?).to_string_lossy()));
    let list = |paths: &[PathBuf]| {
        Ok::<_, std::io::Error>(paths.iter().map(quoted).collect::<std::io::Result<Vec<_>>>()?.join(", "))
    };
    let key = |key: &str, paths: &[PathBuf], example: &str| match paths {
        [] => Ok(format!("# {key} = [\"{example}\"]")),
        _ => list(paths).map(|list| format!("{key} = [{list}]")),
    };
    let [config, accounts, _] = paths.written;
    let lines = [
        "## The keys are the options of `zakhireh value`. Those up here apply to every period.".to_owned(),
        "## کلیدها همان گزینه‌های فرمان value است. کلیدهای این بخش برای همه دوره‌ها به کار می‌رود.".to_owned(),
        "# insurer = \"نام شرکت\"".to_owned(),
        "lang = \"fa\"".to_owned(),
        key("config", &[paths.configs, std::slice::from_ref(config)].concat(), "")?,
        String::new(),
        "## Add such a table for each later year or quarter. It opens from the last year end by itself.".to_owned(),
        "## برای هر سال یا فصل بعد بخشی مانند این بیفزایید. هر دوره خودبه‌خود از آخرین پایان سال آغاز می‌شود.".to_owned(),
        format!("[periods.{}]", period_name(date)),
        format!("date = \"{date}\""),
        key("book", paths.books, "export.xlsx")?,
        key("ledger", paths.ledger, "ledger.csv")?,
        key("endorsements", &[], "endorsements.xlsx")?,
        format!("accounts = {}", quoted(accounts)?),
        "# accept = { no_prior = \"علت پذیرش\" }".to_owned(),
    ];
    Ok(format!("\u{feff}{}\r\n", lines.join("\r\n")))
}
