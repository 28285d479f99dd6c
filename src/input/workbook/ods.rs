//! OpenDocument spreadsheets, streamed.
//!
//! calamine gives neither their merged ranges nor their number formats, and builds every repeated cell in memory.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::ops::ControlFlow;

use foldhash::{HashMap, HashSet};
use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use super::format::{self, Condition, NumberFormat, Section};
use super::package::{self, Features};
use super::value::{
    LONG_CELL, Merged, PASSWORD, Position, Sheet, Sheets, Value, Visit, damaged, too_many_styles, too_wide,
};
use crate::base::limits;
use crate::input::Parsed;
use crate::input::cell::Cell;
use crate::input::origin::Origin;

const CONTENT: &str = "content.xml";

pub struct Ods {
    archive: ZipArchive<File>,
    features: Features,
    sheets: Vec<Sheet>,
    /// By the name of a cell's style.
    formats: HashMap<String, NumberFormat>,
}

/// Pulls a part's elements and text.
struct Xml<R> {
    reader: quick_xml::Reader<R>,
    buffer: Vec<u8>,
}

enum Node {
    Start(BytesStart<'static>),
    End(String),
    Text(String),
}

fn open_part<'a>(archive: &'a mut ZipArchive<File>, name: &str) -> Parsed<Xml<impl BufRead + use<'a>>> {
    let mut reader = quick_xml::Reader::from_reader(BufReader::new(archive.by_name(name).map_err(damaged)?));
    reader.config_mut().expand_empty_elements = true;
    Ok(Xml { reader, buffer: Vec::new() })
}

impl<R: BufRead> Xml<R> {
    fn next(&mut self) -> Parsed<Option<Node>> {
        loop {
            self.buffer.clear();
            return Ok(Some(match self.reader.read_event_into(&mut self.buffer).map_err(damaged)? {
                Event::Start(element) => Node::Start(element.into_owned()),
                Event::End(element) => Node::End(element.local_name().as_ref().to_owned()),
                Event::Text(text) => Node::Text(text.xml10_content().into_owned()),
                Event::GeneralRef(name) => {
                    Node::Text(quick_xml::escape::unescape(&format!("&{};", &*name)).map_err(damaged)?.into_owned())
                }
                Event::Eof => return Ok(None),
                _ => continue,
            }));
        }
    }

    /// Passes over the element that has just started.
    fn skip(&mut self, element: &BytesStart) -> Parsed<()> {
        self.reader.read_to_end_into(element.name(), &mut self.buffer).map(|_| ()).map_err(damaged)
    }

    /// The text down to the end of the element that has just started, without its comments.
    ///
    /// `None` if it has not even an empty paragraph.
    fn text(&mut self) -> Parsed<Option<String>> {
        let mut text = String::new();
        let mut open = Vec::new();
        let mut paragraphs = 0;
        while let Some(node) = self.next()? {
            let is_shown = !open.iter().any(|name| name == "annotation");
            match node {
                Node::Start(element) => {
                    let name = element.local_name().as_ref().to_owned();
                    paragraphs += usize::from(is_shown && name == "p");
                    match name.as_str() {
                        "p" if is_shown && paragraphs > 1 => text.push('\n'),
                        "s" | "tab" | "line-break" if is_shown => text.push(' '),
                        _ => {}
                    }
                    open.push(name);
                }
                Node::End(_) if open.pop().is_none() => break,
                Node::Text(more) if is_shown => text.push_str(&more),
                _ => {}
            }
            if text.len() > limits::LINE_BYTES || open.len() > 100 {
                return Err(LONG_CELL.to_owned());
            }
        }
        Ok((paragraphs > 0 || !text.is_empty()).then_some(text))
    }
}

fn attribute(element: &BytesStart, name: &str) -> Option<String> {
    let found = element
        .attributes()
        .with_checks(false)
        .flatten()
        .find(|attribute| attribute.key.local_name().as_ref() == name)?;
    quick_xml::escape::unescape(&found.value).ok().map(Into::into)
}

/// A count of repeated or spanned rows or columns.
fn count(element: &BytesStart, name: &str) -> u32 {
    attribute(element, name)
        .and_then(|count| count.parse::<u64>().ok())
        .map_or(1, |count| count.clamp(1, u32::MAX.into()) as u32)
}

/// A number's format: how it shows numbers itself, and the other styles that it hands some of them to.
#[derive(Default)]
struct NumberStyle {
    section: Section,
    others: Vec<(Condition, String)>,
}

/// The styles of a workbook, as they are met.
#[derive(Default)]
struct Styles {
    number_styles: HashMap<String, NumberStyle>,
    /// Each cell style's number format, and its parent.
    cell_styles: HashMap<String, (Option<String>, Option<String>)>,
    hidden_sheet_styles: HashSet<String>,
    /// The name of the style that is being read.
    current: String,
    elements: usize,
}

