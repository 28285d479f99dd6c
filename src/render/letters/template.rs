//! A letter's template: the built-in one, or a user's own within limits that keep it from exhausting the program.

use std::path::Path;

use crate::base::error::{Error, InFile, Result};
use crate::base::limits;
use crate::base::names::Named;
use crate::input::settings;
use crate::input::words::words;
use crate::output::language::Language;
use crate::render::html::Template;

words! {
    /// What a holder can be sent.
    TemplateName {
        Letter = "letter",
        /// For a unit-linked policy, which has no share.
        Statement = "statement",
        Sms = "sms",
    }
}

impl TemplateName {
    pub fn built_in(self) -> &'static str {
        match self {
            Self::Letter => include_str!("../../../config/letter.html"),
            Self::Statement => include_str!("../../../config/statement.html"),
            Self::Sms => include_str!("../../../config/sms.txt"),
        }
    }

    fn compile(self, name: &str, source: String) -> Result<Template> {
        match self {
            Self::Sms => Template::of_plain_text(name, source, Language::Persian),
            _ => Template::new(name, source, Language::Persian),
        }
    }
}

/// MiniJinja compiles by recursion. This is enough for the longest chain of `elif` that fits the limits.
const STACK_BYTES: usize = 256 << 20;

/// The length of a template without the pictures and fonts that are written into it as `data:` addresses.
fn length_without_pictures(source: &str) -> usize {
    let is_base64 = |byte: &u8| byte.is_ascii_alphanumeric() || b"+/=\r\n".contains(byte);
    let pictures = source.split(";base64,").skip(1).map(|rest| rest.bytes().take_while(is_base64).count());
    source.len() - pictures.sum::<usize>()
}

/// What stands between each pair of brackets.
fn tags(source: &str) -> impl Iterator<Item = &str> {
    [("{{", "}}"), ("{%", "%}")]
        .into_iter()
        .flat_map(|(open, close)| source.split(open).skip(1).filter_map(move |rest| Some(rest.split_once(close)?.0)))
}

/// `is_correction` says that it must be able to mark one.
pub fn load(which: TemplateName, path: Option<&Path>, is_correction: bool) -> Result<Template> {
    let Some(path) = path else {
        return which.compile(&format!("the built-in {}", which.name()), which.built_in().to_owned());
    };
    let source = settings::decode(&settings::read_small(path)?);
    let too_long = |what: &str, limit: usize| {
        Error::in_file(
            path,
            format!(
                "{what} is too long: without pictures and fonts it is above the limit of {} KiB; shorten it",
                limit >> 10
            ),
        )
    };
    if length_without_pictures(&source) > limits::TEMPLATE_BYTES {
        return Err(too_long("the template", limits::TEMPLATE_BYTES));
    } else if tags(&source).any(|tag| length_without_pictures(tag) > limits::TAG_BYTES) {
        return Err(too_long("a tag", limits::TAG_BYTES));
    }
    if is_correction && !source.contains("is_correction") {
        let reason =
            "a corrected letter must say that it is one; add {% if run.is_correction %}...{% endif %} to the template";
        return Err(Error::in_file(path, reason));
    }
    let name = path.display().to_string();
    let compiler = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || which.compile(&name, source));
    compiler.in_file(path)?.join().map_err(|_| "the template can't be read; correct it").in_file(path)?
}
