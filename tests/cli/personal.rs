//! Names and national ids stay in the tables and the letters, and those stay with the people who may read them.

use crate::support::*;

const SECRETS: [&str; 3] = ["33333333", "Nemuneh", "Sakhtegi"];

/// All that `init`, `check` and `value` say of these inputs, on the terminal and in their files.
fn all_that_is_said(scratch: &Scratch, inputs: &str) -> String {
    let commands = [
        format!("init {} --out setup --force", words(inputs)[0]),
        format!("check {inputs} --date {DATE} -v"),
        format!("value {inputs} --date {DATE} --out run --force -v"),
    ];
    let shown = commands.map(|command| scratch.zakhireh(&words(&command))).map(|said| said.stdout + &said.stderr);
    let files = ["setup/config.toml", "run/run.json", "run/report.html", "run/rejects.csv", "run/findings.csv"];
    shown.concat() + &files.map(|name| std::fs::read_to_string(scratch.path(name)).unwrap_or_default()).concat()
}

#[track_caller]
fn assert_private(said: &str, input: &str) {
    let leak = said.lines().find(|line| SECRETS.iter().any(|secret| line.contains(secret)));
    assert_eq!(leak, None, "{input}");
}

#[test]
fn a_national_id_that_an_unquoted_comma_has_moved_is_not_quoted() {
    let scratch = Scratch::with_case("histories/national-id-in-report");
    let said = all_that_is_said(&scratch, "b.csv");
    assert_has(&said, "b.csv, row 3, product");
    assert_private(&said, "b.csv");
}

#[test]
fn no_shift_of_a_row_s_cells_brings_a_name_or_a_national_id_into_a_message() {
    let others = [
        ("policy_id", "P7"),
        ("product", "endowment"),
        ("birth_date", "1370/01/01"),
        ("issue_date", "1400/01/01"),
        ("term", "10"),
        ("death_benefit", "500000"),
        ("extra_mortality", "0.5"),
        ("premium_frequency", "annual"),
        ("status", "in_force"),
    ];
    let layouts = [("holder_name", "national_id"), ("Moshtari", "Shenase")];
    for (place, (name, id)) in (0..=others.len()).zip(layouts.iter().cycle()) {
        let mut columns = others.to_vec();
        columns.splice(place..place, [(*name, "Nemuneh Sakhtegi"), (*id, "0033333333")]);
        let (header, cells): (Vec<&str>, Vec<&str>) = columns.into_iter().unzip();
        let mut rows = vec![header.join(","), cells.join(",").replace("P7", "P1")];
        for at in 0..cells.len() {
            let (mut longer, mut shorter) = (cells.clone(), cells.clone());
            match cells[at].split_once(' ') {
                Some((first, second)) => drop(longer.splice(at..=at, [first, second])),
                None => longer.insert(at, ""),
            }
            shorter.remove(at);
            rows.extend([
                longer.join(","),
                longer[..cells.len()].join(","),
                shorter.join(","),
                shorter.join(",") + ",",
            ]);
        }
        let (scratch, book) = (Scratch::new(), rows.join("\n") + "\n");
        assert_private(&all_that_is_said(&scratch, scratch.write("book.csv", &book)), &book);
    }
}

#[test]
fn an_export_without_a_header_and_a_shifted_row_of_a_ledger_are_not_quoted() {
    let scratch = Scratch::with_case("histories/changed-inputs");
    scratch.write("bare.csv", "7,Nemuneh,0033333333,endowment,1400/01/01,30,10,5000\n");
    let said = all_that_is_said(&scratch, "bare.csv");
    assert_has(&said, "no header was found");
    assert_private(&said, "bare.csv");
    let rows = "Payer,policy_id,date,kind,amount\nX,A,1403/12/30,premium,5\nNemuneh,Sakhtegi,A,1403/12/30,premium\n";
    assert_private(&all_that_is_said(&scratch, &format!("b.csv --ledger {}", scratch.write("l.csv", rows))), rows);
}

#[test]
fn an_unknown_code_in_a_row_that_is_in_order_is_still_quoted() {
    let scratch = Scratch::with_case("histories/national-id-in-report");
    scratch.write("b.csv", scratch.read("b.csv").replacen("endowment", "golden plan", 1));
    all_that_is_said(&scratch, "b.csv");
    assert_has(&scratch.read("setup/config.toml"), "\"golden plan\" = ");
    assert_eq!(read_table(scratch.path("run/rejects.csv"))[0].text("value"), "golden plan");
}

