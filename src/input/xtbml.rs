//! Life tables in the Society of Actuaries' XTbML format.

use roxmltree::{Document, Node};

use super::cell::Cell;
use super::column::Column;
use super::column::plain_number;
use super::{Parsed, text};

/// The codes of the kinds of content that are deaths from all causes, or their survivors.
const MORTALITY_CODES: [&str; 9] = ["1", "2", "3", "4", "57", "78", "83", "84", "85"];

fn named<'a, 'input>(node: Node<'a, 'input>, name: &'static str) -> impl Iterator<Item = Node<'a, 'input>> {
    node.descendants().filter(move |node| node.has_tag_name(name))
}

/// The format also holds lapses, improvement scales and claim rates, which look just the same.
fn check_content(document: &Document) -> Parsed<()> {
    let Some(content) = named(document.root(), "ContentType").next() else { return Ok(()) };
    let name = content.text().unwrap_or_default().trim();
    let words = text::key(name);
    let is_mortality = match content.attribute("tc") {
        _ if ["improvement", "scale", "factor"].iter().any(|word| words.contains(word)) => false,
        _ if words.contains("mortality") || words.contains("lifetable") => true,
        Some(code) => MORTALITY_CODES.contains(&code.trim()),
        None => words.is_empty() || words.starts_with("cso") || words == "grouplife",
    };
    match is_mortality {
        true => Ok(()),
        false => Err(format!(
            "this table holds {}, which is not mortality; use a table of deaths or survivors by age",
            text::quoted(name)
        )),
    }
}

/// What a file holds.
pub struct Figures {
    /// Of a select table, the ultimate part.
    pub by_age: Vec<(u8, f64)>,
    /// Each entry age with its rates in the first policy years. `None` unless it is a select table.
    pub select: Option<Vec<(u8, Vec<f64>)>>,
}

/// The age or duration that a node is for.
fn index_of(node: Node) -> Parsed<u8> {
    let index = Column::default().years(Cell::Text(node.attribute("t").unwrap_or_default().trim()));
    index.map_err(|reason| format!("line {}: the age {reason}", line_of(node)))
}

fn line_of(node: Node) -> u32 {
    node.document().text_pos_at(node.range().start).row
}

/// Those that are filled, each with its age or duration.
fn figures_in(node: Node) -> Parsed<Vec<(u8, f64)>> {
    let mut figures = Vec::new();
    for node in named(node, "Y") {
        let index = index_of(node)?;
        if let Some(cell) = Cell::Text(node.text().unwrap_or_default()).filled() {
            figures.push((
                index,
                plain_number(cell).map_err(|reason| format!("line {}: the rate {reason}", line_of(node)))?.value,
            ));
        }
    }
    Ok(figures)
}

/// An entry age without a rate for its first year is one that the table does not offer.
fn select_rows(table: Node) -> Parsed<Vec<(u8, Vec<f64>)>> {
    let axes = Vec::from_iter(named(table, "AxisName").map(|name| name.text().unwrap_or_default().to_lowercase()));
    if matches!(&axes[..], [first, second, ..] if axes.len() > 2 || !first.contains("age") || !second.contains("duration"))
    {
        return Err("the table does not go by age at entry and duration; use a select table that does".to_owned());
    }
    let mut rows = Vec::new();
    for entry in named(table, "Axis").filter(|axis| axis.has_attribute("t")) {
        let first_duration = named(entry, "Y").next().map(index_of).transpose()?;
        let (durations, rates): (Vec<u8>, Vec<f64>) = figures_in(entry)?.into_iter().unzip();
        if durations.windows(2).any(|pair| pair[1] != pair[0] + 1) {
            return Err(format!("line {}: this entry age lacks the rate of some year; fill it in", line_of(entry)));
        }
        if first_duration.is_some() && durations.first() == first_duration.as_ref() {
            rows.push((index_of(entry)?, rates));
        }
    }
    Ok(rows)
}

/// The select part is read only if `wants_select`; else it is empty.
pub fn figures(xml: &str, wants_select: bool) -> Parsed<Figures> {
    let document = Document::parse(xml).map_err(|error| format!("the XML is damaged ({error}); download it again"))?;
    check_content(&document)?;
    let (select, plain): (Vec<Node>, Vec<Node>) = named(document.root(), "Table")
        .partition(|&table| named(table, "Axis").any(|axis| axis.children().any(|child| child.has_tag_name("Axis"))));
    let [table] = plain[..] else {
        return Err(format!(
            "the file has {} tables by age alone, and one is needed; save that one as age,qx",
            plain.len()
        ));
    };
    if named(if wants_select { document.root() } else { table }, "ScalingFactor")
        .any(|node| node.text().is_some_and(|factor| factor.trim().parse() != Ok(0.0)))
    {
        return Err("the table has a scaling factor, which is not supported; save it as age,qx".to_owned());
    }
    if named(table, "AxisName")
        .next()
        .and_then(|node| node.text())
        .is_some_and(|name| !name.to_lowercase().contains("age"))
    {
        return Err("the table does not go by age; use a table of death rates by age".to_owned());
    }
    let select = match select[..] {
        [] => None,
        _ if !wants_select => Some(Vec::new()),
        [select] => Some(select_rows(select)?),
        _ => {
            return Err(format!(
                "the file has {} select tables, and one is needed; save that one as a CSV file",
                select.len()
            ));
        }
    };
    Ok(Figures { by_age: figures_in(table)?, select })
}
