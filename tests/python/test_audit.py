"""The auditor's workbook, recalculated by a real spreadsheet."""

import shutil
import subprocess

import openpyxl
import polars as pl
import pytest
from conftest import DATE, PROJECT, SAMPLE

FIRST_ROW = 7


def recalculated(path, change=lambda workbook: None):
    """The first sheet's reserve and share of each policy. openpyxl saves no formula's result, so none is reused."""
    workbook = openpyxl.load_workbook(path)
    change(workbook)
    workbook.save(path.with_name("bare.xlsx"))
    program = shutil.which("soffice")
    assert program, "install LibreOffice"
    profile = f"-env:UserInstallation={path.with_name('profile').as_uri()}"
    command = [program, profile, "--headless", "--convert-to", "xlsx", "--outdir", "done", "bare.xlsx"]
    subprocess.run(command, cwd=path.parent, capture_output=True, check=True, timeout=300)
    first = openpyxl.load_workbook(path.parent / "done/bare.xlsx", data_only=True).worksheets[0]
    return {row[0]: (row[2], row[5]) for row in first.iter_rows(min_row=FIRST_ROW, values_only=True)}


LEDGER, BOARD = PROJECT / "tests/cases/ledger", PROJECT / "tests/cases/accounts"
UNITS = [LEDGER / "units-book.csv", "--ledger", LEDGER / "ledger.csv", "--prices", LEDGER / "prices.csv"]
DAILY = [BOARD / "book.csv", "--ledger", BOARD / "ledger.csv", "--endorsements", BOARD / "endorsements.csv"]


@pytest.mark.parametrize(
    "options",
    [
        [*SAMPLE, "--lang", "fa"],
        [*UNITS, "--date", DATE, "--accept", "ledger", "--accept", "defaults"],
        [*DAILY, "--date", DATE, "--accounts", BOARD / "board.toml"],
    ],
    ids=["sample", "units", "declared"],
)
def test_every_kind_of_contract_comes_within_a_rial_of_its_booked_reserve_and_share(zakhireh, tmp_path, options):
    zakhireh("value", *options, "--out", "run")
    zakhireh("audit", "run", "--sample", "60", "--out", "audit.xlsx")
    found = recalculated(tmp_path / "audit.xlsx")
    running = pl.read_parquet(tmp_path / "run/policies.parquet").filter("running")
    taken = running.filter(pl.col("policy_id").is_in(list(found)))
    assert taken.height == min(60, running.height) and set(taken["product"]) == set(running["product"])
    for policy_id, *booked in taken.select("policy_id", "reserve", "profit_share").rows():
        assert found[policy_id] == pytest.approx(booked, abs=1), policy_id


def test_a_changed_rate_changes_the_result(zakhireh, tmp_path):
    header = "policy_id,product,issue_date,issue_age,term,survival_benefit,premium_frequency"
    (tmp_path / "book.csv").write_text(f"{header}\nA,pure_endowment,1403/01/01,30,3,1000000000,single\n")
    zakhireh("value", "book.csv", "--date", DATE, "--out", "run")
    zakhireh("audit", "run", "--policy", "A", "--out", "audit.xlsx")
    policy = pl.read_parquet(tmp_path / "run/policies.parquet").row(0, named=True)

    def drop_interest(workbook):
        for row in workbook.worksheets[1].iter_rows():
            for cell in row:
                if cell.value == pytest.approx(0.16) or cell.value == pytest.approx(0.13):
                    cell.value = 0

    reserve, _ = recalculated(tmp_path / "audit.xlsx", drop_interest)["A"]
    # Two years are left, at 16% and 13%, and neither is discounted now.
    assert reserve == pytest.approx(policy["reserve"] * 1.16 * 1.13, abs=2)
