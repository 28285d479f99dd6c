//! How users may write the engine's names: in Persian first, then in any other way.

use crate::engine::account::ledger::Transaction;
use crate::engine::account::reconciliation::Difference;
use crate::engine::basis::Booked;
use crate::engine::basis::listed::ChargeBase;
use crate::engine::basis::loadings::{Cover, Payment};
use crate::engine::basis::table::Sex;
use crate::engine::best_estimate::assumptions::{Claims, WithinYear};
use crate::engine::best_estimate::estimate::Flow;
use crate::engine::movement::Line;
use crate::engine::movement::census::Step;
use crate::engine::policy::status::Status;
use crate::engine::product::amounts::Amount;
use crate::engine::product::benefit::{Compounding, Event, Paid};
use crate::engine::product::definition::{Charging, Class, Crediting, Loading, PremiumGrowth};
use crate::engine::product::rules::Lapse;
use crate::engine::product::terms::Frequency;
use crate::engine::product::treaty::Covers;
use crate::engine::profit::method::Lent;
use crate::engine::profit::method::{Base, BonusUse, Leavers, MethodName};
use crate::engine::profit::profit_account::AccountLine;
use crate::engine::reserve::interpolation::Interpolation;
use crate::engine::statutory::ReserveLine;
use crate::engine::surplus::{OtherReserve, Source};
use crate::input::words::spellings;

// These have only their English names.
spellings!(
    Amount,
    Booked,
    ChargeBase,
    Charging,
    Claims,
    Compounding,
    Cover,
    Covers,
    Crediting,
    Event,
    Interpolation,
    Lapse,
    Leavers,
    Lent,
    Loading,
    Paid,
    Payment,
    PremiumGrowth,
    WithinYear
);

spellings! {
    Frequency {
        Single = "یکجا",
        Annual = "سالانه" | "1" | "سالیانه",
        Semiannual = "شش‌ماهه" | "2" | "۶ ماهه",
        Quarterly = "سه‌ماهه" | "4" | "۳ ماهه",
        Monthly = "ماهانه" | "12" | "ماهیانه",
    }
}

spellings! {
    Sex {
        Male = "مرد" | "m" | "مذکر" | "آقا",
        Female = "زن" | "f" | "مؤنث" | "خانم",
    }
}

spellings! {
    Flow {
        Premiums = "حق بیمه‌ها",
        DeathBenefits = "تعهدات فوت",
        SurvivalBenefits = "تعهدات حیات",
        Surrenders = "بازخریدها",
        Bonuses = "منافع",
        Expenses = "هزینه‌ها",
        Commission = "کارمزد",
    }
}

spellings! {
    Class {
        Death = "به شرط فوت",
        Survival = "به شرط حیات",
        Mixed = "مختلط",
        Annuity = "مستمری",
    }
}

spellings! {
    Status {
        InForce = "جاری",
        Dead = "فوت",
        Surrendered = "بازخرید",
        Lapsed = "فسخ" | "ابطال",
        Matured = "سررسید",
        PaidUp = "مخفف",
        Waived = "معاف",
    }
}

spellings! {
    Line {
        Opening = "ذخیره و منافع ابتدای دوره",
        NewBusiness = "بیمه‌نامه‌های جدید",
        NetPremiums = "حق بیمه خالص",
        Deposits = "واریزها",
        Withdrawals = "برداشت‌ها",
        Adjustments = "اصلاحی‌ها",
        Interest = "سود فنی",
        Cover = "هزینه پوشش",
        Benefits = "تعهدات سررسیدشده",
        Deaths = "آزادسازی ذخیره بابت فوت",
        Surrenders = "آزادسازی ذخیره بابت بازخرید",
        Lapses = "آزادسازی ذخیره بابت فسخ",
        Maturities = "آزادسازی ذخیره بابت سررسید",
        Vanished = "حذف‌شده از پرتفوی",
        Rejected = "ردیف‌های ردشده",
        Alterations = "تغییرات قرارداد",
        Backdated = "اصلاح مانده ابتدای سال",
        LedgerDifference = "اختلاف اندوخته با گردش حساب",
        Interpolation = "اثر درون‌یابی",
        Floor = "اثر صفر کردن ذخایر منفی",
        ProfitShare = "سهم مشارکت در منافع",
        Unexplained = "مغایرت",
        Closing = "ذخیره و منافع پایان دوره",
    }
}

spellings! {
    Source {
        Investment = "سرمایه‌گذاری",
        Mortality = "مرگ‌ومیر",
        Surrenders = "بازخرید و فسخ",
        Expenses = "هزینه‌ها و کارمزد",
        Reinsurance = "بیمه اتکایی",
        RiderClaims = "خسارت پوشش‌های اضافی",
        Maturities = "سررسیدها",
        Alterations = "تغییرات قرارداد",
        Backdated = "اصلاح مانده ابتدای سال",
        LedgerDifference = "اختلاف اندوخته با گردش حساب",
        Vanished = "حذف‌شده از پرتفوی",
        Rejected = "ردیف‌های ردشده",
        Returned = "بیمه‌نامه‌های بازگشته",
        Interpolation = "اثر درون‌یابی",
        Floor = "اثر صفر کردن ذخایر منفی",
        HeldInterest = "سود وجوه مطالبه‌نشده",
        HeldReleased = "آزادسازی وجوه مطالبه‌نشده",
        Waiver = "پوشش معافیت از پرداخت",
        RevaluationFund = "صندوق تجدید ارزیابی",
        Unexplained = "مغایرت",
        ProfitShare = "سهم بیمه‌گذاران از منافع",
    }
}

