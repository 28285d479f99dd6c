//! The book's columns.

use crate::base::names::Named;
use crate::input::report::Kind;
use crate::input::words::words;

words! {
    Field {
        PolicyId = "policy_id" | "شماره بیمه‌نامه",
        Product = "product" | "محصول",
        IssueDate = "issue_date" | "تاریخ شروع",
        IssueAge = "issue_age" | "سن بیمه‌شده",
        BirthDate = "birth_date" | "تاریخ تولد",
        Term = "term" | "مدت",
        DeathBenefit = "death_benefit" | "سرمایه فوت",
        DeathMultiple = "death_multiple" | "ضریب سرمایه فوت",
        SurvivalBenefit = "survival_benefit" | "سرمایه حیات",
        Annuity = "annuity" | "مبلغ مستمری",
        AnnuityFrequency = "annuity_frequency" | "روش پرداخت مستمری",
        Deferral = "deferral" | "دوره انتظار",
        Guarantee = "guarantee" | "دوره تضمین",
        GrowthRate = "growth_rate" | "نرخ افزایش",
        PremiumFrequency = "premium_frequency" | "روش پرداخت",
        PremiumTerm = "premium_term" | "مدت پرداخت حق بیمه",
        Group = "group" | "گروهی",
        ExtraMortality = "extra_mortality" | "اضافه نرخ پزشکی",
        Basis = "basis" | "مبنای فنی",
        TechnicalRate = "technical_rate" | "نرخ سود فنی",
        Status = "status" | "وضعیت",
        StatusDate = "status_date" | "تاریخ وضعیت",
        OpeningReserve = "opening_reserve" | "ذخیره ابتدای سال",
        OpeningBonus = "opening_bonus" | "منافع ابتدای سال",
        Premium = "premium" | "حق بیمه",
        PremiumGrowth = "premium_growth" | "نرخ افزایش حق بیمه",
        Increases = "increases" | "تعداد افزایش",
        SplitAnnualPremium = "split_annual_premium" | "تقسیط حق بیمه سالانه",
        PayerAge = "payer_age" | "سن بیمه‌گذار",
        InsurabilityOption = "insurability_option" | "تضمین بیمه‌پذیری",
        ParentPolicy = "parent_policy" | "بیمه‌نامه اصلی",
        IndexRate = "index_rate" | "نرخ شاخص",
        Salary = "salary" | "حقوق سالانه",
        AccountValue = "account_value" | "اندوخته",
        TotalValue = "total_value" | "اندوخته با مشارکت",
        Loan = "loan" | "مانده وام",
        OpeningAdditions = "opening_additions" | "افزایش سرمایه ابتدای سال",
        OpeningCashBonus = "opening_cash_bonus" | "منافع نقدی ابتدای سال",
        OpeningRevaluation = "opening_revaluation" | "ضریب تجدید ارزیابی ابتدای سال",
        DeclinesIncreases = "declines_increases" | "انصراف از افزایش",
        PreviousId = "previous_id" | "شماره پیشین بیمه‌نامه",
        RiderPremium = "rider_premium" | "حق بیمه پوشش‌های اضافی از اندوخته",
        CoverCap = "cover_cap" | "سقف افزایش سرمایه فوت",
        BroughtForward = "brought_forward" | "مانده منقول",
        BroughtForwardDate = "brought_forward_date" | "تاریخ مانده منقول",
        Fund = "fund" | "صندوق سرمایه‌گذاری",
        CededShare = "ceded_share" | "نسبت واگذاری اتکایی",
        Sex = "sex" | "جنسیت",
        AgeShift = "age_shift" | "اضافه سن",
        HolderName = "holder_name" | "نام بیمه‌گذار",
        NationalId = "national_id" | "کد ملی",
        Branch = "branch" | "شعبه",
        Mobile = "mobile" | "تلفن همراه",
    }
}

pub const FIELDS: usize = Field::ALL.len();

const _: () =
    assert!(FIELDS <= u64::BITS as usize, "a set of fields has one bit for each; give `Field::bit` a wider type");

impl Field {
    pub const fn bit(self) -> u64 {
        1 << self as u32
    }

    /// What its cells hold.
    pub fn kind(self) -> Kind {
        use Field as F;
        match self {
            F::PolicyId | F::PreviousId | F::ParentPolicy | F::NationalId => Kind::Id,
            F::HolderName | F::Branch | F::Mobile | F::Fund => Kind::Name,
            F::IssueDate | F::BirthDate | F::StatusDate | F::BroughtForwardDate => Kind::Date,
            F::Product | F::Basis | F::Status | F::Sex | F::AnnuityFrequency | F::PremiumFrequency => Kind::Word,
            F::Group | F::SplitAnnualPremium | F::InsurabilityOption | F::DeclinesIncreases => Kind::Word,
            F::IssueAge | F::PayerAge => Kind::Age,
            F::Term | F::Deferral | F::Guarantee | F::PremiumTerm | F::AgeShift => Kind::Years,
            F::Increases => Kind::Count,
            F::GrowthRate | F::TechnicalRate | F::PremiumGrowth | F::IndexRate | F::ExtraMortality => Kind::Rate,
            F::DeathMultiple | F::OpeningAdditions | F::OpeningRevaluation | F::CededShare => Kind::Factor,
            F::DeathBenefit | F::SurvivalBenefit | F::Annuity | F::Premium | F::Salary => Kind::Money,
            F::AccountValue | F::Loan | F::OpeningReserve | F::OpeningBonus | F::OpeningCashBonus => Kind::Money,
            F::RiderPremium | F::CoverCap | F::BroughtForward | F::TotalValue => Kind::Money,
        }
    }

    /// Whether its value must stay out of messages, which reach the terminal and the regulator's extracts.
    pub fn is_personal(self) -> bool {
        matches!(self, Self::HolderName | Self::NationalId | Self::Mobile)
    }
}
