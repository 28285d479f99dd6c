//! A run's controls in words.

use super::terminal::Screen;
use crate::base::message::{Message, say};
use crate::base::money::grouped;
use crate::base::names::Named;
use crate::input::text::printable;
use crate::output::controls::{Control, ControlName};
use crate::output::manifest::Manifest;

/// What an open control means. Its own message has the figures and the remedy.
pub fn wording(name: ControlName) -> Message {
    match name {
        ControlName::Rejected => say!("Rows were rejected", "ردیف‌هایی رد شده است"),
        ControlName::Mapping => {
            say!("A column or sheet may have been left out", "ممکن است ستون یا کاربرگی خوانده نشده باشد")
        }
        ControlName::Defaults => {
            say!("A column that decides the figures is missing", "ستون روش پرداخت یا وضعیت در فایل نیست")
        }
        ControlName::NoPrior => say!("Past bonuses are not known", "منافع سال‌های قبل معلوم نیست"),
        ControlName::PriorUndeclared => {
            say!("The prior run declared no profit", "در اجرای سال قبل منافعی اعلام نشده است")
        }
        ControlName::PriorOpen => say!("The prior run has open controls", "اجرای قبلی کنترل باز دارد"),
        ControlName::Undeclared => say!("The year's profit is not shared", "منافع سال تقسیم نشده است"),
        ControlName::Modelled => {
            say!("Accounts are valued as if every premium was paid", "اندوخته‌ها با فرض پرداخت همه اقساط محاسبه شده است")
        }
        ControlName::Altered => say!("Policies' terms have changed", "شرایط بیمه‌نامه‌هایی تغییر کرده است"),
        ControlName::Backdated => say!("The ledger's past has changed", "گردش حساب دوره‌های قبل تغییر کرده است"),
        ControlName::Assumptions => say!("The assumptions have changed", "فرض‌های ارزیابی تغییر کرده است"),
        ControlName::Opening => {
            say!("Policies do not open as they closed", "ارقام ابتدای سال با پایان سال قبل برابر نیست")
        }
        ControlName::Vanished => say!("Policies have vanished from the book", "بیمه‌نامه‌هایی از پرتفوی حذف شده است"),
        ControlName::AccountSource => say!(
            "Accounts have switched between real and modelled balances",
            "اندوخته در یک سال واقعی و در سال دیگر محاسباتی است"
        ),
        ControlName::Movement => say!("The year's movement is not explained", "گردش ذخایر مغایرت دارد"),
        ControlName::Accounts => say!("The accounts do not fit the book", "حساب‌های سال با پرتفوی نمی‌خواند"),
        ControlName::Exits => {
            say!("Claims staff must decide some exits", "خاتمه بیمه‌نامه‌هایی نیاز به بررسی واحد خسارت دارد")
        }
        ControlName::Ledger => say!("The ledger does not fit the book", "گردش حساب‌ها با پرتفوی نمی‌خواند"),
        ControlName::Scenarios => say!("The scenarios are not exact enough", "دقت ارزیابی سناریوها کافی نیست"),
        ControlName::Prices => say!("A fund's price jumps", "قیمت واحد صندوقی جهش دارد"),
    }
}

/// In English, and in Persian.
pub fn state(control: &Control) -> (&'static str, &'static str) {
    match (control.open, control.accepted) {
        (false, _) => ("passed", "بی‌ایراد"),
        (true, false) => ("open", "باز"),
        (true, true) => ("accepted", "پذیرفته‌شده"),
    }
}

/// Such as `opening, vanished`.
pub fn names<'a>(controls: impl Iterator<Item = &'a Control>) -> String {
    controls.map(|control| control.name.name()).collect::<Vec<_>>().join(", ")
}

fn headline(control: &Control) -> String {
    let at_stake = match control.amount {
        0 => String::new(),
        amount => format!(", with {} rials at stake", grouped(amount)),
    };
    format!("{}{at_stake}.", wording(control.name).english)
}

fn first_policies(control: &Control) -> Option<String> {
    (!control.policies.is_empty()).then(|| format!("First: {}.", control.policies.join(", ")))
}

/// The open ones, each as a paragraph.
pub fn show(screen: &mut Screen, manifest: &Manifest) {
    for control in manifest.open_controls() {
        let state = state(control).0.to_uppercase();
        screen.line(format!("{state} control {}: {}", control.name.name(), headline(control)));
        screen.paragraph(&control.message);
        first_policies(control).into_iter().for_each(|first| screen.paragraph(&first));
        control.reason.iter().for_each(|reason| screen.paragraph(&format!("Accepted because: {reason}")));
        screen.line("");
    }
}

/// A line on standard error for each.
pub fn warn<'a>(controls: impl Iterator<Item = &'a Control>) {
    for control in controls {
        let state = if control.accepted { "open, and accepted" } else { "open" };
        let first = first_policies(control).unwrap_or_default();
        let text = format!("{} {} {first}", headline(control), control.message);
        tracing::warn!("the control {} is {state}: {}", control.name.name(), printable(text.trim_end()));
    }
}

/// Whether the run is fit to sign.
pub fn verdict(manifest: &Manifest) -> String {
    let (blocking, accepted): (Vec<&Control>, Vec<&Control>) =
        manifest.open_controls().partition(|control| control.blocks());
    let all = manifest.controls.len();
    match () {
        _ if !blocking.is_empty() => {
            format!(
                "DO NOT SIGN YET. This run is a draft. Open controls, described at the top: {}.",
                names(blocking.into_iter())
            )
        }
        _ if accepted.is_empty() => format!("All {all} controls passed."),
        _ => format!("Accepted although open: {}. The other controls passed.", names(accepted.into_iter())),
    }
}
