//! The place that a run folder takes, and what a spreadsheet finds in it.

use crate::support::*;

const TERMS: &str =
    "product=endowment issue_date=1400/01/01 issue_age=30 term=20 death_benefit=1000 premium_frequency=annual";

#[test]
fn a_folder_that_cannot_be_replaced_is_refused_before_the_book_is_read() {
    let scratch = Scratch::new();
    scratch.try_value(".", &["absent.csv", "--force"]).fails_with("the current folder");
    scratch.value("run", &[scratch.book("book.csv", &[&format!("a {TERMS}")])]);
    scratch.write("run/~$findings.csv", "");
    scratch
        .try_value("run", &["absent.csv", "--force"])
        .fails_with("findings.csv, as the file ~$findings.csv shows, is open");
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink("nowhere", scratch.path("link")).unwrap();
        scratch.try_value("link", &["absent.csv"]).fails_with("a link to a folder that does not exist");
    }
    #[cfg(target_os = "linux")]
    scratch.try_value("/proc", &["absent.csv"]).fails_with("a mount point");
}

#[cfg(unix)]
#[test]
fn a_replaced_folder_keeps_its_mode_and_group() {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
    let scratch = Scratch::new();
    let (book, folder) = (scratch.book("book.csv", &[&format!("a {TERMS}")]), scratch.path("run"));
    scratch.value("run", &[book]);
    // Only root may choose any group; for others it stays their own.
    drop(chown(&folder, None, Some(4321)));
    for mode in [0o700, 0o2750, 0o550] {
        std::fs::set_permissions(&folder, std::fs::Permissions::from_mode(mode)).unwrap();
        let before = folder.metadata().unwrap();
        scratch.value("run", &[book, "--force"]);
        let after = folder.metadata().unwrap();
        assert_ne!(after.ino(), before.ino());
        assert_eq!((after.mode(), after.gid()), (before.mode(), before.gid()));
    }
    std::fs::set_permissions(&folder, std::fs::Permissions::from_mode(0o700)).unwrap();
}

#[test]
fn ids_and_product_names_in_csv_are_inert_and_still_match_next_year() {
    let scratch = Scratch::new();
    let config = scratch.write(
        "config.toml",
        "[products.\"=own\"]\nbenefits = [{ on = \"death\" }, { on = \"survival\", amount = \"death_benefit\" }]",
    );
    let rows = ["=1+2", "@cmd", "-1+A1", "-12", "+98"].map(|id| format!("{id} {TERMS} product==own"));
    let book = scratch.book("book.csv", &rows.each_ref().map(String::as_str));
    let first = scratch.value("first", &[book, "--config", config, "--format", "csv", "--date", "1402/12/29"]);
    let ids = |table| first.table(table).iter().map(|row| row.text("policy_id").to_owned()).collect::<Vec<_>>();
    assert_eq!(ids("policies"), ["'=1+2", "'@cmd", "'-1+A1", "-12", "+98"]);
    assert_eq!(ids("reserves")[0], "'=1+2");
    for table in ["policies", "summary", "movement"] {
        assert_eq!(first.table(table)[0].text("product"), "'=own");
    }
    scratch.zakhireh(&["verify", "first"]).exits(0);
    let second = scratch.value("second", &[book, "--config", config, "--prior", "first"]);
    assert_eq!((second.problems("findings").len(), second.line("opening")), (0, first.line("closing")));
}
