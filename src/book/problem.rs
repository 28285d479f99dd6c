//! Rejections and findings: data that travels beside the results.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use super::field::Field;
use crate::base::message::{Message, say};
use crate::input::words::{Word, words};

words! {
    /// The causes up to `RepeatedId` reject a row; the rest are findings.
    Cause {
        RaggedRow = "ragged_row" | "ردیف ناقص",
        Unreadable = "unreadable" | "مقدار ناخوانا",
        Missing = "missing" | "مقدار خالی",
        Contradiction = "contradiction" | "مقادیر ناسازگار",
        NotUsed = "not_used_by_product" | "نامربوط به محصول",
        NoBasis = "no_basis" | "بدون مبنای فنی",
        PastLimit = "past_limit" | "بیش از حد مجاز",
        LedgerIncomplete = "ledger_incomplete" | "گردش حساب ناقص",
        NoPrice = "no_price" | "بدون قیمت واحد صندوق",
        RepeatedId = "repeated_id" | "شماره تکراری",
        OffMenu = "off_menu" | "خارج از شرایط فروش",
        Unusual = "unusual" | "مقدار غیرعادی",
        NotStarted = "not_started" | "شروع‌نشده",
        PastTerm = "past_term" | "مدت سپری‌شده",
        OutlivedTable = "outlived_table" | "سن بیش از جدول عمر",
        AccountRunsOut = "account_runs_out" | "اتمام اندوخته",
        OptionNotOnOffer = "option_not_on_offer" | "اختیار خارج از شرایط",
        RateAboveCeiling = "rate_above_ceiling" | "نرخ سود فنی بیش از سقف",
        LoadingAboveCeiling = "loading_above_ceiling" | "هزینه یا کارمزد بیش از سقف",
        PremiumAboveCeiling = "premium_above_ceiling" | "حق بیمه بیش از سقف",
        PremiumBelowTariff = "premium_below_tariff" | "حق بیمه کمتر از تعرفه",
        NotInPrior = "not_in_prior" | "غایب در اجرای سال قبل",
        Vanished = "vanished" | "حذف‌شده از پرتفوی",
        OpeningDiffers = "opening_differs" | "مغایرت با پایان سال قبل",
        Returned = "returned" | "بازگشت به پرتفوی",
        Altered = "altered" | "تغییر قرارداد",
        BalanceSwitched = "balance_switched" | "تغییر منبع اندوخته",
        HeldExpired = "held_expired" | "پایان مهلت نگهداری منافع",
        Suspended = "suspended" | "اندوخته صفر یا منفی",
        LedgerDiffers = "ledger_differs" | "اختلاف اندوخته با گردش حساب",
        ExitInDoubt = "exit_in_doubt" | "خاتمه نیازمند بررسی",
        LoanAboveValue = "loan_above_value" | "وام بیش از ارزش بازخرید",
        StrayEndorsement = "stray_endorsement" | "الحاقیه بدون بیمه‌نامه",
        UnknownPolicy = "unknown_policy" | "بیمه‌نامه ناشناخته در گردش حساب",
        RaggedLedgerRow = "ragged_ledger_row" | "ردیف ناقص در گردش حساب",
        Overpaid = "overpaid" | "پرداخت بیش از اقساط سررسیدشده",
        NeedsApproval = "needs_approval" | "نیازمند تأیید بیمه مرکزی",
        SalaryNotUsed = "salary_not_used" | "حقوق استفاده‌نشده",
        SimilarHeader = "similar_header" | "عنوان ستون مشکوک",
        FileNotRead = "file_not_read" | "فایل خوانده‌نشده",
        SheetNotRead = "sheet_not_read" | "کاربرگ خوانده‌نشده",
        TotalDiffers = "total_differs" | "مغایرت سطر جمع",
        DoubtfulColumn = "doubtful_column" | "ستون مشکوک",
        NoRows = "no_rows" | "فایل بدون ردیف",
    }
}

impl Cause {
    pub fn rejects(self) -> bool {
        self <= Self::RepeatedId
    }
}

#[derive(Clone, Debug)]
pub struct Problem<'a> {
    pub cause: Cause,
    pub field: Option<Field>,
    /// What is wrong, and the remedy.
    pub reason: Cow<'a, Message>,
}

impl<'a> Problem<'a> {
    pub fn new(cause: Cause, field: impl Into<Option<Field>>, reason: impl Into<Cow<'a, Message>>) -> Self {
        Self { cause, field: field.into(), reason: reason.into() }
    }
}

/// A problem with its index.
#[derive(Clone, Debug)]
pub struct Located<'a> {
    pub file: &'a str,
    pub row: Option<u64>,
    pub policy_id: Cow<'a, str>,
    pub value: Cow<'a, str>,
    pub problem: &'a Problem<'a>,
}

/// As a [`Message`] is shown: in English, or with `{:#}` in Persian.
impl std::fmt::Display for Located<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        let Self { file, value, problem: Problem { field, reason, .. }, .. } = self;
        let row = self.row.map(|row| say!(", row {row}", "، ردیف {row}")).unwrap_or_default();
        let field = field.map(|field| say!(", {}", "، {:#}", field.in_words())).unwrap_or_default();
        let value = if value.is_empty() { Message::default() } else { say!(" \"{value}\"", " «{value}»") };
        say!("{file}{row}{field}{value}: {reason}", "{file}{row:#}{field:#}{value:#}: {reason:#}").fmt(formatter)
    }
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Count {
    pub cause: Cause,
    pub column: Option<Field>,
    pub count: u64,
    /// The first of them, with its index.
    pub first: String,
    #[serde(default)]
    pub first_fa: String,
}

/// How many problems there are of each cause and column.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub struct Counts(pub Vec<Count>);

impl Counts {
    pub fn add(&mut self, located: &Located) {
        self.entry(located.problem.cause, located.problem.field, || (located.to_string(), format!("{located:#}")))
            .count += 1;
    }

    /// `later` must be of later rows.
    pub fn merge(&mut self, later: Self) {
        later.0.into_iter().for_each(|count| {
            self.entry(count.cause, count.column, || (count.first, count.first_fa)).count += count.count
        });
    }

    fn entry(&mut self, cause: Cause, column: Option<Field>, first: impl FnOnce() -> (String, String)) -> &mut Count {
        let index = self.0.binary_search_by_key(&(cause, column), |count| (count.cause, count.column)).unwrap_or_else(
            |index| {
                let (first, first_fa) = first();
                self.0.insert(index, Count { cause, column, count: 0, first, first_fa });
                index
            },
        );
        &mut self.0[index]
    }
}
