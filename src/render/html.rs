//! Templates: everything put into one is escaped, and numbers follow the page's language.

use minijinja::{AutoEscape, Environment, UndefinedBehavior, Value};

use crate::error::{Error, Result};
use crate::money::{Total, grouped, percent};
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

pub struct Template {
    environment: Environment<'static>,
    name: String,
}

impl Template {
    pub fn new(name: &str, source: String, language: Language) -> Result<Self> {
        let mut environment = Environment::new();
        environment.set_auto_escape_callback(|_| AutoEscape::Html);
        environment.set_undefined_behavior(UndefinedBehavior::SemiStrict);
        // A template that loops without end stops with an error.
        environment.set_fuel(Some(50_000_000));
        environment
            .add_filter("rials", move |amount: Total| Value::from_safe_string(localised(&grouped(amount), language)));
        environment.add_filter("percent", move |rate: f64| {
            Value::from_safe_string(localised(&percent((rate * 1e4).round() / 1e4), language))
        });
        environment.add_filter("decimal", move |number: f64| {
            Value::from_safe_string(localised(&format!("{}", (number * 1e6).round() / 1e6), language))
        });
        environment.add_filter("digits", move |value: Value| {
            if language == Language::Persian { persian_digits(value) } else { value.to_string() }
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
}

fn fault(name: &str, error: &minijinja::Error) -> Error {
    let line = error.line().unwrap_or(1);
    let detail = error.detail().map_or(String::new(), |detail| format!(" ({detail})"));
    Error::Failed(format!("{name}, line {line}: {}{detail}; correct the template", error.kind()))
}
