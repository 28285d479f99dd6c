//! The control `scenarios`: the sums that most scenarios are valued from do not give what a full projection does.

use super::judge::{Evidence, Verdict, open_for, passed};
use crate::base::message::say;
use crate::base::money::percent;
use crate::engine::scenarios::MOST_IN_FULL;

pub fn judge(evidence: &Evidence) -> Verdict {
    let checks = evidence.scenarios.iter().flat_map(|results| &results.checks);
    let bound = evidence.bounds().scenario_error;
    match checks.max_by(|one, other| one.error.total_cmp(&other.error)) {
        None => passed("Every scenario was projected in full."),
        Some(worst) if worst.error <= bound => {
            passed("The lowest and the highest scenario agree with their full projections.")
        }
        Some(worst) => open_for(
            worst.difference(),
            say!(
                "Valued from the book's sums, the scenario {} is {} from its full projection, and the limit is {}. The others may be as far out. Run those that matter in files of at most {MOST_IN_FULL}, which are projected in full.",
                "سناریوی {} که از جمع‌های پرتفوی ارزیابی شده {} با پیش‌بینی کامل خود اختلاف دارد و حد مجاز {} است. سناریوهای دیگر هم ممکن است چنین باشد. سناریوهای مهم را در فایل‌هایی با حداکثر {MOST_IN_FULL} سناریو اجرا کنید تا کامل پیش‌بینی شود.",
                worst.scenario,
                percent((worst.error * 1e6).round() / 1e6),
                percent(bound)
            ),
        ),
    }
}
