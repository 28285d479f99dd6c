//! What is said about the input files as wholes: notes on what was skipped, scaled or joined, and findings.

use super::Job;
use super::company::Company;
use crate::base::error::Result;
use crate::base::message::{Message, say};
use crate::base::money::grouped;
use crate::book::field::Field;
use crate::book::problem::{Cause, Located, Problem};
use crate::input::report::{ALL_ROWS, Concern, Remark};
use crate::input::text::quoted;
use crate::input::words::Word;
use crate::ledger::{Audit, Ledger};
use crate::output::manifest::Note;

pub struct Reading {
    remarks: Vec<Remark>,
    /// The columns, sheets and rows that may have been left out by mistake.
    pub omissions: Vec<Message>,
}

impl Reading {
    /// To be taken once the book's rows have been read. Fails if a file as a whole shows that they were misread.
    pub fn of(job: &Job) -> Result<Self> {
        let mut remarks = job.listing.remarks()?;
        remarks.extend(absent_carried(job).chain(unread_words(job)?));
        remarks.extend(job.ledger.as_ref().map(Ledger::remarks).transpose()?.into_iter().flatten());
        remarks.extend(job.salaries.remarks.iter().chain(&job.funds.remarks).chain(&job.endorsements.remarks).cloned());
        let omissions = remarks.iter().filter(|remark| remark.is_omission).map(in_words).collect();
        remarks.extend(job.config.remarks.iter().cloned());
        remarks.extend(unused_balances(job));
        remarks.extend(job.accounts_file.iter().flat_map(|file| file.remarks.clone()));
        remarks.extend(job.best_estimate.iter().flat_map(|file| file.remarks.clone()));
        remarks.extend(Company::of(job)?.remarks.into_iter().chain(own_cessions(job)));
        Ok(Self { remarks, omissions })
    }

    pub fn notes(&self) -> Vec<Note> {
        let notes = self.remarks.iter().filter(|remark| remark.concern.is_none());
        notes
            .map(|remark| Note {
                file: remark.file.clone(),
                note: remark.text.to_string(),
                note_fa: format!("{:#}", remark.text),
            })
            .collect()
    }

    pub fn for_each_finding(&self, mut report: impl FnMut(&Located)) {
        for remark in &self.remarks {
            let Some(concern) = remark.concern else { continue };
            let field = remark.field.as_deref().and_then(|name| Field::parse(name).ok());
            let problem = Problem::new(cause_of(concern), field, &remark.text);
            let value = remark.value.as_str().into();
            report(&Located { file: &remark.file, row: remark.row, policy_id: "".into(), value, problem: &problem });
        }
    }
}

fn in_words(remark: &Remark) -> Message {
    let header =
        if remark.value.is_empty() { Message::default() } else { say!(", {}", "، {}", quoted(&remark.value)) };
    say!("In {}{header}: {}", "در {}{header:#}: {:#}", remark.file, remark.text)
}

/// The columns under `carry` that a file lacks.
fn absent_carried<'a>(job: &'a Job) -> impl Iterator<Item = Remark> + 'a {
    job.listing.files().flat_map(|file| {
        let absent = file.table.carried().iter().zip(&job.schema.fields.carried).filter(|(index, _)| index.is_none());
        absent.map(|(_, carried)| {
            let text = say!("there is no column {} to carry, so it is left empty; correct it in carry = [...], or give its header under [columns]", "ستون {} برای انتقال وجود ندارد و خالی ماند؛ آن را در فهرست carry اصلاح کنید یا عنوانش را در بخش columns بدهید",
                quoted(&carried.header)
            );
            Remark::omission(&file.table.name, text)
        })
    })
}

fn own_cessions<'a>(job: &'a Job) -> impl Iterator<Item = Remark> + 'a {
    let files = job.listing.files().filter(|file| file.has(Field::CededShare) && !job.catalogue().treaties.is_empty());
    files.map(|file| {
        Remark::note(
            &file.table.name,
            say!(
                "where ceded_share is filled, it replaces the treaties",
                "هر جا نسبت واگذاری اتکایی پر باشد، جای قراردادها را می‌گیرد"
            ),
        )
    })
}

