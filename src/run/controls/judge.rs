//! Whether each control is open, and what it then says.

use super::exposure::Exposure;
use super::watch::Watch;
use crate::message::{COMMAS, Message, SPACES, say};
use crate::money::{Total, grouped, percent};
use crate::names::Named;
use crate::output::controls::{Control, ControlName};
use crate::profit::profit_account::AccountLine;
use crate::profit::statement::Statement;
use crate::run::departures::Departed;
use crate::run::folded::Audit;
use crate::run::job::Job;

/// A control's message names this many omissions.
const NAMED_OMISSIONS: usize = 5;

#[derive(Default)]
pub struct Vanished {
    pub exposure: Exposure,
    /// The first few vanished ids that a new one is like, each with that new one.
    pub alike: Vec<(String, String)>,
}

pub struct Evidence<'a> {
    pub job: &'a Job<'a>,
    pub watch: &'a Watch,
    pub departed: &'a Departed,
    pub vanished: &'a Vanished,
    /// The columns and sheets that may have been left out by mistake, each with its remedy.
    pub omissions: &'a [Message],
    pub statement: &'a Statement,
    pub ledger: Option<&'a Audit>,
    /// The valued policies, and their closing reserves and bonuses.
    pub policies: u64,
    pub closing: Total,
}

enum Verdict {
    Shut(String),
    Open { amount: Total, policies: Vec<String>, message: Message },
}

fn shut(message: &str) -> Verdict {
    Verdict::Shut(message.to_owned())
}

fn open(exposure: &Exposure, message: Message) -> Verdict {
    Verdict::Open { amount: exposure.amount, policies: exposure.first.clone(), message }
}

/// For a control that is about the book as a whole.
fn open_for(amount: Total, message: Message) -> Verdict {
    Verdict::Open { amount, policies: Vec::new(), message }
}

