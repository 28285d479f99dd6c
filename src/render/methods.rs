//! A run's methods and main assumptions, as a short statement for those who sign it and those who receive it.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{adequacy, assumptions, figures, labels};
use crate::base::message::{COMMAS, Message, SEMICOLONS, SPACES, say};
use crate::engine::basis::Booked;
use crate::engine::product::rules::{Lapse, ReserveRules};
use crate::engine::product::treaty::{Cedes, Covers, DatedShare, Treaty};
use crate::engine::reserve::interpolation::Interpolation;
use crate::output::frame::Frame;
use crate::output::manifest::Manifest;

#[derive(Serialize)]
pub struct Paragraph {
    pub topic: Message,
    pub text: Message,
}

/// `summary` has the keys product and basis first.
pub fn statement(manifest: &Manifest, summary: &Frame) -> Vec<Paragraph> {
    let mut paragraphs = Vec::new();
    let mut add = |topic, text| paragraphs.push(Paragraph { topic, text });
    add(say!("Period", "دوره"), period(manifest));
    add(say!("Policy reserves", "ذخیره بیمه‌نامه‌ها"), mathematical(manifest));
    add(
        say!("Mortality", "مرگ‌ومیر"),
        say!(
            "Deaths are taken as uniform within a year of age. A policy's extra mortality multiplies its table's death rates.",
            "فوت‌ها در طول هر سال سنی یکنواخت فرض شده است. اضافه‌نرخ پزشکی هر بیمه‌نامه در احتمال فوت جدول آن ضرب می‌شود."
        ),
    );
    for (name, entry) in assumptions::used(manifest, summary, "bases") {
        add(say!("Basis {}", "مبنای فنی {:#}", labels::entry("bases", name)), basis(entry));
    }
    if assumptions::used(manifest, summary, "products").iter().any(|(_, entry)| entry["account"] != false) {
        add(say!("Accounts", "بیمه‌های عمر و سرمایه‌گذاری"), accounts(manifest));
    }
    if let Some(rules) = manifest.reserve_rules() {
        add(say!("Term cover", "عمر زمانی"), term_cover(&rules));
    }
    if let Some(text) = lapses(manifest) {
        add(say!("Lapses and loans", "فسخ و وام"), text);
    }
    add(say!("Reinsurance", "بیمه اتکایی"), reinsurance(manifest));
    for treaty in manifest.treaties() {
        add(
            say!("Treaty {}", "قرارداد اتکایی {:#}", labels::entry("treaties", &treaty.name)),
            terms_of(&treaty, manifest),
        );
    }
    for (fund, statement) in manifest.profit_sharing.each_fund() {
        let of_fund = fund.map(|name| say!(", {name}", "، {name}")).unwrap_or_default();
        add(say!("Profit sharing{of_fund}", "مشارکت در منافع{of_fund:#}"), super::sharing_method::in_words(statement));
    }
    if let Some(tested) = &manifest.adequacy {
        add(say!("Adequacy", "کفایت ذخایر"), adequacy::method(tested, manifest.scenarios.as_ref()));
    }
    add(
        say!("Program", "نرم‌افزار"),
        say!(
            "zakhireh {}. Each policy's figures are rounded to the rial, and the totals are their sums. The run's file run.json lists every assumption.",
            "نرم‌افزار ذخیره، نسخه {:#}. ارقام هر بیمه‌نامه به ریال گرد و سپس جمع شده است. همه مفروضات در پرونده این اجرا آمده است.",
            manifest.version
        ),
    );
    paragraphs
}

fn period(manifest: &Manifest) -> Message {
    say!(
        "From the start of {} to the close of {}. Amounts are in rials.",
        "از ابتدای روز {:#} تا پایان روز {:#}. مبالغ به ریال است.",
        figures::figure(manifest.dates().opening),
        figures::figure(manifest.date)
    )
}