impl Styles {
    fn note(&mut self, element: &BytesStart, xml: &mut Xml<impl BufRead>) -> Parsed<()> {
        self.elements += 1;
        if self.elements > limits::STYLE_ELEMENTS {
            return Err(too_many_styles());
        }
        match element.local_name().as_ref() {
            // A format with a section for text, as Accounting has, is a text style that hands on every number.
            kind @ ("number-style" | "currency-style" | "percentage-style" | "text-style") => {
                self.current = attribute(element, "name").unwrap_or_default();
                let section = if kind == "percentage-style" { Section::PERCENT } else { Section::default() };
                self.number_styles.insert(self.current.clone(), NumberStyle { section, others: Vec::new() });
            }
            "date-style" | "time-style" | "boolean-style" | "body" => self.current.clear(),
            "number" if let Some(style) = self.number_styles.get_mut(&self.current) => {
                style.section.format.hidden_thousands = (count(element, "display-factor").ilog10() / 3) as u8;
            }
            kind @ ("text" | "currency-symbol") if let Some(style) = self.number_styles.get_mut(&self.current) => {
                let shown = xml.text()?.unwrap_or_default();
                let is_persian = attribute(element, "language").is_some_and(|language| language == "fa");
                let foreign = format::foreign_unless_persian(&shown, is_persian).filter(|_| kind == "currency-symbol");
                let unit = &mut style.section.format.unit;
                *unit = unit.or(format::unit_shown(&shown)).or(foreign);
            }
            "map" if let Some(style) = self.number_styles.get_mut(&self.current) => {
                let condition =
                    attribute(element, "condition").and_then(|text| Condition::parse(text.strip_prefix("value()")?));
                style
                    .others
                    .extend(condition.zip(attribute(element, "apply-style-name")).filter(|_| style.others.len() < 3));
            }
            "style" => {
                self.current = attribute(element, "name").unwrap_or_default();
                let links = (attribute(element, "data-style-name"), attribute(element, "parent-style-name"));
                self.cell_styles.insert(self.current.clone(), links);
            }
            "table-properties" if attribute(element, "display").is_some_and(|shown| shown == "false") => {
                self.hidden_sheet_styles.insert(self.current.clone());
            }
            _ => {}
        }
        Ok(())
    }

    fn format_of(&self, style: &str) -> Option<NumberFormat> {
        const MOST_ANCESTORS: usize = 10;
        let lineage =
            std::iter::successors(self.cell_styles.get(style), |(_, parent)| self.cell_styles.get(parent.as_ref()?));
        let name = lineage.take(MOST_ANCESTORS).find_map(|(number_format, _)| number_format.as_ref())?;
        let style = self.number_styles.get(name)?;
        let other =
            |(condition, name): &(Condition, String)| Some((Some(*condition), self.number_styles.get(name)?.section));
        Some(NumberFormat::new(style.others.iter().filter_map(other).chain([(None, style.section)]).collect()))
    }
}

/// A cell that holds something, as it is written once for a run of equal ones.
struct Run {
    column: u32,
    length: u32,
    value: Value,
    /// The rows and columns that it spans.
    span: Position,
}

impl Ods {
    pub fn open(origin: &Origin, features: Features) -> Parsed<Self> {
        let mut archive = package::open(origin)?;
        let mut styles = Styles::default();
        let mut sheets = Vec::new();
        for part in ["META-INF/manifest.xml", "styles.xml", CONTENT] {
            if archive.index_for_name(part).is_none() {
                continue;
            }
            let mut xml = open_part(&mut archive, part)?;
            while let Some(node) = xml.next()? {
                let Node::Start(element) = node else { continue };
                match element.local_name().as_ref() {
                    "encryption-data" => return Err(PASSWORD.to_owned()),
                    "table" if part == CONTENT => {
                        let is_hidden = attribute(&element, "style-name")
                            .is_some_and(|style| styles.hidden_sheet_styles.contains(&style));
                        sheets.push(Sheet {
                            name: attribute(&element, "name").unwrap_or_default(),
                            is_visible: !is_hidden,
                        });
                        xml.skip(&element)?;
                    }
                    _ => styles.note(&element, &mut xml)?,
                }
            }
        }
        let formats =
            styles.cell_styles.keys().filter_map(|style| Some((style.clone(), styles.format_of(style)?))).collect();
        Ok(Self { archive, features, sheets, formats })
    }

