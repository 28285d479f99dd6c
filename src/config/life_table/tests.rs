use super::*;

fn table(text: &str) -> Result<Table> {
    from_text("t", Path::new("t.csv"), text).map(|read| read.table)
}

#[test]
fn the_shipped_tables_have_their_published_life_expectancy() {
    for (text, published) in [
        (include_str!("../../../data/tables/ilt1400.csv"), 74.89),
        (include_str!("../../../data/tables/td88-90.csv"), 72.52),
    ] {
        let table = table(text).unwrap();
        let alive = (0..table.end_age()).scan(1.0, |alive, age| {
            *alive *= 1.0 - table.death_rate(age, 0, 1.0);
            Some(*alive)
        });
        assert!((0.5 + alive.sum::<f64>() - published).abs() < 0.005);
    }
}

#[test]
fn survivors_and_death_rates_give_the_same_table() {
    for text in ["age,lx\n60,100\n61,75\n62,30\n63,0\n", "سن;qx\n۶۰;۲۵٪\n61;0,6\n62;0.7\n"] {
        let table = table(text).unwrap();
        assert_eq!(table.entry_ages(), 60..63);
        assert_eq!([60, 61, 62].map(|age| table.death_rate(age, 0, 1.0)), [0.25, 0.6, 1.0]);
        assert_eq!([60, 61, 62].map(|age| table.death_rate(age, 0, 0.5)), [0.125, 0.3, 1.0]);
    }
}

#[test]
fn printed_tables_give_the_same_rates() {
    for text in [
        "Life table, by age\n\n age      lx    Lx\n  60  100000 87500\n  61   75000 52500\n 62+   30000 15000\nSource: made up\n",
        "age qx\n60 0.25\n61 0.6\n62 1\n63\n",
        "Age   qx (per mille)\n60-61   250\n61-62   600\n62 and over   1000\n",
        "age,1000qx\n60,250\n61,600\n62,700\n63,\n64,\n\nNote: closed at 62\n",
        "age,Lx,qx\n60,87.5,0.25\n61,52.5,0.6\n62,15,1\n",
        "age;lx\n60;2.000\n61;1.500\n62;600\n",
        "age;lx\n60;1.000.000\n61;750.000\n62;300.000\n",
    ] {
        let table = table(text).unwrap_or_else(|error| panic!("{error} in {text}"));
        assert_eq!(table.entry_ages(), 60..63, "{text}");
        assert_eq!([60, 61].map(|age| table.death_rate(age, 0, 1.0)), [0.25, 0.6], "{text}");
    }
}

#[test]
fn person_years_alone_are_read_with_a_finding() {
    let read = from_text("t", Path::new("t.csv"), "age,Lx\n60,100\n61,75\n").unwrap();
    assert_eq!(read.table.death_rate(60, 0, 1.0), 0.25);
    assert!(
        matches!(&read.remarks[..], [remark] if remark.concern.is_some() && remark.text.english.contains("person-years"))
    );
}

#[test]
fn a_named_column_is_survivors_or_rates_by_its_figures() {
    let text = "age,men,women (per mille),qx\n60,100,200,0.9\n61,75,500,0.9\n62,30,1000,1\n";
    let file = File { path: Path::new("t.csv"), text, is_on_disk: false, sheet: None };
    for (header, rate) in [("men", 0.25), ("Women (per mille)", 0.2), ("qx", 0.9)] {
        let read = file.chosen_figures(header).unwrap().into_table("t", file.path).unwrap();
        assert_eq!(read.table.death_rate(60, 0, 1.0), rate);
    }
    let message = file.chosen_figures("male").err().unwrap().to_string();
    assert!(message.contains("name one of \"men\", \"women (per mille)\" and \"qx\""), "{message}");
}

#[test]
fn a_faulty_table_is_refused_with_its_cause() {
    for (text, cause) in [
        ("age,lx\n0,10\n0,9\n", "age 0 is repeated"),
        ("age,lx\n0,10\n2,9\n", "age 1 is missing"),
        ("age,lx\n0,10\n1,11\n", "lx rises"),
        ("age,qx\n0,0.1\n1,1.2\n", "from 0 to 1"),
        ("age,qx\n0,-0.1\n", "from 0 to 1"),
        ("age,qx\n0,abc\n", "row 2, qx: \"abc\" is not a number"),
        ("age,qx\n0,14.2\n1,1.1\n", "per mille"),
        ("age,qx\n0,0.1\n1-4,0.2\n", "abridged"),
        ("age,qx\n0,0.1\n1,\n2,0.3\n", "age 1 above it has no qx"),
        ("age,male,female\n0,0.1,0.2\n", "column = \"…\" with one of \"male\" and \"female\""),
        ("age,lx\n", "no age with survivors"),
    ] {
        let message = table(text).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}