fn mathematical(manifest: &Manifest) -> Message {
    let between_payments = match manifest.interpolation {
        Interpolation::Exact => {
            say!("It is exact at the valuation date.", "ذخیره دقیقاً در تاریخ ارزیابی محاسبه شده است.")
        }
        Interpolation::Linear => {
            say!(
                "It is interpolated linearly between payment dates.",
                "ذخیره میان سررسیدهای پرداخت به‌صورت خطی درون‌یابی شده است."
            )
        }
    };
    say!(
        "For each policy: the value of its future benefits less that of its future net premiums, on its own technical basis, unless that books another reserve. {} A negative reserve is booked as 0. A policy's own technical rate takes the place of its basis's.",
        "برای هر بیمه‌نامه: ارزش فعلی تعهدات آتی منهای ارزش فعلی حق بیمه‌های خالص آتی، با مبنای فنی همان بیمه‌نامه، مگر آن مبنا ذخیره دیگری را منظور کند. {:#} ذخیره منفی صفر منظور می‌شود. نرخ سود فنی خاص هر بیمه‌نامه بر نرخ مبنای آن مقدم است.",
        between_payments
    )
}

fn name(name: &Value) -> &str {
    name.as_str().unwrap_or_default()
}

/// That of a basis, from its entry among the run's assumptions.
pub fn life_table(entry: &Value) -> Message {
    match &entry["table"] {
        Value::String(table) => labels::entry("tables", table),
        tables => say!(
            "{} for men and {} for women",
            "{:#} برای مردان و {:#} برای زنان",
            labels::entry("tables", name(&tables["male"])),
            labels::entry("tables", name(&tables["female"]))
        ),
    }
}

/// The reserve that a basis books, unless that is the net one.
pub fn booked_reserve(entry: &Value) -> Option<Message> {
    match Booked::deserialize(&entry["reserve"]).unwrap_or_default() {
        Booked::Net => None,
        Booked::Zillmer => Some(say!(
            "Zillmer's reserve is booked: the net one, less the acquisition charges that the premiums have yet to repay.",
            "ذخیره زیلمر منظور می‌شود: ذخیره خالص منهای هزینه‌های تحصیلی که هنوز از حق بیمه‌ها مستهلک نشده است."
        )),
        Booked::Gross => Some(say!(
            "The gross reserve is booked: the value of future benefits and charges, less that of future gross premiums.",
            "ذخیره ناخالص منظور می‌شود: ارزش فعلی تعهدات و هزینه‌های آتی منهای ارزش فعلی حق بیمه‌های ناخالص آتی."
        )),
    }
}

fn basis(entry: &Value) -> Message {
    let steps = entry["interest"].as_array().map_or(&[][..], Vec::as_slice);
    let step = |step: &Value| {
        let rate = figures::percent(step["rate"].as_f64().unwrap_or(0.0));
        match step["years"].as_u64() {
            Some(years) => say!("{} for {} years", "{:#} برای {:#} سال", rate, figures::figure(years)),
            None if steps.len() > 1 => say!("then {}", "سپس {:#}", rate),
            None => rate,
        }
    };
    let from = entry["issued_from"]
        .as_str()
        .map(|from| say!("For issues from {}.", "برای صدور از {:#}.", figures::figure(from)));
    let interest = Message::joined(steps.iter().map(step), COMMAS);
    let terms = say!(
        "Life table {}; technical interest of {}; loading scale {}.",
        "جدول عمر {:#}؛ نرخ سود فنی {:#}؛ جدول هزینه‌ها {:#}.",
        life_table(entry),
        interest,
        labels::entry("loadings", name(&entry["loadings"]))
    );
    Message::joined(from.into_iter().chain([terms]).chain(booked_reserve(entry)), SPACES)
}

fn accounts(manifest: &Manifest) -> Message {
    if manifest.ledger.is_some() {
        say!(
            "The reserve is the balance, recomputed from the ledger's transactions. Where the book states a balance, that is booked.",
            "ذخیره برابر اندوخته است که از گردش حساب‌ها دوباره محاسبه شده است. اگر اندوخته در پرتفوی آمده باشد، همان منظور می‌شود."
        )
    } else {
        say!(
            "The reserve is the balance that the book states; without one, it is modelled as if every premium was paid when due.",
            "ذخیره برابر اندوخته اعلام‌شده در پرتفوی است؛ در نبود آن، با فرض پرداخت همه اقساط در سررسید محاسبه می‌شود."
        )
    }
}