#[cfg(unix)]
mod access {
    use std::fs;
    use std::os::unix::fs::{MetadataExt, PermissionsExt};

    use super::*;

    fn mode(scratch: &Scratch, name: &str) -> u32 {
        fs::metadata(scratch.path(name)).unwrap().mode() & 0o7777
    }

    fn set_mode(scratch: &Scratch, name: &str, mode: u32) {
        fs::set_permissions(scratch.path(name), fs::Permissions::from_mode(mode)).unwrap();
    }

    #[test]
    fn a_new_folder_is_its_owner_s_alone_unless_its_parent_is_set_up_for_sharing() {
        let scratch = Scratch::with_case("histories/changed-inputs");
        scratch.value("run", &words("b.csv --ledger l.csv --accounts x.toml"));
        ["declare", "extract"].iter().for_each(|verb| drop(scratch.zakhireh(&[verb, "run", "--out", verb]).exits(0)));
        assert_eq!(["run", "declare", "extract"].map(|name| mode(&scratch, name)), [0o700; 3]);
        fs::create_dir(scratch.path("team")).unwrap();
        set_mode(&scratch, "team", 0o2770);
        fs::create_dir(scratch.path("team/plain")).unwrap();
        scratch.value("team/run", &["b.csv"]);
        assert_eq!(mode(&scratch, "team/run"), mode(&scratch, "team/plain"));
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn an_access_list_is_taken_from_the_parent_and_kept_from_an_earlier_folder() {
        use rustix::fs::{XattrFlags, getxattr, removexattr, setxattr};
        const OWN: &str = "system.posix_acl_access";
        // In the kernel's form: the owner may do all, one other user may read, and nobody else may do anything.
        let list = |user: u32| {
            let entries = [
                (0x01u16, 7u16, u32::MAX),
                (0x02, 5, user),
                (0x04, 0, u32::MAX),
                (0x10, 5, u32::MAX),
                (0x20, 0, u32::MAX),
            ];
            let bytes = entries
                .map(|(tag, rights, id)| [&tag.to_le_bytes()[..], &rights.to_le_bytes(), &id.to_le_bytes()].concat());
            [2u32.to_le_bytes().to_vec(), bytes.concat()].concat()
        };
        let scratch = Scratch::with_case("histories/changed-inputs");
        let run = scratch.path("team/run");
        let list_after_a_run = || {
            scratch.value("team/run", &["b.csv", "--force"]);
            let mut bytes = [0; 100];
            getxattr(&run, OWN, &mut bytes[..]).ok().map(|length| bytes[..length].to_vec())
        };
        fs::create_dir(scratch.path("team")).unwrap();
        setxattr(scratch.path("team"), "system.posix_acl_default", &list(1001), XattrFlags::empty()).unwrap();
        assert_eq!(list_after_a_run(), Some(list(1001)));
        setxattr(&run, OWN, &list(1002), XattrFlags::empty()).unwrap();
        assert_eq!(list_after_a_run(), Some(list(1002)));
        removexattr(&run, OWN).unwrap();
        assert_eq!(list_after_a_run(), None);
    }

    #[test]
    fn what_a_colleague_s_killed_run_has_left_shuts_nobody_out() {
        use std::os::unix::process::CommandExt;
        let scratch = Scratch::with_case("histories/changed-inputs");
        fs::copy(BINARY, scratch.path("zakhireh")).unwrap();
        set_mode(&scratch, "", 0o777);
        // The superuser may open any file, and so runs the program as somebody else.
        let is_superuser = fs::metadata(scratch.path("")).unwrap().uid() == 0;
        for (run, lock_mode) in [("first", 0o444), ("second", 0o000)] {
            set_mode(&scratch, scratch.write(&format!(".{run}.zakhireh-lock"), ""), lock_mode);
            scratch.write(&format!(".{run}.zakhireh-new/policies.parquet"), "");
            let mut command = std::process::Command::new(scratch.path("zakhireh"));
            command.current_dir(scratch.path("")).args(["value", "b.csv", "--date", DATE, "--out", run]);
            if is_superuser {
                command.uid(65_534).gid(65_534);
            }
            Outcome::of(&mut command).exits(0);
        }
    }
}
