//! How one fund's profit was shared, for the statement of methods.

use super::figures;
use crate::base::message::{Message, SPACES, say};
use crate::engine::profit::method::{Base, BonusUse, Leavers, Lent, MethodName};
use crate::engine::profit::statement::Statement;

pub fn in_words(statement: &Statement) -> Message {
    let Some(share) = statement.share.map(figures::percent) else {
        return say!("No profit was shared in this run.", "در این اجرا منافعی تقسیم نشده است.");
    };
    let is_by_account = statement.method == Some(MethodName::Account);
    let source = match statement.investment_return.filter(|_| !is_by_account).map(figures::percent) {
        Some(earned) => say!(
            "what a yearly return of {} earns above technical interest (Regulation 68, Article 12, note 2)",
            "مازاد بازده سالانه {:#} بر سود فنی (تبصره ۲ ماده ۱۲ آیین‌نامه ۶۸)",
            earned
        ),
        None if statement.retained => say!(
            "the profit in the account of Regulation 68, Article 12, on the retained reserves",
            "سود حساب ماده ۱۲ آیین‌نامه ۶۸، با ذخایر سهم نگهداری"
        ),
        None => say!("the profit in the account of Regulation 68, Article 12", "سود حساب ماده ۱۲ آیین‌نامه ۶۸"),
    };
    let base = match statement.base {
        _ if statement.bonus_use == BonusUse::Revalue => say!("the closing reserve", "ذخیره پایان دوره"),
        Base::Reserve if !is_by_account || statement.declared_rate.is_some() => {
            say!("the opening reserve and bonus", "ذخیره و منافع ابتدای دوره")
        }
        Base::Reserve => say!("the closing reserve and bonus", "ذخیره و منافع پایان دوره"),
        Base::TimeWeighted => {
            say!("the mean month-end reserve and the opening bonus", "میانگین ذخیره پایان ماه‌ها و منافع ابتدای دوره")
        }
        Base::Daily => say!(
            "an account's daily balance, or else the mean month-end reserve",
            "مانده روزانه حساب یا، در نبود آن، میانگین ذخیره پایان ماه‌ها"
        ),
    };
    let used = match statement.bonus_use {
        BonusUse::Accumulate => say!("accumulate at technical interest", "با سود فنی انباشته می‌شود"),
        BonusUse::Additions => say!("buy further benefits", "صرف افزایش سرمایه می‌شود"),
        BonusUse::Revalue => {
            say!("revalue the policies by way of a fund", "از طریق صندوق صرف تجدید ارزیابی بیمه‌نامه‌ها می‌شود")
        }
    };
    let leavers = match statement.leavers {
        Leavers::None => {
            say!("Leavers have no share for the period.", "بیمه‌نامه‌های خاتمه‌یافته از منافع این دوره سهمی ندارند.")
        }
        Leavers::ProRata => {
            say!("Leavers share for the time that they ran.", "بیمه‌نامه‌های خاتمه‌یافته به نسبت مدت اعتبار سهم دارند.")
        }
    };
    let withheld = statement.pool.is_none().then(|| {
        say!("Nothing was declared, since rows were rejected.", "به دلیل ردیف‌های ردشده، منافعی اعلام نشده است.")
    });
    let method = match statement.declared_rate.map(figures::percent) {
        None => say!(
            "Policyholders get {} of {}. The shares go by {}, and {}.",
            "سهم بیمه‌گذاران {:#} از {:#} است. سهم هر بیمه‌نامه به نسبت {:#} تعیین و {:#}.",
            share,
            source,
            base,
            used
        ),
        Some(rate) => {
            let proviso = match is_by_account {
                true => say!(
                    "That is another base than Article 13's, and needs the regulator's approval.",
                    "این مبنا غیر از مبنای ماده ۱۳ است و به تأیید بیمه مرکزی نیاز دارد."
                ),
                false => say!(
                    "No policy gets less than its own legal share.",
                    "هیچ بیمه‌نامه‌ای کمتر از سهم قانونی خود نمی‌گیرد."
                ),
            };
            say!(
                "The legal minimum is {} of {}. A total rate of {} is declared. The shares are its excess over technical interest on {}, and {}. {}",
                "حداقل قانونی {:#} از {:#} است. نرخ کل اعلامی {:#} است. سهم هر بیمه‌نامه مازاد این نرخ بر سود فنی، روی {:#}، است و {:#}. {:#}",
                share,
                source,
                rate,
                base,
                used,
                proviso
            )
        }
    };
    let lent = (statement.lent == Lent::NoShare)
        .then(|| say!("The part of a policy that is lent earns no share.", "بخش وام‌داده‌شده هر بیمه‌نامه سهمی نمی‌گیرد."));
    Message::joined([method, leavers].into_iter().chain(lent).chain(withheld), SPACES)
}
