//! Runs the binary in a scratch folder, and reads what it wrote with readers other than its own.

use std::collections::BTreeMap;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::record::Field;

pub const DATE: &str = "1403/12/30";
pub const BINARY: &str = env!("CARGO_BIN_EXE_zakhireh");

pub fn year_end(year: u16) -> String {
    format!("{year}/12/{}", if [1395, 1399, 1403, 1408].contains(&year) { 30 } else { 29 })
}

pub fn project(path: &str) -> String {
    format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))
}

pub fn case(path: &str) -> String {
    project(&format!("tests/cases/{path}"))
}

/// A command line's words.
pub fn words(line: &str) -> Vec<&str> {
    line.split(' ').collect()
}

#[derive(Clone, Debug, PartialEq)]
pub struct Row(pub BTreeMap<String, String>);

impl Row {
    #[track_caller]
    pub fn text(&self, column: &str) -> &str {
        self.0.get(column).unwrap_or_else(|| panic!("no column {column} in {self:?}"))
    }

    #[track_caller]
    pub fn int(&self, column: &str) -> i128 {
        self.text(column).parse().unwrap_or_else(|_| panic!("{column} is not whole in {self:?}"))
    }

    #[track_caller]
    pub fn float(&self, column: &str) -> f64 {
        self.text(column).parse().unwrap_or_else(|_| panic!("{column} is not a number in {self:?}"))
    }
}

pub fn read_table(path: impl AsRef<Path>) -> Vec<Row> {
    let path = path.as_ref();
    if path.extension().unwrap() == "csv" {
        return csv::Reader::from_path(path).unwrap().deserialize().map(|row| Row(row.unwrap())).collect();
    }
    let text = |field: &Field| match field {
        Field::Null => String::new(),
        Field::Str(text) => text.clone(),
        Field::Double(number) => format!("{number:?}"),
        Field::Decimal(number) => i128::from_be_bytes(number.data().try_into().unwrap()).to_string(),
        other => other.to_string(),
    };
    let reader = SerializedFileReader::new(fs::File::open(path).unwrap()).unwrap();
    reader
        .get_row_iter(None)
        .unwrap()
        .map(|row| Row(row.unwrap().get_column_iter().map(|(name, field)| (name.clone(), text(field))).collect()))
        .collect()
}

pub fn sum(rows: &[Row], column: &str) -> i128 {
    rows.iter().map(|row| row.int(column)).sum()
}

pub fn by_id(rows: Vec<Row>) -> BTreeMap<String, Row> {
    rows.into_iter().map(|row| (row.text("policy_id").to_owned(), row)).collect()
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "found {found}, expected {expected} within {tolerance}");
}

#[track_caller]
pub fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "no {part:?} in:\n{text}");
}

pub struct Outcome {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let outcome = Self {
            code: output.status.code().unwrap_or(-1),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        };
        assert!(!outcome.stderr.contains("panicked"), "{}", outcome.stderr);
        outcome
    }

    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, code, "{}\n{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn fails_with(self, message: &str) {
        assert_has(&self.exits(1).stderr, message);
    }
}

pub struct Run {
    pub folder: PathBuf,
    pub outcome: Outcome,
}

impl Run {
    pub fn table(&self, name: &str) -> Vec<Row> {
        let parquet = self.folder.join(format!("{name}.parquet"));
        read_table(if parquet.exists() { parquet } else { parquet.with_extension("csv") })
    }

    pub fn policies(&self) -> BTreeMap<String, Row> {
        by_id(self.table("policies"))
    }

    /// One policy's rows of `reserves`, from year 1.
    pub fn years(&self, id: &str) -> Vec<Row> {
        self.table("reserves").into_iter().filter(|row| row.text("policy_id") == id).collect()
    }

    /// The findings or rejects, as `id cause column`.
    pub fn problems(&self, table: &str) -> Vec<String> {
        self.table(table)
            .iter()
            .map(|row| ["policy_id", "cause", "column"].map(|column| row.text(column)).join(" ").trim().to_owned())
            .collect()
    }

