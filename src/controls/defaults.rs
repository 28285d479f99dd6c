//! The control `defaults`: a file lacks a column that decides its figures.

use super::judge::{Evidence, Verdict, open, passed};
use super::watch::Watch;
use crate::base::message::{Message, say};

pub fn judge(evidence: &Evidence) -> Verdict {
    let Watch { single_by_default, in_force_by_default, defaulted, .. } = evidence.watch;
    if defaulted.policies == 0 {
        return passed("No premium_frequency, and no status that a share goes by, was assumed for want of a column.");
    }
    let single = (single_by_default.policies > 0).then(|| {
        say!("With no column premium_frequency, a single premium was assumed for {}, which overstates a periodic one's reserve. ", "چون ستون روش پرداخت نیست، برای {:#} حق بیمه یکجا فرض شد، که ذخیره بیمه‌نامه اقساطی را بیش از واقع نشان می‌دهد. ", single_by_default.counted())
    });
    let in_force = (in_force_by_default.policies > 0).then(|| {
        say!(
            "With no column status, {} counted as in force, so any that have left get a share. ",
            "چون ستون وضعیت نیست، {:#} جاری فرض شد و خاتمه‌یافته‌ها هم سهم می‌گیرند. ",
            in_force_by_default.counted()
        )
    });
    let found = Message::joined(single.into_iter().chain(in_force), ["", ""]);
    open(
        defaulted,
        say!(
            "{found}Add the column to the export, or name its header under [columns] in a config file.",
            "{found:#}ستون را به خروجی بیفزایید یا عنوان آن را در بخش columns فایل تنظیمات بدهید."
        ),
    )
}