impl Evidence<'_> {
    pub fn controls(&self) -> Vec<Control> {
        let control = |&name: &ControlName| match self.verdict(name) {
            Verdict::Shut(message) => Control {
                name,
                open: false,
                accepted: false,
                amount: 0,
                message,
                message_fa: String::new(),
                policies: Vec::new(),
            },
            Verdict::Open { amount, policies, message } => {
                let accepted = self.job.options.wanted.accept.contains(&name);
                let (message_fa, message) = (format!("{message:#}"), message.into());
                Control { name, open: true, accepted, amount, message, message_fa, policies }
            }
        };
        ControlName::ALL
            .iter()
            .filter(|&&name| name != ControlName::Ledger || self.ledger.is_some())
            .map(control)
            .collect()
    }

    fn verdict(&self, name: ControlName) -> Verdict {
        match name {
            ControlName::Rejected => self.rejected(),
            ControlName::Mapping => self.mapping(),
            ControlName::Defaults => self.defaults(),
            ControlName::NoPrior => self.no_prior(),
            ControlName::PriorUndeclared => self.prior_undeclared(),
            ControlName::Opening => self.opening(),
            ControlName::Vanished => self.vanished(),
            ControlName::AccountSource => self.account_source(),
            ControlName::Movement => self.movement(),
            ControlName::Accounts => self.accounts(),
            ControlName::Ledger => self.ledger(),
        }
    }

    fn rejected(&self) -> Verdict {
        let rejected = &self.watch.rejected;
        if rejected.policies == 0 {
            return shut("No row was rejected.");
        }
        let amount = rejected.amount
            + self.departed.by_product.values().map(|product| product.rejected.liability).sum::<Total>();
        let worth = match amount {
            0 => say!("What they are worth is not known.", "ارزش آن‌ها معلوم نیست."),
            _ => say!(
                "At the opening they had {} rials of reserves and bonuses.",
                "در ابتدای دوره {} ریال ذخیره و منافع داشته‌اند.",
                grouped(amount)
            ),
        };
        let message = say!(
            "{} row(s) could not be valued, and are missing from every total. {worth} Mend them; rejects.csv and `zakhireh check` give each one's reason.",
            "{} ردیف ارزیابی نشد و در هیچ‌یک از جمع‌ها نیامده است. {worth:#} آن‌ها را اصلاح کنید؛ علت هر یک در rejects.csv آمده است.",
            grouped(rejected.policies)
        );
        Verdict::Open { amount, policies: rejected.first.clone(), message }
    }

    fn mapping(&self) -> Verdict {
        if self.omissions.is_empty() {
            return shut("No column or sheet seems to have been left out.");
        }
        let mut sentences: Vec<Message> =
            self.omissions.iter().take(NAMED_OMISSIONS).map(|omission| say!("{omission}.", "{omission:#}.")).collect();
        let more = self.omissions.len() - sentences.len();
        sentences.extend(
            (more > 0)
                .then(|| say!("`zakhireh check` lists {more} more.", "فرمان check {more} مورد دیگر را فهرست می‌کند.")),
        );
        let message = say!(
            "{} A column that is rightly left out goes under ignore = [...] in a config file, and --sheet names the one sheet to read.",
            "{:#} ستونی را که لازم نیست در فهرست ignore فایل تنظیمات بیاورید؛ گزینه sheet هم کاربرگی را که باید خوانده شود تعیین می‌کند.",
            Message::joined(&sentences, SPACES)
        );
        open_for(self.closing, message)
    }

    fn defaults(&self) -> Verdict {
        let Watch { single_by_default, in_force_by_default, defaulted, .. } = self.watch;
        if defaulted.policies == 0 {
            return shut("No premium_frequency, and no status that a share goes by, was assumed for want of a column.");
        }
        let single = (single_by_default.policies > 0).then(|| {
            say!("With no column premium_frequency, a single premium was assumed for {}, which overstates a periodic one's reserve. ", "چون ستون روش پرداخت نیست، برای {:#} حق بیمه یکجا فرض شد، که ذخیره بیمه‌نامه اقساطی را بیش از واقع نشان می‌دهد. ", single_by_default.counted())
        });
        let in_force = (in_force_by_default.policies > 0).then(|| {
            say!(
                "With no column status, {} counted as in force, so any that have left get a share. ",
                "چون ستون وضعیت نیست، {:#} جاری فرض شد و خاتمه‌یافته‌ها هم سهم می‌گیرند. ",
                in_force_by_default.counted()
            )
        });
        let found = Message::joined(single.into_iter().chain(in_force), ["", ""]);
        open(
            defaulted,
            say!(
                "{found}Add the column to the export, or name its header under [columns] in a config file.",
                "{found:#}ستون را به خروجی بیفزایید یا عنوان آن را در بخش columns فایل تنظیمات بدهید."
            ),
        )
    }

    fn no_prior(&self) -> Verdict {
        let exposure = &self.watch.without_past_shares;
        if exposure.policies == 0 {
            return shut("No share was declared without the past shares being known.");
        }
        let message = say!(
            "Profit is shared, but nothing gives the past bonuses of {} from before the period, so they start again from 0; the amount is their opening reserves. \
             Give last year's run as --prior, or add a column opening_bonus.",
            "منافع تقسیم شد، اما منافع پیشین {:#} از پیش از این دوره معلوم نیست و از صفر آغاز شد؛ مبلغ بالا ذخیره ابتدای دوره آن‌هاست. اجرای سال قبل را با گزینه prior بدهید یا ستون «منافع ابتدای سال» را بیفزایید.",
            exposure.counted()
        );
        open(exposure, message)
    }

    fn prior_undeclared(&self) -> Verdict {
        let prior = self.job.prior.as_ref().filter(|_| self.statement.method.is_some());
        let Some(run) = prior.map(|prior| &prior.run) else {
            return shut("No profit is shared on top of a prior run.");
        };
        let what = match &run.manifest.profit_sharing {
            Statement { method: None, .. } => say!("shared no profit", "منافعی تقسیم نکرده"),
            Statement { pool: None, .. } => say!("withheld its profit", "منافع را اعلام نکرده"),
            _ => return shut("The prior run declared its profit."),
        };
        let total = |name: &str| run.manifest.totals.get(name).copied().unwrap_or(0);
        let message = say!(
            "The prior run, {}, {what}, so every bonus lacks the share for the period to {}; the amount is its reserves and bonuses. \
             Name the run that declared that year, or value that year again with --accounts.",
            "اجرای قبلی، {}، {what:#} است، پس سهم دوره منتهی به {} در منافع انباشته نیست؛ مبلغ بالا ذخیره و منافع آن اجراست. اجرایی را که منافع آن سال را اعلام کرده بدهید، یا آن سال را با فایل حساب‌ها دوباره ارزیابی کنید.",
            run.folder.display(),
            run.manifest.date
        );
        open_for(total("revalued_reserve") + total("bonus"), message)
    }

    fn shut_against_prior(&self, message: &str) -> Verdict {
        shut(if self.job.prior.is_some() { message } else { "There is no prior run to compare with." })
    }

    fn opening(&self) -> Verdict {
        let exposure = &self.watch.opened_otherwise;
        if exposure.policies == 0 {
            return self.shut_against_prior("Each policy opens as it closed in the prior run.");
        }
        let message = say!(
            "{} opened at other figures than the prior run closed with: the book overrides them, or that run lacks them. \
             See the findings opening_differs and not_in_prior. Empty the book's opening columns, give a renumbered policy its previous_id, or value last year again.",
            "ارقام ابتدای دوره {:#} با پایان اجرای قبلی برابر نیست: یا پرتفوی رقم دیگری داده یا آن اجرا آن‌ها را ندارد. هشدارهای opening_differs و not_in_prior را ببینید. ستون‌های ابتدای سال را خالی کنید، شماره پیشین را بدهید، یا سال قبل را دوباره ارزیابی کنید.",
            exposure.counted()
        );
        open(exposure, message)
    }

    fn vanished(&self) -> Verdict {
        let Vanished { exposure, alike } = self.vanished;
        if exposure.policies == 0 {
            return self.shut_against_prior("Each policy that was running at the opening is in the book.");
        }
        let mut sentences = vec![say!(
            "The book lacks {} that the prior run booked as running.",
            "{:#} که در اجرای قبلی جاری بود در پرتفوی نیست.",
            exposure.counted()
        )];
        sentences.extend(self.statement.pool_due_to(self.departed.vanished_participating).map(|part| {
            let (part, pool) = (grouped(part), grouped(self.statement.pool.unwrap_or(0)));
            say!(
                "Their reserves turn into profit: {part} rials of the pool of {pool} come from their opening figures alone.",
                "ذخایر آن‌ها به سود تبدیل می‌شود: {part} ریال از {pool} ریال سهم بیمه‌گذاران تنها از ارقام ابتدای دوره آن‌هاست."
            )
        }));
        if !alike.is_empty() {
            let pairs =
                Message::joined(alike.iter().map(|(old, new)| say!("{new} for {old}", "{new} به جای {old}")), COMMAS);
            sentences.push(say!(
                "{} new id(s) equal a vanished one but for zeros or punctuation ({pairs}): export the ids as text, or give the old ones as previous_id.",
                "{} شماره جدید جز در صفرها یا علامت‌ها با شماره‌ای حذف‌شده یکی است ({pairs:#}): شماره‌ها را به‌صورت متن خروجی بگیرید یا شماره پیشین را بدهید.",
                grouped(self.watch.like_vanished.policies)
            ));
        }
        sentences.push(say!(
            "Export the whole book again, with each of the year's leavers and its status; findings.csv lists them.",
            "از کل پرتفوی، همراه با بیمه‌نامه‌های خاتمه‌یافته سال و وضعیت آن‌ها، دوباره خروجی بگیرید؛ فهرست آن‌ها در findings.csv است."
        ));
        open(exposure, Message::joined(sentences, SPACES))
    }

    fn account_source(&self) -> Verdict {
        let exposure = &self.watch.switched_balances;
        if exposure.policies == 0 {
            return shut("No account has gone from the model's balance to a real one, or back.");
        }
        let message = say!(
            "For {}, the account's balance was the model's at the opening and is a real one now, or the reverse, so the gap between them counts as profit or loss. \
             Give --ledger or account_value in both years; the findings balance_switched list them.",
            "در {:#}، اندوخته در ابتدای دوره محاسباتی بوده و اکنون واقعی است، یا برعکس، و اختلاف آن‌ها سود یا زیان به حساب آمده است. گردش حساب یا اندوخته را در هر دو سال بدهید؛ هشدارهای balance_switched آن‌ها را فهرست می‌کند.",
            exposure.counted()
        );
        open(exposure, message)
    }

    fn movement(&self) -> Verdict {
        let exposure = &self.watch.unexplained;
        let allowed =
            self.job.catalogue().rules.controls.unexplained(self.policies as f64, self.closing as f64) as Total;
        let mut sentences = vec![say!(
            "Without their signs, the policies' unexplained figures add up to {} rials, where {} are allowed.",
            "جمع قدر مطلق مغایرت بیمه‌نامه‌ها {} ریال است و حد مجاز {} ریال.",
            grouped(exposure.amount),
            grouped(allowed)
        )];
        if self.watch.unexplained_in_real_balances > 0 {
            sentences.push(say!(
                "Accounts with an account_value leave {} more, which are not counted.",
                "بیمه‌نامه‌های دارای اندوخته اعلام‌شده {} ریال دیگر مغایرت دارد که به حساب نیامده است.",
                grouped(self.watch.unexplained_in_real_balances)
            ));
        }
        if exposure.amount <= allowed {
            return Verdict::Shut(Message::joined(sentences, SPACES).into());
        }
        sentences.push(say!(
            "Look at the column unexplained in policies, and `zakhireh explain` the largest: an age, a date, a rate or an opening figure is not what it was at the opening.",
            "ستون unexplained را در جدول policies ببینید و بزرگ‌ترین آن‌ها را با فرمان explain بررسی کنید: سن، تاریخ، نرخ یا رقم ابتدای دوره با قبل فرق دارد."
        ));
        open(exposure, Message::joined(sentences, SPACES))
    }

    fn accounts(&self) -> Verdict {
        let faults: Vec<(Total, Message)> =
            [self.odd_premiums(), self.odd_income(), self.odd_return()].into_iter().flatten().collect();
        if faults.is_empty() {
            return shut(if self.statement.method.is_some() {
                "The accounts file's figures fit the book."
            } else {
                "No profit is shared."
            });
        }
        let found = Message::joined(faults.iter().map(|(_, fault)| fault), [". ", ". "]);
        let message = say!(
            "{found}. Check the accounts file's figures and its unit: a toman is ten rials.",
            "{found:#}. ارقام فایل حساب‌ها و واحد آن را بررسی کنید: هر تومان ده ریال است."
        );
        open_for(faults.iter().map(|(amount, _)| amount).sum(), message)
    }

    fn ledger(&self) -> Verdict {
        match self.ledger.map(|audit| self.watch.ledger.faults(audit)) {
            Some((faults, exposure)) if !faults.is_empty() => open(&exposure, Message::joined(faults, SPACES)),
            _ => shut("The ledger fits the book."),
        }
    }

    fn line(&self, line: AccountLine) -> Option<Total> {
        self.statement.lines.as_ref()?.get(&line).copied()
    }

    fn odd_premiums(&self) -> Option<(Total, Message)> {
        let bounds = &self.job.catalogue().rules.controls;
        let (stated, due) = (self.line(AccountLine::Premiums)?, self.watch.premiums_due);
        let fits = (bounds.least_premiums * due as f64..=bounds.most_premiums * due as f64).contains(&(stated as f64));
        let fault = say!(
            "The account's premiums are {} rials, but the book's participating policies were due to pay {}",
            "حق بیمه حساب {} ریال است، اما اقساط سررسیدشده بیمه‌نامه‌های مشمول مشارکت {} ریال",
            grouped(stated),
            grouped(due)
        );
        (!fits).then_some(((stated - due).abs(), fault))
    }

    fn odd_income(&self) -> Option<(Total, Message)> {
        let bounds = &self.job.catalogue().rules.controls;
        let income = self.line(AccountLine::InvestmentIncome)?;
        let opening = self.statement.computed_opening_reserve? + self.statement.opening_fund;
        let mean = (opening + self.line(AccountLine::ClosingReserve)?) / 2;
        let earned = |rate: f64| (self.job.dates.earned_at(rate) * mean as f64).round() as Total;
        let [least, most] = [bounds.least_return, bounds.most_return].map(earned);
        let beyond = (least - income).max(income - most);
        let fault = say!(
            "The investment_income of {} rials is outside {} a year of the mean reserves, which are {}",
            "درآمد سرمایه‌گذاری {} ریال بیرون از بازه سالانه {:#} میانگین ذخایر، یعنی {} ریال، است",
            grouped(income),
            self.usual_returns(),
            grouped(mean)
        );
        (beyond > 0).then_some((beyond, fault))
    }

    fn odd_return(&self) -> Option<(Total, Message)> {
        let (bounds, stated) = (&self.job.catalogue().rules.controls, self.statement.investment_return?);
        let fault = say!(
            "The investment_return of {} is outside {}",
            "بازده سرمایه‌گذاری {} بیرون از بازه {:#} است",
            percent(stated),
            self.usual_returns()
        );
        let pool = self.statement.pool.unwrap_or(0) + self.statement.leavers_pool;
        (!(bounds.least_return..=bounds.most_return).contains(&stated)).then_some((pool, fault))
    }

    fn usual_returns(&self) -> Message {
        let bounds = &self.job.catalogue().rules.controls;
        say!("{} to {}", "{} تا {}", percent(bounds.least_return), percent(bounds.most_return))
    }
}
