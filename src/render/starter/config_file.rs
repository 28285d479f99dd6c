//! The config file that `init` writes. Every line that a user must decide on is a comment, so it is valid as it stands.

use super::found::Found;
use crate::base::message::{Message, say};
use crate::base::money::grouped;
use crate::input::report::{Codes, MOST_CODES};
use crate::input::settings::in_quotes;
use crate::input::text::printable;

#[derive(Default)]
struct Text(Vec<String>);

impl Text {
    fn line(&mut self, line: impl AsRef<str>) {
        self.0.push(printable(line.as_ref()).into_owned());
    }

    /// A new paragraph, with each language on a line of its own.
    fn explain(&mut self, message: Message) {
        self.line("");
        self.line(format!("## {message}"));
        self.line(format!("## {message:#}"));
    }

    /// A line that takes effect once its `#` is deleted.
    fn offer(&mut self, line: impl AsRef<str>) {
        self.line(format!("# {}", line.as_ref()));
    }

    fn book_settings(&mut self, sheet: Option<&str>) {
        if let Some(sheet) = sheet {
            self.line("");
            self.line(format!("sheet = {}", in_quotes(sheet)));
        }
        self.explain(say!(
            "Amounts are rials, unless the export states a unit or this line does.",
            "مبالغ به ریال است، مگر خروجی یا این سطر واحد دیگری بگوید."
        ));
        self.offer("unit = \"toman\"");
        self.explain(say!(
            "To cede the compulsory share to Central Insurance of Iran:",
            "برای منظور کردن اتکایی اجباری بیمه مرکزی:"
        ));
        self.offer("reinsurance = [\"compulsory\"]");
    }

    fn ledger_settings(&mut self) {
        self.line("");
        self.line("[ledger]");
        self.explain(say!(
            "The ledger's amounts are rials, unless it states a unit or this line does.",
            "مبالغ گردش حساب به ریال است، مگر خود آن یا این سطر واحد دیگری بگوید."
        ));
        self.offer("unit = \"toman\"");
    }

    /// All that is said of one export, after its settings.
    fn export(&mut self, found: &Found) {
        self.ignored(found);
        self.columns(found);
        found.look.codes.iter().for_each(|(table, codes)| self.codes(table, codes));
    }

    fn ignored(&mut self, found: &Found) {
        if !found.suggested.is_empty() {
            let names = Vec::from_iter(found.suggested.iter().map(|(header, _)| in_quotes(header)));
            self.explain(say!(
                "List here any header that is suggested below, but means something else.",
                "هر عنوانی را که در پایین پیشنهاد شده اما معنای دیگری دارد، اینجا بیاورید."
            ));
            self.offer(format!("ignore = [{}]", names.join(", ")));
        }
    }

    fn columns(&mut self, found: &Found) {
        let fields = found.fields();
        self.line("");
        self.line(format!("[{}]", found.columns_table()));
        let mut group = |explanation: Message, lines: Vec<String>| {
            if !lines.is_empty() {
                self.explain(explanation);
                lines.into_iter().for_each(|line| self.offer(line));
            }
        };
        let mapped = |pairs: &[(&str, usize)]| {
            pairs.iter().map(|&(header, field)| format!("{} = {}", fields.name(field), in_quotes(header))).collect()
        };
        let is_suggested = |field: &usize| found.suggested.iter().any(|(_, suggested)| suggested == field);
        group(
            say!(
                "These headers are matched already. Only check them.",
                "این عنوان‌ها شناخته شده است. فقط درستی آن‌ها را بررسی کنید."
            ),
            mapped(&found.matched),
        );
        group(
            say!(
                "Suggested, and not read until you delete the # before the line.",
                "این‌ها پیشنهاد است و تا # آغاز سطر را برندارید خوانده نمی‌شود."
            ),
            mapped(&found.suggested),
        );
        group(
            say!(
                "No header was found for these. Write each one's header between the quotes.",
                "برای این‌ها عنوانی پیدا نشد. عنوان ستون هر یک را میان گیومه‌ها بنویسید."
            ),
            found
                .lacking
                .iter()
                .filter(|field| !is_suggested(field))
                .flat_map(|field| std::iter::once(field).chain(&fields.all[*field].alternatives))
                .map(|&field| format!("{} = \"\"   # {:#}", fields.name(field), fields.in_words(field)))
                .collect(),
        );
        group(
            say!(
                "These headers are not known, and are left alone. To read one, write its column's name in place of NAME.",
                "این عنوان‌ها شناخته نیست و خوانده نمی‌شود. برای خواندن هر یک، نام ستون را به جای NAME بنویسید."
            ),
            found.unknown.iter().map(|header| format!("NAME = {}", in_quotes(header))).collect(),
        );
    }

