//! The control `prior_open`: the prior run is a draft, so its mistakes would be carried into this one.

use super::judge::{Evidence, Verdict, open_for};
use crate::base::message::{COMMAS, Message, say};
use crate::base::names::Named;

pub fn judge(evidence: &Evidence) -> Verdict {
    let Some(run) = evidence.job.prior.as_ref().map(|prior| &prior.run).filter(|run| run.manifest.is_draft()) else {
        return evidence.passed_against_prior("The prior run has no open control that was not accepted.");
    };
    let blocking = run.manifest.blocking_controls();
    let message = say!(
        "The prior run, {}, has open controls that nobody accepted: {}. Fix or accept each one in that run, or name the run that was signed.",
        "اجرای قبلی، {}، کنترل‌های بازی دارد که پذیرفته نشده است: {:#}. آن‌ها را در همان اجرا رفع کنید یا بپذیرید، یا اجرای امضاشده را بدهید.",
        run.folder.display(),
        Message::joined(blocking.clone().map(|control| control.name.name()), COMMAS)
    );
    open_for(blocking.map(|control| control.amount).sum(), message)
}
