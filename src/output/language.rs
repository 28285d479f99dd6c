//! The languages in which pages are written.

use crate::input::words::words;

words! {
    #[derive(Default)]
    Language {
        #[default]
        English = "en" | "انگلیسی" | "english",
        Persian = "fa" | "فارسی" | "persian" | "farsi",
    }
}
