//! Life tables in the Society of Actuaries' XTbML format.

use roxmltree::{Document, Node};

use super::cell::Cell;
use super::column::Column;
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

/// Each age with its figure. Of a select table, the ultimate part, but only if `ultimate` asks for it.
pub fn figures_by_age(xml: &str, ultimate: bool) -> Parsed<Vec<(u8, f64)>> {
    let document = Document::parse(xml).map_err(|error| format!("the XML is damaged ({error}); download it again"))?;
    check_content(&document)?;
    let (select, plain): (Vec<Node>, Vec<Node>) = named(document.root(), "Table")
        .partition(|&table| named(table, "Axis").any(|axis| axis.children().any(|child| child.has_tag_name("Axis"))));
    if !select.is_empty() && !ultimate {
        return Err(
            "this is a select table; put ultimate = true beside its file in the config to use its ultimate part"
                .to_owned(),
        );
    }
    let [table] = plain[..] else {
        return Err(format!(
            "the file has {} tables by age alone, and one is needed; save that one as age,qx",
            plain.len()
        ));
    };
    if named(table, "ScalingFactor").any(|node| node.text().is_some_and(|factor| factor.trim().parse() != Ok(0.0))) {
        return Err("the table has a scaling factor, which is not supported; save it as age,qx".to_owned());
    }
    if named(table, "AxisName")
        .next()
        .and_then(|node| node.text())
        .is_some_and(|name| !name.to_lowercase().contains("age"))
    {
        return Err("the table does not go by age; use a table of death rates by age".to_owned());
    }
    let mut rates = Vec::new();
    for node in named(table, "Y") {
        let line = || document.text_pos_at(node.range().start).row;
        let age = Column::default().years(Cell::Text(node.attribute("t").unwrap_or_default().trim()));
        let age = age.map_err(|reason| format!("line {}: the age {reason}", line()))?;
        if let Some(cell) = Cell::Text(node.text().unwrap_or_default()).filled() {
            rates.push((age, cell.number().map_err(|reason| format!("line {}: the rate {reason}", line()))?.value));
        }
    }
    Ok(rates)
}
