//! A run's controls in words.

use super::terminal::Screen;
use crate::input::text::printable;
use crate::money::grouped;
use crate::names::Named;
use crate::output::controls::{Control, ControlName};
use crate::output::manifest::Manifest;

/// What an open control means. Its own message has the figures, and the remedy in English.
#[derive(serde::Serialize)]
pub struct Wording {
    pub english: &'static str,
    pub persian: &'static str,
    pub persian_remedy: &'static str,
}

pub fn wording(name: ControlName) -> Wording {
    let (english, persian, persian_remedy) = match name {
        ControlName::Rejected => (
            "Rows were rejected",
            "ردیف‌هایی رد شده است",
            "این ردیف‌ها در هیچ‌یک از جمع‌ها نیامده است. علت هر یک را در rejects.csv ببینید، اصلاح و دوباره اجرا کنید.",
        ),
        ControlName::Mapping => (
            "A column or sheet may have been left out",
            "ممکن است ستون یا کاربرگی خوانده نشده باشد",
            "عنوان ستون را در بخش columns فایل تنظیمات معرفی کنید، یا اگر لازم نیست آن را در ignore بیاورید.",
        ),
        ControlName::Defaults => (
            "A column that decides the figures is missing",
            "ستون روش پرداخت یا وضعیت در فایل نیست",
            "به جای آن، پرداخت یکجا یا وضعیت جاری فرض شده است. ستون را به خروجی بیفزایید، یا عنوان آن را در بخش columns فایل تنظیمات معرفی کنید.",
        ),
        ControlName::NoPrior => (
            "Past bonuses are not known",
            "منافع سال‌های قبل معلوم نیست",
            "منافع انباشته از صفر آغاز شده است. اجرای سال قبل را با گزینه prior بدهید، یا ستون «منافع ابتدای سال» را بیفزایید.",
        ),
        ControlName::PriorUndeclared => (
            "The prior run declared no profit",
            "در اجرای سال قبل منافعی اعلام نشده است",
            "سهم آن سال در منافع انباشته نیست. اجرای نهایی آن سال را بدهید، یا آن سال را با فایل حساب‌ها دوباره اجرا کنید.",
        ),
        ControlName::Opening => (
            "Policies do not open as they closed",
            "ارقام ابتدای سال با پایان سال قبل برابر نیست",
            "موارد را در findings.csv ببینید. ستون‌های ابتدای سال را خالی کنید، «شماره پیشین بیمه‌نامه» را بدهید، یا سال قبل را دوباره اجرا کنید.",
        ),
        ControlName::Vanished => (
            "Policies have vanished from the book",
            "بیمه‌نامه‌هایی از پرتفوی حذف شده است",
            "فهرست آن‌ها در findings.csv است. از کل پرتفوی، همراه با بیمه‌نامه‌های خاتمه‌یافته سال و وضعیت آن‌ها، دوباره خروجی بگیرید.",
        ),
        ControlName::AccountSource => (
            "Accounts have switched between real and modelled balances",
            "اندوخته در یک سال واقعی و در سال دیگر محاسباتی است",
            "اختلاف این دو، سود یا زیان به حساب آمده است. ستون «اندوخته» را در پرتفوی هر دو سال پر کنید.",
        ),
        ControlName::Movement => (
            "The year's movement is not explained",
            "گردش ذخایر مغایرت دارد",
            "بزرگ‌ترین ارقام ستون unexplained را در جدول policies بررسی کنید: سن، تاریخ، نرخ یا رقم ابتدای سال با سال قبل فرق دارد.",
        ),
        ControlName::Accounts => (
            "The accounts do not fit the book",
            "حساب‌های سال با پرتفوی نمی‌خواند",
            "ارقام فایل حساب‌ها و واحد آن را بررسی کنید: هر تومان ده ریال است.",
        ),
        ControlName::Ledger => (
            "The ledger does not fit the book",
            "گردش حساب‌ها با پرتفوی نمی‌خواند",
            "موارد را در findings.csv ببینید. گردش حساب را کامل، تا تاریخ ارزیابی، یک بار، بدون علامت منفی و با واحد درست خروجی بگیرید.",
        ),
    };
    Wording { english, persian, persian_remedy }
}

/// In English, and in Persian.
pub fn state(control: &Control) -> (&'static str, &'static str) {
    match (control.open, control.accepted) {
        (false, _) => ("shut", "بسته"),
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
            format!("DO NOT SIGN YET. Open controls, described at the top: {}.", names(blocking.into_iter()))
        }
        _ if accepted.is_empty() => format!("All {all} controls are shut."),
        _ => format!("Accepted although open: {}. The other controls are shut.", names(accepted.into_iter())),
    }
}
