//! What is encoded here must come back unchanged through the `parquet` crate's reader.

use std::path::Path;

use crate::input::cell::Cell;
use crate::input::origin::Origin;
use crate::input::report::{Document, Fields};
use crate::output::columns::{Heading, Kind, NULL, Value};
use crate::output::table_file::{Encoder, Format, TableFile};

fn read(path: &Path, names: &[&str]) -> Vec<Vec<String>> {
    let document = Document::open(Origin::on_disk(path).unwrap(), &Fields::verbatim(names).into(), &Default::default());
    let mut rows = Vec::new();
    let collect = document.unwrap().for_each_row(|_, batch, row| {
        rows.push((0..names.len()).map(|column| batch.cell(row, column).show().into_owned()).collect());
        Ok(())
    });
    collect.map(|()| rows).unwrap()
}

#[test]
fn every_kind_of_column_and_every_bit_width_survives() {
    let (scratch, mut random) = (tempfile::tempdir().unwrap(), fastrand::Rng::with_seed(3));
    let names = ["wide", "runs", "optional", "float", "flag", "label", "text", "note", "total", "byte"];
    let labels = Kind::Label(["a", "b", "ج"].map(String::from).into());
    let kinds = [
        Kind::Int,
        Kind::Int,
        Kind::OptionalInt,
        Kind::Float,
        Kind::Flag,
        labels,
        Kind::Text,
        Kind::OptionalText,
        Kind::Total,
        Kind::Byte,
    ];
    let headings: Vec<Heading> = names.iter().zip(kinds).map(|(name, kind)| Heading::new(name, "", kind)).collect();
    let (path, joined) = (scratch.path().join("t.parquet"), scratch.path().join("joined.parquet"));
    let (mut file, mut expected) = (TableFile::create(path.clone(), Format::Parquet, &headings).unwrap(), Vec::new());
    for width in 0..=64 {
        let mut encoder = Encoder::new(Format::Parquet, &headings);
        for _ in 0..3 {
            let rows = [0, 1, 2, 33, 129, 130, 300][random.usize(..7)];
            let mut run = 0;
            for row in 0..rows {
                run = if random.u8(..20) == 0 { random.i64(..) } else { run };
                let wide = random.u64(..).unbounded_shr(64 - width) as i64;
                let optional = (random.bool() && width % 9 != 0).then(|| random.i64(NULL + 1..));
                let (float, flag, label, total) =
                    (random.f64(), random.bool(), random.u8(..3), -i128::from(wide) << 40);
                let (text, note) = (format!("{width}-{}", row / 3), if flag { "یادداشت" } else { "" });
                let columns = &mut encoder.columns;
                wide.push_to(&mut columns[0]);
                run.push_to(&mut columns[1]);
                optional.push_to(&mut columns[2]);
                float.push_to(&mut columns[3]);
                flag.push_to(&mut columns[4]);
                label.push_to(&mut columns[5]);
                if row % 3 == 0 {
                    columns[6].push_text(&text, 3.min(rows - row));
                }
                note.push_to(&mut columns[7]);
                columns[8].totals.push(total);
                (run as u8).push_to(&mut columns[9]);
                let label = ["a", "b", "ج"][usize::from(label)];
                let cells = [
                    Cell::Int(wide),
                    Cell::Int(run),
                    optional.map_or(Cell::Empty, Cell::Int),
                    Cell::Float(float),
                    Cell::Bool(flag),
                    Cell::Text(label),
                    Cell::Text(&text),
                    Cell::Text(note),
                    Cell::Decimal(total, 0),
                    Cell::Int((run as u8).into()),
                ];
                expected.push(cells.map(|cell| cell.show().into_owned()).to_vec());
            }
            encoder.flush();
        }
        file.append(encoder.finish()).unwrap();
    }
    file.finish().unwrap();
    assert!(read(&path, &names) == expected);

    let mut file = TableFile::create(joined.clone(), Format::Parquet, &headings).unwrap();
    file.append_file(&path).and_then(|()| file.append_file(&path)).and_then(|()| file.finish()).unwrap();
    assert!(read(&joined, &names) == [expected.clone(), expected].concat());
}

#[test]
fn columns_that_are_equal_on_some_pages_each_come_back_as_they_were() {
    let (scratch, mut random) = (tempfile::NamedTempFile::new().unwrap(), fastrand::Rng::with_seed(16));
    let names = ["net", "as a float", "runs", "gross", "booked"];
    let kinds = [Kind::Int, Kind::Float, Kind::Int, Kind::Int, Kind::Int];
    let headings: Vec<Heading> = names.iter().zip(kinds).map(|(name, kind)| Heading::new(name, "", kind)).collect();
    let (mut encoder, mut expected) = (Encoder::new(Format::Parquet, &headings), Vec::new());
    // Some of the pages are larger than a block of their store.
    for (page, rows) in (0..).zip([200, 200, 200, 200, 140_000, 200]) {
        for row in 0..rows {
            let net = random.i64(1 << 61..1 << 62);
            let gross = net + i64::from(page == 2 && row == 199);
            let numbers = [net, net, if page == 0 { 7 } else { net }, gross, if page == 3 { -net } else { gross }];
            encoder.columns.iter_mut().zip(numbers).for_each(|(column, number)| number.push_to(column));
            let mut cells = numbers.map(Cell::Int);
            cells[1] = Cell::Float(f64::from_bits(net as u64));
            expected.push(cells.map(|cell| cell.show().into_owned()).to_vec());
        }
        encoder.flush();
    }
    let mut file = TableFile::create(scratch.path().to_owned(), Format::Parquet, &headings).unwrap();
    file.append(encoder.finish()).and_then(|()| file.finish()).unwrap();
    assert!(read(scratch.path(), &names) == expected);
}
