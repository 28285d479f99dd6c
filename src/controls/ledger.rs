//! The control `ledger`: the ledger does not fit the book.

use std::collections::BTreeSet;

use super::affected::AffectedPolicies;
use super::judge::{Evidence, Verdict, open, passed};
use super::watch::LedgerWatch;
use crate::base::message::{Message, SPACES, say};
use crate::base::money::{Total, grouped};
use crate::engine::product::rules::Controls;
use crate::ledger::{Audit, LedgerUse};

impl LedgerWatch {
    /// Each thing that opens the control, with its remedy; and the policies and rials at stake in them all.
    fn faults(&self, audit: &Audit, bounds: &Controls) -> (Vec<Message>, AffectedPolicies) {
        let warnings = audit.warnings(&self.due, bounds);
        let mut faults: Vec<Message> = warnings.iter().map(|warning| warning.message.clone()).collect();
        let mut all = AffectedPolicies {
            amount: warnings.iter().map(|warning| warning.amount).sum(),
            ..AffectedPolicies::default()
        };
        let mut add = |affected: &AffectedPolicies, fault: Message| {
            if affected.policies > 0 {
                faults.push(fault);
                all.merge(affected.clone());
            }
        };
        if 2 * self.tenfold.policies > self.paying {
            let fault = say!(
                "For {}, the premium rows are about a tenth of the book's instalment, or ten times it: a toman is ten rials, so check unit under [ledger].",
                "در {:#}، ردیف‌های حق بیمه حدود یک‌دهم یا ده برابر قسط پرتفوی است: هر تومان ده ریال است، پس unit را در بخش ledger بررسی کنید.",
                self.tenfold.counted()
            );
            add(&self.tenfold, fault);
        }
        let fault = say!(
            "For {}, the ledger has cover rows although the product computes the cost of cover, which is then charged twice: use booked_account, or leave those rows out.",
            "در {:#}، گردش حساب ردیف هزینه پوشش دارد، با آنکه محصول آن را محاسبه می‌کند و دو بار کسر می‌شود: محصول booked_account را به کار ببرید یا آن ردیف‌ها را حذف کنید.",
            self.charged_twice.counted()
        );
        add(&self.charged_twice, fault);
        let fault = say!(
            "For {}, the account_value is not what the ledger gives: see the table reconciliation and the findings ledger_differs, and `zakhireh explain` the largest.",
            "در {:#}، اندوخته با گردش حساب نمی‌خواند: جدول reconciliation و هشدارهای ledger_differs را ببینید و بزرگ‌ترین آن‌ها را با فرمان explain بررسی کنید.",
            self.differing.counted()
        );
        add(&self.differing, Message::joined([fault].into_iter().chain(self.with_bonus.fault()), SPACES));
        if self.posted_above.amount as f64 > bounds.posted_share * self.bonuses as f64 {
            let fault = say!(
                "For {}, the ledger's profit rows come to more than the bonus from the prior run or the book: see the table reconciliation, and correct opening_bonus. Map a share of this period that was posted early to ignore.",
                "در {:#}، ردیف‌های سود مشارکت از منافعِ اجرای قبلی یا پرتفوی بیشتر است: جدول reconciliation را ببینید و منافع ابتدای سال را اصلاح کنید. سهم همین دوره را، اگر زودتر ثبت شده است، ignore معرفی کنید.",
                self.posted_above.counted()
            );
            add(&self.posted_above, fault);
        }

        let mut unknown = AffectedPolicies { policies: audit.unlisted_ids.ids, ..AffectedPolicies::default() };
        let in_order = BTreeSet::from_iter(audit.unknown_ids.iter().map(|(id, _)| id));
        in_order.into_iter().for_each(|id| unknown.add(id, 0));
        unknown.amount = audit.uses.get(&LedgerUse::UnknownPolicy).map_or(0, |rows| rows.amount.abs());
        let fault = say!(
            "The ledger has rows of {} that the book lacks: see the findings unknown_policy, and correct the ids or add the policies.",
            "گردش حساب ردیف‌هایی از {:#} دارد که در پرتفوی نیست: هشدارهای unknown_policy را ببینید و شماره‌ها را اصلاح کنید یا بیمه‌نامه‌ها را بیفزایید.",
            unknown.counted()
        );
        add(&unknown, fault);
        let (rows, amount) = (audit.all_without_id.rows, Total::abs(audit.all_without_id.amount));
        let fault = say!(
            "{} row(s) of the ledger have no id that can be read, or more or fewer cells than the header: findings.csv gives their places.",
            "{} ردیف گردش حساب شماره خوانایی ندارد یا شمار خانه‌هایش با سطر عنوان یکی نیست: جای آن‌ها در findings.csv آمده است.",
            grouped(rows)
        );
        add(&AffectedPolicies { policies: rows, amount, first: Vec::new() }, fault);
        (faults, all)
    }
}

pub fn judge(evidence: &Evidence) -> Verdict {
    match evidence.ledger.map(|audit| evidence.watch.ledger.faults(audit, evidence.bounds())) {
        Some((faults, affected)) if !faults.is_empty() => open(&affected, Message::joined(faults, SPACES)),
        _ => passed("The ledger fits the book."),
    }
}
