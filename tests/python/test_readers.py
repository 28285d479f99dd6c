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
TEXT = {"policy_id", "product", "basis", "status", "class", "issue_date", "premium_frequency", "shock", "date"}
TEXT |= {"holder_name", "national_id", "branch", "product_persian", "letter_file", "line"}
FLOATS = {"duration", "technical_return", "yearly_return", "guaranteed_rate", "additions", "revaluation"}
FLOATS |= {"ceded_share"}
FLAGS = {"participating", "running", "group", "late", "real_balance"}


def expected_types(table, column):
    if column in TEXT:
        return pa.string(), "VARCHAR"
    if table in ("summary", "movement", "run_off", "shocks", "technical_reserves", "policy_movement"):
        is_count = column in ("policies", "running") or column.endswith("_year")
        return (pa.int64(), "BIGINT") if is_count else (pa.decimal128(38, 0), "DECIMAL(38,0)")
    if column in FLOATS:
        return pa.float64(), "DOUBLE"
    return (pa.bool_(), "BOOLEAN") if column in FLAGS else (pa.int64(), "BIGINT")


def test_pyarrow_duckdb_and_polars_read_every_output_alike_with_the_right_types(zakhireh, tmp_path):
    zakhireh("value", *SAMPLE, "--out", "run", "--detail", "--shock", "interest=1")
    zakhireh("declare", "run", "--out", "letters")
    files = sorted(tmp_path.glob("*/*.parquet"))
    assert len(files) == 12
    for path in files:
        table, relation = pq.read_table(path), duckdb.read_parquet(str(path))
        for field, duck_type in zip(table.schema, relation.types, strict=True):
            assert (field.type, str(duck_type)) == expected_types(path.stem, field.name), (path.name, field.name)
        rows = [tuple(row.values()) for row in table.to_pylist()]
        assert rows == relation.fetchall() == polars.read_parquet(path).rows()
        assert bool(rows) == (path.stem != "held")

    totals = json.loads((tmp_path / "run/run.json").read_text(encoding="utf-8"))["totals"]
    assert sum(pq.read_table(tmp_path / "run/policies.parquet")["reserve"].to_pylist()) == totals["reserve"]
    assert duckdb.read_csv(str(tmp_path / "run/findings.csv")).columns[:2] == ["file", "row"]


def test_fastparquet_reads_the_plain_format_which_has_the_same_rows(zakhireh, tmp_path):
    for name in ("parquet", "parquet-plain"):
        zakhireh("value", *SAMPLE, "--out", name, "--detail", "--shock", "interest=1", "--format", name, *ASSUMED)
    files = sorted(tmp_path.glob("parquet-plain/*.parquet"))
    assert len(files) == 15
    for path in files:
        expected = pq.read_table(tmp_path / "parquet" / path.name)
        assert pq.read_table(path).equals(expected), path.name
        with path.open("rb") as file:
            frame = fastparquet.ParquetFile(file).to_pandas()
        for field in expected.schema:
            found = [
                None if empty else cell for cell, empty in zip(frame[field.name], frame[field.name].isna(), strict=True)
            ]
            cells = expected[field.name].to_pylist()
            if pa.types.is_decimal(field.type):
                # fastparquet gives decimals as floats.
                cells = [None if cell is None else float(cell) for cell in cells]
            assert found == cells, (path.name, field.name)

    column = pq.ParquetFile(tmp_path / "parquet-plain/reserves.parquet").metadata.row_group(0).column(3)
    assert column.compression == "SNAPPY" and column.statistics.has_min_max
    assert set(column.encodings) <= {"PLAIN", "RLE", "PLAIN_DICTIONARY", "RLE_DICTIONARY"}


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
    book = pa.Table.from_pylist([row])
    pq.write_table(book, tmp_path / "book.parquet", use_deprecated_int96_timestamps=True, store_schema=keep_schema)
    zakhireh("value", "book.parquet", "--date", DATE, "--out", "run")
    assert pq.read_table(tmp_path / "run/policies.parquet")["issue_date"].to_pylist() == ["1403/01/05"]
