"""Other programs read what we write, and we read what they write."""

import datetime
import json
import zoneinfo

import duckdb
import fastparquet
import polars
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from conftest import DATE, PROJECT, SAMPLE

ASSUMED = ["--best-estimate", PROJECT / "data/sample-best-estimate.toml"]
ASSUMED += ["--scenarios", PROJECT / "data/sample-scenarios.csv"]
TEXT = {"policy_id", "product", "basis", "status", "class", "issue_date", "premium_frequency", "shock", "date"}
TEXT |= {"holder_name", "national_id", "branch", "product_persian", "letter_file", "line", "lapse_date", "cause"}
TEXT |= {"fund", "base", "mobile", "next_anniversary", "source", "account", "code", "description", "account_key"}
FLOATS = {"duration", "technical_return", "yearly_return", "guaranteed_rate", "additions", "revaluation"}
FLOATS |= {"ceded_share", "technical_rate", "original_premium_growth", "original_growth_rate", "rate"}
FLAGS = {"participating", "running", "group", "late", "real_balance", "inferred", "lawful"}
TOTALS = {"summary", "movement", "run_off", "shocks", "technical_reserves", "policy_movement", "declared_rates"}
TOTALS |= {"surplus", "journal"}


def expected_types(table, column):
    if column in TEXT:
        return pa.string(), "VARCHAR"
    if table in TOTALS and column not in FLOATS | {"lawful"}:
        is_count = column in ("policies", "running", "entry") or column.endswith("_year")
        return (pa.int64(), "BIGINT") if is_count else (pa.decimal128(38, 0), "DECIMAL(38,0)")
    if column in FLOATS or (table == "endorsements" and column not in FLAGS):
        return pa.float64(), "DOUBLE"
    return (pa.bool_(), "BOOLEAN") if column in FLAGS else (pa.int64(), "BIGINT")


def test_pyarrow_duckdb_and_polars_read_every_output_alike_with_the_right_types(zakhireh, tmp_path):
    zakhireh("value", *SAMPLE, "--out", "run", "--detail", "--shock", "interest=1")
    zakhireh("declare", "run", "--out", "letters")
    files = sorted(tmp_path.glob("*/*.parquet"))
    assert len(files) == 18
    for path in files:
        table, relation = pq.read_table(path), duckdb.read_parquet(str(path))
        for field, duck_type in zip(table.schema, relation.types, strict=True):
            assert (field.type, str(duck_type)) == expected_types(path.stem, field.name), (path.name, field.name)
        rows = [tuple(row.values()) for row in table.to_pylist()]
        assert rows == relation.fetchall() == polars.read_parquet(path).rows()
        assert bool(rows) == (path.stem not in ("held", "endorsements", "reconciliation", "journal"))

    totals = json.loads((tmp_path / "run/run.json").read_text(encoding="utf-8"))["totals"]
    assert sum(pq.read_table(tmp_path / "run/policies.parquet")["reserve"].to_pylist()) == totals["reserve"]
    assert duckdb.read_csv(str(tmp_path / "run/findings.csv")).columns[:2] == ["file", "row"]


def assert_every_reader_agrees(path):
    table = pq.read_table(path)
    assert table.num_rows > 0, path
    assert polars.read_parquet(path).to_arrow().cast(table.schema).equals(table), path
    assert pa.table(duckdb.read_parquet(str(path)).arrow()).cast(table.schema).equals(table), path
    with path.open("rb") as file:
        frame = fastparquet.ParquetFile(file).to_pandas()
    for field in table.schema:
        found = frame[field.name].astype(object).where(frame[field.name].notna(), None).tolist()
        # fastparquet gives a decimal as a float. Python compares the two exactly.
        assert found == table[field.name].to_pylist(), (path, field.name)
    metadata = pq.ParquetFile(path).metadata
    groups = [metadata.row_group(index) for index in range(metadata.num_row_groups)]
    encodings = {
        name for group in groups for index in range(group.num_columns) for name in group.column(index).encodings
    }
    assert encodings <= {"PLAIN", "RLE", "RLE_DICTIONARY"}, path


