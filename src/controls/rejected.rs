//! The control `rejected`: rows that could not be valued are missing from every total.

use super::judge::{Evidence, Verdict, passed};
use crate::base::message::say;
use crate::base::money::{Total, grouped};

pub fn judge(evidence: &Evidence) -> Verdict {
    let rejected = &evidence.watch.rejected;
    if rejected.policies == 0 {
        return passed("No row was rejected.");
    }
    let amount = rejected.amount
        + evidence.departed.by_product.values().map(|product| product.rejected.liability).sum::<Total>();
    let worth = match amount {
        0 => say!("What they are worth is not known.", "ارزش آن‌ها معلوم نیست."),
        _ => say!(
            "At the opening they had {} rials of reserves and bonuses.",
            "در ابتدای دوره {} ریال ذخیره و منافع داشته‌اند.",
            grouped(amount)
        ),
    };
    let message = say!(
        "{} row(s) could not be valued, and are missing from every total. {worth} Fix them; rejects.csv and `zakhireh check` give each one's reason.",
        "{} ردیف ارزیابی نشد و در هیچ‌یک از جمع‌ها نیامده است. {worth:#} آن‌ها را اصلاح کنید؛ علت هر یک در rejects.csv آمده است.",
        grouped(rejected.policies)
    );
    Verdict::Open { amount, policies: rejected.first.clone(), message }
}