    /// Visits each row as it is written: its first number, how often it is repeated, and its cells.
    fn for_each_row(
        &mut self,
        sheet: &str,
        mut visit: impl FnMut(u32, u32, &[Run]) -> Parsed<ControlFlow<()>>,
    ) -> Parsed<()> {
        let mut xml = open_part(&mut self.archive, CONTENT)?;
        while let Some(node) = xml.next()? {
            let Node::Start(element) = node else { continue };
            match element.local_name().as_ref() {
                "table" if attribute(&element, "name").unwrap_or_default() == sheet => break,
                "table" => xml.skip(&element)?,
                _ => {}
            }
        }
        let format_named = |element: &BytesStart, name| {
            attribute(element, name).map(|style| self.formats.get(&style).unwrap_or(&format::SAYS_NOTHING))
        };
        let (mut column_formats, mut runs) = (Vec::new(), Vec::new());
        let (mut row, mut rows, mut column) = (0u32, 1, 0u32);
        while let Some(node) = xml.next()? {
            match node {
                Node::Start(element) => match element.local_name().as_ref() {
                    "table-column" => {
                        let width = column_formats.len() + count(&element, "number-columns-repeated") as usize;
                        let format = format_named(&element, "default-cell-style-name").unwrap_or(&format::SAYS_NOTHING);
                        column_formats.resize(width.min(limits::COLUMNS), format);
                    }
                    "table-row" => (rows, column) = (count(&element, "number-rows-repeated"), 0),
                    "table-cell" | "covered-table-cell" => {
                        let format =
                            format_named(&element, "style-name").or(column_formats.get(column as usize).copied());
                        let length = count(&element, "number-columns-repeated");
                        if let Some(value) =
                            value_of(&element, xml.text()?.as_deref(), format.unwrap_or(&format::SAYS_NOTHING))
                        {
                            let span =
                                (count(&element, "number-rows-spanned"), count(&element, "number-columns-spanned"));
                            runs.push(Run { column, length, value, span });
                        }
                        column = column.saturating_add(length);
                    }
                    _ => {}
                },
                Node::End(name) if name == "table-row" => {
                    if !runs.is_empty() && visit(row, rows, &runs)?.is_break() {
                        break;
                    }
                    row = row.saturating_add(rows);
                    runs.clear();
                }
                Node::End(name) if name == "table" => break,
                _ => {}
            }
            if runs.len() > limits::COLUMNS {
                return Err(too_wide(u64::from(row) + 1));
            }
        }
        Ok(())
    }
}

fn value_of(cell: &BytesStart, shown: Option<&str>, format: &NumberFormat) -> Option<Value> {
    let (was_shown, shown) = (shown.is_some(), shown.unwrap_or_default());
    let attribute = |name| attribute(cell, name);
    // LibreOffice gives an error a second type, in a namespace of its own.
    if cell
        .attributes()
        .with_checks(false)
        .flatten()
        .any(|kind| kind.key.local_name().as_ref() == "value-type" && kind.value == "error")
    {
        return Some(Value::Error(shown.into()));
    }
    let number = |format: &NumberFormat| match attribute("value").and_then(|number| number.parse().ok()) {
        Some(number) => Some(Value::number(number, format)),
        None => Some(Value::Error(shown.into())),
    };
    match attribute("value-type").as_deref() {
        Some("float" | "currency") => number(format),
        Some("percentage") => number(&NumberFormat::percent()),
        Some("boolean") => Some(Value::Plain(Cell::Bool(attribute("boolean-value")?.eq_ignore_ascii_case("true")))),
        Some("date") => Value::text(&attribute("date-value")?),
        // A formula that gives an empty text has no type either, but has been shown.
        None if !was_shown => {
            attribute("formula").map(|formula| Value::uncalculated(formula.trim_start_matches("of:")))
        }
        _ => Value::text(attribute("string-value").as_deref().filter(|text| !text.is_empty()).unwrap_or(shown)),
    }
}

impl Sheets for Ods {
    fn sheets(&self) -> Vec<Sheet> {
        self.sheets.clone()
    }

    fn merged(&mut self, sheet: &str) -> Parsed<Vec<Merged>> {
        let mut merged = Vec::new();
        if self.features.merged_cells {
            self.for_each_row(sheet, |row, _, runs| {
                merged.extend(runs.iter().filter(|run| run.span != (1, 1)).map(
                    |&Run { column, span: (rows, columns), .. }| Merged {
                        first: (row, column),
                        last: (row.saturating_add(rows - 1), column.saturating_add(columns - 1)),
                    },
                ));
                Ok(ControlFlow::Continue(()))
            })?;
        }
        Ok(merged)
    }

    fn visit(&mut self, sheet: &str, visit: Visit) -> Parsed<()> {
        self.for_each_row(sheet, |first_row, rows, runs| {
            for row in first_row..first_row.saturating_add(rows) {
                for run in runs {
                    for column in run.column..run.column.saturating_add(run.length) {
                        if visit((row, column), run.value.clone())?.is_break() {
                            return Ok(ControlFlow::Break(()));
                        }
                    }
                }
            }
            Ok(ControlFlow::Continue(()))
        })
    }
}