@pytest.mark.parametrize("form", ["parquet", "parquet-plain"])
def test_every_table_is_equal_value_for_value_in_four_readers(zakhireh, tmp_path, form):
    options = ["--detail", "--shock", "interest=1", "--format", form, *ASSUMED]
    # A lapse with a bonus gives `held` a row.
    header = "policy_id,product,issue_date,issue_age,term,death_benefit,premium_frequency,status,status_date"
    lapse = "L,endowment,1400/01/01,30,20,90000000000,annual,lapsed,1403/05/01,5000000000"
    (tmp_path / "lapse.csv").write_text(f"{header},opening_bonus\n{lapse}\n")
    # An endorsement gives its table a row. A posted profit that the book does not know gives `reconciliation` one.
    (tmp_path / "profit.csv").write_text("policy_id,date,kind,amount\nP0000000001,1402/12/29,profit,1000000\n")
    options += ["--ledger", "profit.csv", "--endorsements", PROJECT / "data/sample-endorsements.csv"]
    zakhireh("value", "lapse.csv", *SAMPLE, "--out", "run", *options)
    # Only a run with a prior one has entries in its journal.
    next_quarter = ["--date", "1404/03/31", "--opening-date", DATE, "--prior", "run", "--format", form]
    zakhireh("value", SAMPLE[0], *next_quarter, "--out", "quarter", exits=3)
    zakhireh("declare", "run", "--out", "letters")
    files = [
        *tmp_path.glob("run/[!j]*.parquet"),
        *tmp_path.glob("letters/*.parquet"),
        tmp_path / "quarter/journal.parquet",
    ]
    assert len(files) == 23
    for path in files:
        assert_every_reader_agrees(path)

    column = pq.ParquetFile(tmp_path / "run/reserves.parquet").metadata.row_group(0).column(3)
    assert (column.compression == "SNAPPY" and column.statistics.has_min_max) == (form == "parquet-plain")


def test_so_is_a_book_of_several_row_groups(zakhireh, tmp_path):
    zakhireh("sample", "--policies", "17000", "--mix", "endowments", "--holders", "--out", "book.parquet")
    zakhireh("value", "book.parquet", "--date", DATE, "--out", "run")
    for name in ("book", "run/policies", "run/reserves"):
        assert pq.ParquetFile(tmp_path / f"{name}.parquet").num_row_groups == 2
        assert_every_reader_agrees(tmp_path / f"{name}.parquet")


def test_columns_of_types_that_the_program_has_no_use_for_are_left_alone(zakhireh, tmp_path):
    row = {"policy_id": "a", "product": "term", "issue_date": DATE, "issue_age": 30, "term": 5, "death_benefit": 9}
    book = pa.Table.from_pylist([{**row, "premium_frequency": "annual", "tags": ["x"], "more": {"a": {"b": 1}}}])
    book = book.append_column("pairs", pa.array([[("k", 1)]], pa.map_(pa.string(), pa.int8())))
    pq.write_table(book, tmp_path / "book.parquet")
    zakhireh("value", "book.parquet", "--date", DATE, "--out", "run")


@pytest.mark.parametrize(
    ("moment", "keep_schema"),
    [
        (datetime.datetime(2024, 3, 24, 23, 0), False),
        (datetime.datetime(2024, 3, 24, tzinfo=zoneinfo.ZoneInfo("Asia/Tehran")), False),
        (datetime.datetime(2024, 3, 23, 22, 0, tzinfo=datetime.UTC), True),
    ],
)
def test_int96_timestamps_give_the_day_in_tehran(zakhireh, tmp_path, moment, keep_schema):
    row = {"policy_id": "a", "product": "term", "issue_date": moment, "issue_age": 30, "term": 5, "death_benefit": 9}
    book = pa.Table.from_pylist([{**row, "premium_frequency": "annual"}])
    pq.write_table(book, tmp_path / "book.parquet", use_deprecated_int96_timestamps=True, store_schema=keep_schema)
    zakhireh("value", "book.parquet", "--date", DATE, "--out", "run")
    assert pq.read_table(tmp_path / "run/policies.parquet")["issue_date"].to_pylist() == ["1403/01/05"]
