//! Templates: everything put into one is escaped, and numbers follow the page's language.

use minijinja::{AutoEscape, Environment, UndefinedBehavior, Value, escape_formatter};

use super::known_names::UnknownNames;
use crate::base::error::{Error, Result, fail};
use crate::base::limits;
use crate::base::money::{Total, grouped, percent};
use crate::output::language::Language;

pub fn localised(text: &str, language: Language) -> String {
    if language == Language::English {
        return text.replace('-', "−");
    }
    let persian = |letter| match letter {
        ',' => '٬',
        '.' => '٫',
        '%' => '٪',
        '-' => '−',
        other => persian_digit(other),
    };
    text.chars().map(persian).collect()
}

fn persian_digits(text: impl ToString) -> String {
    text.to_string().chars().map(persian_digit).collect()
}

fn persian_digit(letter: char) -> char {
    letter.to_digit(10).and_then(|digit| char::from_u32('۰' as u32 + digit)).unwrap_or(letter)
}

/// Hands a page on until it has passed the limit for one.
struct Bounded<'a> {
    put: &'a mut dyn FnMut(&[u8]) -> Result<()>,
    length: u64,
    write_error: Option<Error>,
}

impl std::io::Write for Bounded<'_> {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.write_error = (self.put)(bytes).err();
        self.length += bytes.len() as u64;
        let must_stop = self.write_error.is_some() || self.length > limits::PAGE_BYTES;
        if must_stop { Err(std::io::ErrorKind::Other.into()) } else { Ok(bytes.len()) }
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

pub struct Template {
    environment: Environment<'static>,
    name: String,
}

impl Template {
    pub fn new(name: &str, source: String, language: Language) -> Result<Self> {
        Self::escaping(true, name, source, language)
    }

    pub fn of_plain_text(name: &str, source: String, language: Language) -> Result<Self> {
        Self::escaping(false, name, source, language)
    }

    fn escaping(is_html: bool, name: &str, source: String, language: Language) -> Result<Self> {
        let mut environment = Environment::new();
        environment.set_auto_escape_callback(move |_| if is_html { AutoEscape::Html } else { AutoEscape::None });
        environment.set_undefined_behavior(UndefinedBehavior::SemiStrict);
        // A template that loops without end stops with an error.
        environment.set_fuel(Some(50_000_000));
        environment.set_formatter(
            |out, state, value| if value.is_none() { Ok(()) } else { escape_formatter(out, state, value) },
        );
        let figure =
            move |text: Option<String>| Value::from_safe_string(localised(&text.unwrap_or_default(), language));
        environment.add_filter("rials", move |amount: Option<Total>| figure(amount.map(grouped)));
        environment.add_filter("percent", move |rate: Option<f64>| {
            figure(rate.map(|rate| percent((rate * 1e4).round() / 1e4)))
        });
        environment.add_filter("decimal", move |number: Option<f64>| {
            figure(number.map(|number| ((number * 1e6).round() / 1e6).to_string()))
        });
        environment.add_filter("digits", move |value: Value| match language {
            _ if value.is_none() => String::new(),
            Language::Persian => persian_digits(value),
            Language::English => value.to_string(),
        });
        environment.add_function(
            "t",
            move |english: Value, persian: Value| if language == Language::Persian { persian } else { english },
        );
        environment.add_template_owned(name.to_owned(), source).map_err(|error| fault(name, &error))?;
        Ok(Self { environment, name: name.to_owned() })
    }

    pub fn render(&self, context: Value) -> Result<String> {
        self.environment
            .get_template(&self.name)
            .and_then(|template| template.render(context))
            .map_err(|error| fault(&self.name, &error))
    }

    /// Writes the page as it is made. The `context` must note in `unknown` each name that it lacks, and any such name is an error.
    pub fn write(
        &self,
        context: Value,
        unknown: &UnknownNames,
        put: &mut dyn FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let mut page = Bounded { put, length: 0, write_error: None };
        let template = self.environment.get_template(&self.name);
        let written = template.and_then(|template| template.render_captured_to(context, &mut page).map(drop));
        let is_function = |name: &String| self.environment.globals().any(|(known, _)| known == name);
        if let Some(name) = unknown.take().iter().find(|name| !is_function(name)) {
            fail!(
                "{}: the name {name} is not known; correct it. The manual lists the names that a letter has",
                self.name
            );
        }
        if page.length > limits::PAGE_BYTES {
            fail!(
                "{}: the template writes more than the limit of {} MiB into one file; check its loops, or lower --bundle",
                self.name,
                limits::PAGE_BYTES >> 20
            );
        }
        match page.write_error {
            Some(error) => Err(error),
            None => written.map_err(|error| fault(&self.name, &error)),
        }
    }
}

fn fault(name: &str, error: &minijinja::Error) -> Error {
    let line = error.line().unwrap_or(1);
    let detail = error.detail().map_or(String::new(), |detail| format!(" ({detail})"));
    Error::Failed(format!("{name}, line {line}: {}{detail}; correct the template", error.kind()))
}