    fn codes(&mut self, table: &str, Codes { words, counts, withheld }: &Codes) {
        self.line("");
        self.line(format!("[{table}]"));
        self.explain(say!(
            "These codes are not known. Delete the # before each, and write what it stands for between the empty quotes.",
            "این کدها شناخته نیست. # آغاز هر سطر را بردارید و معنای کد را میان گیومه‌های خالی بنویسید."
        ));
        for (code, &count) in counts {
            let hint = words.closest(code).map(|word| format!("; perhaps {word}")).unwrap_or_default();
            self.offer(format!("{} = \"\"   # {} row(s){hint}", in_quotes(code), grouped(count)));
        }
        if *withheld > 0 {
            self.explain(say!(
                "The codes of {} more row(s) are not shown, since they could be names or national ids. `zakhireh check` gives those rows.",
                "کد {} ردیف دیگر نشان داده نشد، چون ممکن است نام یا کد ملی باشد. فرمان check شماره آن ردیف‌ها را می‌دهد.",
                grouped(*withheld)
            ));
        }
        if counts.len() == MOST_CODES {
            self.explain(say!(
                "There may be more. Check that this is the right column.",
                "شاید کدهای بیشتری باشد. درستی این ستون را بررسی کنید."
            ));
        }
        self.explain(say!(
            "The choices, of which either name will do:",
            "گزینه‌ها؛ نام انگلیسی یا فارسی هر دو پذیرفته است:"
        ));
        words.offered().iter().for_each(|word| self.line(format!("##   {word}")));
    }

    fn own_product(&mut self) {
        self.explain(say!(
            "A plan of your own can be made from a product, changing only the keys given. A code can then stand for it.",
            "می‌توانید طرح خود را از روی یک محصول بسازید و فقط کلیدهای دلخواه را تغییر دهید. سپس هر کدی می‌تواند نام آن را بگیرد."
        ));
        ["[products.my_plan]", "like = \"savings_account\"", "persian = \"طرح من\""]
            .into_iter()
            .for_each(|line| self.offer(line));
    }
}

/// With a byte-order mark and Windows's line ends, so that any Notepad shows it rightly.
pub fn config_file(book: Option<&Found>, ledger: Option<&Found>, sheet: Option<&str>) -> String {
    let mut text = Text::default();
    text.explain(say!(
        "A line that starts with # has no effect. One with a single # is there for you to use, by deleting that.",
        "سطری که با # آغاز شود اثری ندارد. سطرهایی که یک # دارد برای استفاده شماست: کافی است آن را بردارید."
    ));
    if let Some(book) = book {
        text.book_settings(sheet);
        text.export(book);
        text.own_product();
    }
    if let Some(ledger) = ledger {
        text.ledger_settings();
        text.export(ledger);
        let fields = ledger.fields();
        let names = Message::listed((0..fields.all.len()).map(|field| fields.name(field)));
        text.explain(say!(
            "A ledger can have the columns {}.",
            "گردش حساب می‌تواند این ستون‌ها را داشته باشد: {:#}",
            names
        ));
    }
    format!("\u{feff}{}\r\n", text.0[1..].join("\r\n"))
}