/// `None` for a run of an earlier format, which had no such rule.
fn lapses(manifest: &Manifest) -> Option<Message> {
    let lapse = match Lapse::deserialize(&manifest.assumptions["rules"]["contracts"]["lapse"]).ok()? {
        Lapse::Held => say!(
            "A lapsed policy's surrender value and bonus stay owed, with technical interest and no share.",
            "ارزش بازخرید و منافع بیمه‌نامه فسخ‌شده، با سود فنی و بدون سهم از منافع، طلب بیمه‌گذار می‌ماند."
        ),
        Lapse::Forfeited => {
            say!("A lapsed policy's reserve and bonus are released.", "ذخیره و منافع بیمه‌نامه فسخ‌شده آزاد می‌شود.")
        }
    };
    Some(say!(
        "{} Reserves are before loans; what a leaver is due is after them.",
        "{:#} ذخایر پیش از کسر وام است و طلب بیمه‌نامه خاتمه‌یافته پس از کسر آن.",
        lapse
    ))
}

fn term_cover(rules: &ReserveRules) -> Message {
    say!(
        "By the non-life rules of Regulation 58: the policy year's premium, less {} for acquisition, is unearned by eighths. Premiums paid ahead for later years are reserved in full.",
        "به روش بیمه‌های غیرزندگی در آیین‌نامه ۵۸: حق بیمه سال بیمه‌ای، پس از کسر {:#} هزینه تحصیل، به روش یک‌هشتم ذخیره می‌شود. حق بیمه دریافتی بابت سال‌های آتی به‌طور کامل ذخیره می‌شود.",
        figures::percent(rules.acquisition_cost)
    )
}

fn reinsurance(manifest: &Manifest) -> Message {
    let how = match (manifest.reinsured, manifest.treaties().is_empty()) {
        (false, _) => {
            return say!(
                "None is allowed for: the book's reserves are gross.",
                "منظور نشده و ذخایر پرتفوی ناخالص است."
            );
        }
        (true, true) => say!(
            "Each policy's ceded share is the one that the book states.",
            "نسبت واگذاری هر بیمه‌نامه همان است که در پرتفوی آمده است."
        ),
        (true, false) => say!(
            "The treaties below apply in order, each to what the earlier ones left, unless the book states a policy's share.",
            "قراردادهای زیر به ترتیب و هر یک بر باقی‌مانده قبلی‌ها اعمال می‌شود، مگر نسبت واگذاری بیمه‌نامه در پرتفوی آمده باشد."
        ),
    };
    say!("{} Bonuses and the waiver's reserve are not ceded.", "{:#} منافع انباشته و ذخیره معافیت واگذار نمی‌شود.", how)
}

fn terms_of(treaty: &Treaty, manifest: &Manifest) -> Message {
    let share = |share: &DatedShare| match share.issued_from.map(figures::figure) {
        Some(from) => say!("{} from {}", "{:#} از {:#}", figures::percent(share.rate), from),
        None => figures::percent(share.rate),
    };
    let cedes = match &treaty.cedes {
        Cedes::Share(shares) => {
            let list = Message::joined(shares.iter().map(share), SEMICOLONS);
            let is_dated = shares.iter().any(|share| share.issued_from.is_some());
            if is_dated {
                say!("Cedes, by issue date: {}.", "واگذاری بر حسب تاریخ صدور: {:#}.", list)
            } else {
                say!("Cedes {}.", "واگذاری {:#}.", list)
            }
        }
        Cedes::Retention(retention) => {
            say!(
                "Cedes the death benefit above {} rials.",
                "واگذاری سرمایه فوت مازاد بر {:#} ریال.",
                figures::grouped(*retention as i128)
            )
        }
    };
    let covers = match treaty.covers {
        Covers::All => say!("It covers the risk and the reserve.", "شامل ریسک و ذخیره است."),
        Covers::Risk => say!(
            "It covers the risk, and no reserve but term cover's.",
            "شامل ریسک است و از ذخایر، فقط ذخیره عمر زمانی را در بر می‌گیرد."
        ),
    };
    let product = |name: &String| Message::new(name, labels::product(manifest, name));
    let products = treaty.products.as_ref().map(|names| Message::joined(names.iter().map(product), COMMAS));
    let only = products.map(|products| say!("Only for {}.", "فقط برای {:#}.", products));
    Message::joined([cedes, covers].into_iter().chain(only), SPACES)
}