    pub fn json(&self) -> serde_json::Value {
        serde_json::from_slice(&fs::read(self.folder.join("run.json")).expect(&self.outcome.stderr)).unwrap()
    }

    /// The tables of policies and reserves, in order of id.
    pub fn figures(&self) -> [Vec<Row>; 2] {
        ["policies", "reserves"].map(|name| {
            let mut rows = self.table(name);
            rows.sort_by(|left, right| left.text("policy_id").cmp(right.text("policy_id")));
            rows
        })
    }

    /// What `run.json` says about how the files were read.
    pub fn notes(&self) -> Vec<String> {
        self.json()["reading"]
            .as_array()
            .unwrap()
            .iter()
            .map(|line| line["note"].as_str().unwrap().to_owned())
            .collect()
    }

    /// A line of the movement, over all products.
    pub fn line(&self, name: &str) -> f64 {
        sum(&self.table("movement"), name) as f64
    }

    /// A line of the technical reserves, as `gross ceded retained`, or with `prefix` the opening's.
    pub fn reserve_line(&self, line: &str, prefix: &str) -> String {
        let row = self.table("technical_reserves").into_iter().find(|row| row.text("line") == line).unwrap();
        ["gross", "ceded", "retained"].map(|column| row.text(&format!("{prefix}{column}"))).join(" ").trim().to_owned()
    }

    /// A line of the counts over all products: policies, cover and annual premium.
    pub fn counted(&self, line: &str) -> [i128; 3] {
        let rows: Vec<Row> = self.table("policy_movement").into_iter().filter(|row| row.text("line") == line).collect();
        ["policies", "cover", "annual_premium"].map(|column| sum(&rows, column))
    }

    pub fn control(&self, name: &str) -> serde_json::Value {
        self.json()["controls"].as_array().unwrap().iter().find(|control| control["name"] == name).unwrap().clone()
    }

    /// The count of the ledger's rows that had this use.
    pub fn ledger_rows(&self, outcome: &str) -> u64 {
        self.json()["ledger"][outcome]["rows"].as_u64().unwrap()
    }

    pub fn is_open(&self, control: &str) -> bool {
        self.control(control)["open"].as_bool().unwrap()
    }

    pub fn open_controls(&self) -> Vec<String> {
        let json = self.json();
        let open = json["controls"].as_array().unwrap().iter().filter(|control| control["open"] == true);
        open.map(|control| control["name"].as_str().unwrap().to_owned()).collect()
    }

    /// Whether a control is open and not accepted.
    pub fn is_draft(&self) -> bool {
        self.json()["controls"]
            .as_array()
            .unwrap()
            .iter()
            .any(|control| control["open"] == true && control["accepted"] == false)
    }

    /// The exit code must then be 3 for a draft, and otherwise 0.
    #[track_caller]
    pub fn assert_values_every_row(&self) {
        let Outcome { code, stdout, stderr } = &self.outcome;
        assert!(matches!(code, 0 | 3), "{stdout}\n{stderr}");
        assert_eq!((&self.json()["rows"]["rejected"], *code == 3), (&0.into(), self.is_draft()), "{stdout}\n{stderr}");
    }

    pub fn message(&self, control: &str) -> String {
        self.control(control)["message"].as_str().unwrap().to_owned()
    }

    pub fn sharing(&self, key: &str) -> i128 {
        self.json()["profit_sharing"][key].as_i64().unwrap().into()
    }
}

pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Writes a file, and returns its name.
    pub fn write<'a>(&self, name: &'a str, contents: impl AsRef<[u8]>) -> &'a str {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
        name
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn names(&self, folder: &str) -> Vec<String> {
        let mut names: Vec<_> = fs::read_dir(self.path(folder))
            .unwrap()
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(BINARY);
        command.current_dir(self.0.path()).args(arguments);
        command
    }

    pub fn zakhireh(&self, arguments: &[&str]) -> Outcome {
        Outcome::of(&mut self.command(arguments))
    }

    /// `value` into the folder `out`, at the usual date unless the arguments give one.
    pub fn try_value(&self, out: &str, arguments: &[&str]) -> Outcome {
        let date: &[&str] = if arguments.contains(&"--date") { &[] } else { &["--date", DATE] };
        self.zakhireh(&[&["value", "--out", out], date, arguments].concat())
    }

    #[track_caller]
    pub fn value_exiting(&self, code: i32, out: &str, arguments: &[&str]) -> Run {
        let run = Run { outcome: self.try_value(out, arguments).exits(code), folder: self.path(out) };
        crate::persian::assert_messages_have_persian(&run);
        crate::surplus::assert_sources_add_up(&run);
        run
    }

    #[track_caller]
    pub fn value(&self, out: &str, arguments: &[&str]) -> Run {
        self.value_exiting(0, out, arguments)
    }

    /// For a book that opens a control. No row may be rejected.
    #[track_caller]
    pub fn draft(&self, out: &str, arguments: &[&str]) -> Run {
        let run = self.value_or_draft(out, arguments);
        assert!(run.is_draft(), "no control is open");
        run
    }

    /// For books of which some open a control. No row may be rejected, and the exit code must tell which it is.
    #[track_caller]
    pub fn value_or_draft(&self, out: &str, arguments: &[&str]) -> Run {
        let run = Run { outcome: self.try_value(out, arguments), folder: self.path(out) };
        run.assert_values_every_row();
        crate::persian::assert_messages_have_persian(&run);
        crate::surplus::assert_sources_add_up(&run);
        run
    }

    /// `declare` or `extract`, whose second argument is the run, with each of its open controls accepted.
    pub fn send_accepting(&self, arguments: &[&str]) -> Outcome {
        let json: serde_json::Value = serde_json::from_str(&self.read(&format!("{}/run.json", arguments[1]))).unwrap();
        let open = json["controls"].as_array().into_iter().flatten().filter(|control| control["open"] == true);
        let accepted = open.flat_map(|control| ["--accept", control["name"].as_str().unwrap()]);
        self.zakhireh(&Vec::from_iter(arguments.iter().copied().chain(accepted)))
    }

    /// Changes a `run.json` and gives it a hash that fits, as only a deliberate forgery would.
    pub fn forge(&self, run: &str, change: impl FnOnce(String) -> String) {
        let name = format!("{run}/run.json");
        let rest = change(self.read(&name).splitn(3, '\n').nth(2).unwrap().to_owned());
        let hash = blake3::hash(format!("{{\n{rest}").as_bytes());
        self.write(&name, format!("{{\n  \"blake3\": \"{hash}\",\n{rest}"));
    }

    /// Copies the files of a case into the folder.
    pub fn with_case(name: &str) -> Self {
        let scratch = Self::new();
        scratch.copy_in(Path::new(&case(name)), "");
        scratch
    }

    fn copy_in(&self, folder: &Path, prefix: &str) {
        for entry in fs::read_dir(folder).unwrap().flatten() {
            let name = format!("{prefix}{}", entry.file_name().display());
            match entry.path() {
                path if path.is_dir() => self.copy_in(&path, &format!("{name}/")),
                path => drop(self.write(&name, fs::read(path).unwrap())),
            }
        }
    }

    /// The runs of a case's `args` and of its `clean_args`.
    pub fn case_and_twin(&self) -> [Run; 2] {
        let stated: serde_json::Value = serde_json::from_str(&self.read("case.json")).unwrap();
        ["args", "clean_args"].map(|key| {
            let arguments = stated[key].as_array().unwrap().iter().map(|argument| argument.as_str().unwrap());
            Run { outcome: self.zakhireh(&Vec::from_iter(arguments.chain(["--out", key]))), folder: self.path(key) }
        })
    }

    /// Values a book in three shards, one step after another. `arguments` are those of `shard plan`.
    pub fn value_in_shards(&self, out: &str, arguments: &[&str]) -> Run {
        let work = format!("{out}-work");
        let date: &[&str] = if arguments.contains(&"--date") { &[] } else { &["--date", DATE] };
        self.zakhireh(&[&["shard", "plan", "--shards", "3", "--work", &work], date, arguments].concat()).exits(0);
        for step in ["value 0", "value 1", "value 2", "combine", "write 2", "write 0", "write 1"].map(words) {
            let index = step.get(1).map(|&index| vec!["--index", index]).unwrap_or_default();
            self.zakhireh(&[&["shard", step[0], &work, "--threads", "1"], &index[..]].concat()).exits(0);
        }
        Run { outcome: self.zakhireh(&["shard", "publish", &work, "--out", out]), folder: self.path(out) }
    }

    /// Writes a book from rows of `column=value` pairs, each with its id first.
    pub fn book<'a>(&self, name: &'a str, rows: &[&str]) -> &'a str {
        let parse = |row: &&str| {
            let (id, cells) = row.split_once(' ').unwrap();
            let cells = cells.split_whitespace().map(|cell| cell.split_once('=').unwrap()).chain([("policy_id", id)]);
            Row(cells.map(|(column, value)| (column.to_owned(), value.to_owned())).collect())
        };
        self.rows(name, &rows.iter().map(parse).collect::<Vec<_>>())
    }

    /// Writes a ledger from rows of `id date kind amount`.
    pub fn ledger<'a>(&self, name: &'a str, rows: &[&str]) -> &'a str {
        self.write(name, format!("policy_id,date,kind,amount\n{}\n", rows.join("\n").replace(' ', ",")))
    }

    pub fn rows<'a>(&self, name: &'a str, rows: &[Row]) -> &'a str {
        let columns: std::collections::BTreeSet<&String> = rows.iter().flat_map(|row| row.0.keys()).collect();
        let mut writer = csv::Writer::from_writer(Vec::new());
        writer.write_record(&columns).unwrap();
        for row in rows {
            writer.write_record(columns.iter().map(|&column| row.0.get(column).map_or("", String::as_str))).unwrap();
        }
        self.write(name, writer.into_inner().unwrap())
    }

    pub fn sample(&self, policies: usize, out: &str, more: &[&str]) {
        self.zakhireh(&[&["sample", "--policies", &policies.to_string(), "--seed", "7", "--out", out], more].concat())
            .exits(0);
    }

    /// A config under which a lapse releases the reserve and the bonus.
    pub fn forfeiting(&self) -> &'static str {
        self.write("forfeit.toml", "[contracts]\nlapse = \"forfeited\"")
    }

    /// A config for hand arithmetic: q is 0.01 at every age to 99, interest is 10%, and nothing is charged.
    pub fn flat_basis(&self) -> &'static str {
        self.write("flat.csv", (0..=100).fold("age,qx\n".to_owned(), |table, age| format!("{table}{age},0.01\n")));
        self.write("flat.toml", "[tables.flat]\nfile = \"flat.csv\"\n[bases.flat]\ntable = \"flat\"\ninterest = [{ rate = 0.10 }]\nloadings = \"none\"\nissued_from = \"1400/01/01\"\n")
    }
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub fn zip(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, bytes) in files {
        writer.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        writer.write_all(bytes).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

/// The hashes of a run's figures.
#[track_caller]
pub fn results(scratch: &Scratch, arguments: &[&str]) -> [serde_json::Value; 2] {
    let outputs = scratch.value_or_draft("run", &[arguments, &["--force"]].concat()).json()["outputs"].take();
    let hash = |name: &str| Some(outputs[name]["blake3"].clone()).filter(|hash| hash.is_string());
    ["policies.parquet", "reserves.parquet"].map(|name| hash(name).unwrap())
}

/// An accounts file for the account method, in which every line is 0 but these.
pub fn account_with(lines: &[(&str, i128)]) -> String {
    let zeros = "premiums reinsurance_commission reinsurance_profit_commission reinsurers_share_of_benefits loan_fees \
        investment_income commission_paid benefits_paid reinsurance_premiums general_expenses central_insurance_loan_fees";
    let lines: BTreeMap<&str, i128> = zeros.split(' ').map(|line| (line, 0)).chain(lines.iter().copied()).collect();
    lines.iter().fold("method = \"account\"\n[account]\n".to_owned(), |text, (line, amount)| {
        format!("{text}{line} = {amount}\n")
    })
}
