//! The control `assumptions`: a policy is valued on other treaties, another basis or another definition of its product than in the prior run.

use super::judge::{Evidence, Verdict, open};
use super::watch::{Change, ChangedAssumptions};
use crate::base::message::{Message, SEMICOLONS, say};

/// The control's message names this many changes.
const NAMED_CHANGES: usize = 8;

pub fn judge(evidence: &Evidence) -> Verdict {
    let ChangedAssumptions { policies, changes } = &evidence.watch.assumptions;
    let Some(redefined) = evidence.job.prior.as_ref().map(|prior| &prior.redefined).filter(|_| policies.policies > 0)
    else {
        return evidence
            .passed_against_prior("Each policy has the treaties, basis and product that it had in the prior run.");
    };
    let in_words = |change: &Change| match *change {
        Change::Treaties => redefined.treaties.clone(),
        Change::CededShare => vec![say!("the ceded_share is another", "نسبت واگذاری اتکایی فرق کرده است")],
        Change::OtherBasis(basis) => {
            let name = &evidence.job.catalogue().basis(basis).name;
            vec![say!("policies have moved to the basis {name}", "بیمه‌نامه‌هایی به مبنای فنی {name} رفته است")]
        }
        Change::Basis(basis) => redefined.bases[usize::from(basis)].clone(),
        Change::Product(product) => redefined.products[usize::from(product)].clone(),
    };
    let mut found: Vec<Message> = changes.iter().flat_map(in_words).collect();
    if found.len() > NAMED_CHANGES {
        let more = found.drain(NAMED_CHANGES..).count();
        found.push(say!("and {more} more", "و {more} مورد دیگر"));
    }
    let message = say!(
        "For {}, the assumptions are not the prior run's: {}. The amount is their opening reserves and bonuses. \
         Give last year's config files. If the change is meant, accept this control, with the reason.",
        "فرض‌های {:#} با اجرای قبلی یکی نیست: {:#}. مبلغ بالا ذخیره و منافع ابتدای دوره آن‌هاست. فایل‌های تنظیمات سال قبل را بدهید. اگر تغییر عمدی است، این کنترل را با ذکر علت بپذیرید.",
        policies.counted(),
        Message::joined(&found, SEMICOLONS)
    );
    open(policies, message)
}