/// The ignored columns that hold the words of an absent `status` or `premium_frequency`.
fn unread_words(job: &Job) -> Result<Vec<Remark>> {
    let mut remarks = Vec::new();
    for file in job.listing.files() {
        let absent = [Field::Status, Field::PremiumFrequency].into_iter().filter(|&field| !file.has(field));
        let vocabularies = Vec::from_iter(absent.map(|field| (field as usize, job.schema.vocabulary(field))));
        let found = file.table.ignored_words(&vocabularies, ALL_ROWS)?;
        remarks.extend(found.into_iter().map(|text| Remark::omission(&file.table.name, text)));
    }
    Ok(remarks)
}

fn unused_balances<'a>(job: &'a Job) -> impl Iterator<Item = Remark> + 'a {
    let files = job.listing.files().filter(|file| file.has(Field::BroughtForward) && job.ledger.is_none());
    files.map(|file| {
        Remark::note(
            &file.table.name,
            say!(
                "brought_forward was not used, since there is no --ledger",
                "مانده منقول به کار نرفت، چون گردش حساب داده نشده است"
            ),
        )
    })
}

/// Visits a finding for the first ids of the ledger that the book lacks, and for the first rows that have none.
pub fn for_each_stray(job: &Job, audit: &Audit, mut report: impl FnMut(&Located)) {
    let names: Vec<&str> =
        job.ledger.iter().flat_map(|ledger| ledger.documents.tables()).map(|table| &*table.name).collect();
    let unknown = audit.unknown_ids.iter().map(|(id, stray)| {
        let reason = say!("the book has no policy with this id, so its {} row(s) of the ledger were not used; check the id, or add the policy with its status", "پرتفوی بیمه‌نامه‌ای با این شماره ندارد و {} ردیف آن در گردش حساب به کار نرفت؛ شماره را بررسی کنید یا بیمه‌نامه را با وضعیتش بیفزایید",
            stray.rows
        );
        (id.as_str(), stray, Cause::UnknownPolicy, reason)
    });
    let without_id = audit.without_id.iter().map(|(stray, fault)| {
        let cause = if stray.is_ragged { Cause::RaggedLedgerRow } else { Cause::UnknownPolicy };
        (
            "",
            stray,
            cause,
            say!("this row of the ledger was not used: {fault}", "این ردیف گردش حساب به کار نرفت: {fault:#}"),
        )
    });
    for (id, stray, cause, reason) in unknown.chain(without_id) {
        let problem = &Problem::new(cause, (!stray.is_ragged).then_some(Field::PolicyId), reason);
        report(&Located {
            file: names[stray.file],
            row: Some(stray.row),
            policy_id: id.into(),
            value: "".into(),
            problem,
        });
    }
    if let unlisted = audit.unlisted_ids
        && unlisted.ids > 0
    {
        let reason = say!(
            "the book lacks {} more ids of the ledger, with {} rows, which are not listed; check that the two files have the same ids",
            "{} شماره دیگر گردش حساب، با {} ردیف، در پرتفوی نیست و فهرست نشده است؛ بررسی کنید که شماره‌های دو فایل یکی باشد",
            grouped(unlisted.ids),
            grouped(unlisted.rows)
        );
        let problem = &Problem::new(Cause::UnknownPolicy, Field::PolicyId, reason);
        report(&Located { file: "--ledger", row: None, policy_id: "".into(), value: "".into(), problem });
    }
}

fn cause_of(concern: Concern) -> Cause {
    match concern {
        Concern::Unusual => Cause::Unusual,
        Concern::SimilarHeader => Cause::SimilarHeader,
        Concern::FileNotRead => Cause::FileNotRead,
        Concern::SheetNotRead => Cause::SheetNotRead,
        Concern::TotalDiffers => Cause::TotalDiffers,
        Concern::DoubtfulColumn => Cause::DoubtfulColumn,
        Concern::NoRows => Cause::NoRows,
    }
}