spellings! {
    OtherReserve {
        TermPremiums = "ذخایر حق بیمه عمر زمانی، مازاد بر ذخیره آینده‌نگر",
        UnexpiredRisk = "ذخیره ریسک‌های منقضی‌نشده عمر زمانی",
        OutstandingClaims = "ذخیره خسارت معوق عمر زمانی",
        ReturnedPremium = "ذخیره برگشت حق بیمه عمر زمانی",
        Supplementary = "ذخیره فنی تکمیلی",
    }
}

spellings! {
    Transaction {
        Premium = "حق بیمه",
        Deposit = "واریز",
        Adjustment = "اصلاحی",
        Withdrawal = "برداشت",
        Charge = "هزینه",
        Cover = "هزینه پوشش",
        Interest = "سود تضمینی",
        Profit = "سود مشارکت",
        Loan = "وام",
        Repayment = "بازپرداخت وام",
        Ignore = "نادیده",
    }
}

spellings! {
    MethodName {
        Account = "حساب سود و زیان",
        ExcessInterest = "مازاد سود",
    }
}

spellings! {
    Base {
        Reserve = "ذخیره",
        TimeWeighted = "میانگین زمانی",
        Daily = "روزشمار",
    }
}

spellings! {
    BonusUse {
        Accumulate = "انباشت",
        Additions = "افزایش سرمایه",
        Revalue = "تجدید ارزیابی",
    }
}

spellings! {
    AccountLine {
        OpeningReserve = "ذخیره و منافع مشمول مشارکت، ابتدای دوره" | "ذخیره ریاضی ابتدای سال",
        Premiums = "حق بیمه‌ها",
        ReinsuranceCommission = "کارمزد اتکایی",
        ReinsuranceProfitCommission = "کارمزد منافع اتکایی",
        ReinsurersShareOfBenefits = "سهم بیمه‌گران اتکایی از تعهدات",
        LoanFees = "کارمزد وام‌ها",
        InvestmentIncome = "درآمد خالص سرمایه‌گذاری",
        CommissionPaid = "کارمزد پرداختی",
        BenefitsPaid = "بازخرید، سرمایه و مستمری پرداختی",
        ReinsurancePremiums = "حق بیمه اتکایی",
        ClosingReserve = "ذخیره و منافع مشمول مشارکت، پایان دوره" | "ذخیره ریاضی پایان سال",
        GeneralExpenses = "هزینه‌های عمومی",
        CentralInsuranceLoanFees = "سهم بیمه مرکزی از کارمزد وام‌ها",
    }
}

spellings! {
    ReserveLine {
        Mathematical = "ذخیره ریاضی",
        ProfitSharing = "ذخیره مشارکت در منافع",
        UnearnedPremium = "ذخیره حق بیمه عمر زمانی",
        FuturePremium = "حق بیمه سال‌های آتی عمر زمانی",
        UnexpiredRisk = "ذخیره ریسک‌های منقضی‌نشده عمر زمانی",
        OutstandingClaims = "ذخیره خسارت معوق عمر زمانی",
        ReturnedPremium = "ذخیره برگشت حق بیمه عمر زمانی",
        Supplementary = "ذخیره فنی تکمیلی",
        TermAdditional = "ذخیره اضافی عمر زمانی",
        Unclaimed = "وجوه مطالبه‌نشده بیمه‌گذاران",
    }
}

spellings! {
    Step {
        Opening = "ابتدای دوره",
        New = "صادره",
        Returned = "بازگشته",
        Deaths = "فوت",
        Surrenders = "بازخرید",
        Lapses = "فسخ",
        Maturities = "سررسید",
        Vanished = "حذف‌شده از پرتفوی",
        Rejected = "ردیف‌های ردشده",
        Changes = "افزایش‌ها و تغییرات",
        Closing = "پایان دوره",
    }
}

spellings! {
    Difference {
        IncludesBonus = "اندوخته، منافع را در بر دارد",
        Instalments = "برابر با چند قسط",
        Premiums = "برابر با حق بیمه‌های دوره",
        Deposits = "برابر با واریزهای دوره",
        Withdrawals = "برابر با برداشت‌های دوره",
        Adjustments = "برابر با اصلاحی‌های دوره",
        Charges = "برابر با هزینه‌های دوره",
        CostOfCover = "برابر با هزینه پوشش دوره",
        Interest = "برابر با سود دوره",
        PostedInterest = "اختلاف سود تضمینی ثبت‌شده",
        Unknown = "علت نامعلوم",
    }
}
