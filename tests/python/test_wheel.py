"""The module, as a user of the wheel meets it. `.ci/run` runs this in a fresh environment outside the checkout."""

import datetime
import json
import shutil
import sqlite3
import subprocess
import sys
from pathlib import Path

import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import zakhireh
from conftest import BINARY, DATE, PROJECT

FLAT = """
[tables.flat]
file = "flat.csv"
[bases.flat]
table = "flat"
interest = [{ rate = 0.10 }]
loadings = "none"
issued_from = "1400/01/01"
"""
ROW = {"policy_id": "007", "product": "term", "issue_date": "1403/07/01", "issue_age": 30, "term": 1}
ROW |= {"death_benefit": 1_100_000_000, "premium_frequency": "single", "status": None, "holder_name": "مریم"}


@pytest.fixture
def flat(tmp_path):
    """q is 0.01, interest is 10% and nothing is charged, so ROW's premium is 1,100,000,000 × 0.01 / 1.1."""
    (tmp_path / "flat.csv").write_text("age,qx\n" + "".join(f"{age},0.01\n" for age in range(101)))
    (tmp_path / "flat.toml").write_text(FLAT)
    return tmp_path / "flat.toml"


def test_the_wheel_installs_the_command_and_a_typed_module():
    package = Path(zakhireh.__file__).parent
    assert not package.is_relative_to(PROJECT) and (package / "py.typed").exists()
    for command in ([Path(sys.executable).with_name("zakhireh")], [sys.executable, "-m", "zakhireh"]):
        assert subprocess.check_output([*command, "--version"], text=True).startswith("zakhireh ")


def test_a_frame_from_sqlite_gives_what_the_command_gives_for_the_file(tmp_path):
    book, accounts = PROJECT / "data/sample-book.csv", PROJECT / "data/sample-accounts.toml"
    rows = pl.read_csv(book, infer_schema=False)
    numbers = ("issue_age", "term", "death_benefit", "survival_benefit", "annuity", "premium")
    columns = ", ".join(f"{name} {'INTEGER' if name in numbers else 'TEXT'}" for name in rows.columns)
    database = sqlite3.connect(tmp_path / "policies.db")
    database.execute(f"CREATE TABLE policies ({columns})".replace(" group ", ' "group" '))
    database.executemany(f"INSERT INTO policies VALUES ({', '.join('?' * rows.width)})", rows.rows())
    frame = pl.read_database("SELECT * FROM policies", database, infer_schema_length=None)
    database.close()
    assert frame.schema["death_benefit"] == pl.Int64

    ledger = PROJECT / "data/sample-ledger.csv"
    run = zakhireh.value(frame, DATE, accounts=accounts, ledger=ledger)
    command = [
        BINARY,
        "value",
        book,
        "--date",
        DATE,
        "--accounts",
        accounts,
        "--ledger",
        ledger,
        "--out",
        tmp_path / "run",
    ]
    subprocess.run(command, check=True, capture_output=True)
    assert run.policies.height == rows.height
    for table in ("policies", "reserves", "summary", "movement"):
        assert run[table].equals(pl.read_parquet(tmp_path / f"run/{table}.parquet")), table
    pool = json.loads((tmp_path / "run/run.json").read_bytes())["profit_sharing"]["pool"]
    assert run.policies["profit_share"].sum() == pool > 0


@pytest.mark.parametrize(
    "table",
    [
        pl.DataFrame([ROW]),
        pl.LazyFrame([ROW]),
        pd.DataFrame([ROW]),
        pd.DataFrame([ROW]).set_index("policy_id"),
        pa.Table.from_pylist([ROW]),
        pl.DataFrame([{**ROW, "issue_date": datetime.date(2024, 9, 22)}]).cast({"product": pl.Categorical}),
        pd.DataFrame([{**ROW, "issue_date": pd.Timestamp("2024-09-22"), "deferral": None}]),
        pd.DataFrame([ROW, {**ROW, "policy_id": "008", "death_benefit": "1,100,000,000"}]),
    ],
)
def test_any_kind_of_table_is_valued(table, flat):
    policy = zakhireh.value(table, DATE, config=flat).policies.row(0, named=True)
    assert (policy["policy_id"], policy["holder_name"], policy["issue_date"]) == ("007", "مریم", "1403/07/01")
    assert policy["net_premium"] == 10_000_000


def test_a_run_is_next_year_s_prior_and_the_accounts_may_be_a_mapping(flat, tmp_path):
    row = {**ROW, "product": "pure_endowment", "issue_date": "1403/01/01", "term": 5, "death_benefit": None}
    book = pl.DataFrame([{**row, "survival_benefit": 10**9}])
    first = zakhireh.value(book, DATE, config=flat, out=tmp_path / "سال اول")
    accounts = {"method": "excess_interest", "investment_return": "30%"}
    with pytest.warns(UserWarning, match="prior_undeclared is open, and accepted"):
        second = zakhireh.value(
            book, "1404/12/29", config=flat, prior=first, accounts=accounts, final=True, accept="prior_undeclared"
        )
    opening = 10**9 * (0.99 / 1.1) ** 4
    assert first.policies["reserve"][0] == second.policies["opening_reserve"][0] == round(opening)
    assert second.policies["profit_share"][0] == pytest.approx(0.85 * (0.30 - 0.10) * opening, abs=1)

    folder = second.folder
    del second
    assert not folder.exists() and first.folder.exists()


def test_a_mapping_of_accounts_may_have_funds_and_candidates(flat):
    row = {**ROW, "product": "pure_endowment", "issue_date": "1403/01/01", "term": 5, "death_benefit": None}
    book = pl.DataFrame([{**row, "survival_benefit": 10**9, "policy_id": fund, "fund": fund} for fund in "ab"])
    funds = {"a": {"investment_return": "20%"}, "b": {"investment_return": "30%"}}
    accounts = {"method": "excess_interest", "base": "time_weighted", "candidates": ["24%", 0.28], "funds": funds}
    run = zakhireh.value(book, DATE, config=flat, accounts=accounts, insurer="بیمه نمونه")
    first, second = run.policies["profit_share"]
    assert second == pytest.approx(2 * first, abs=2) and first > 0
    assert {0.24, 0.28} <= set(run["declared_rates"]["rate"])


def test_a_project_is_closed_period_by_period(tmp_path):
    project = shutil.copytree(PROJECT / "data", tmp_path / "پروژه", ignore=shutil.ignore_patterns("runs"))
    with pytest.raises(zakhireh.ZakhirehError, match="close 1403 --final"):
        zakhireh.close(final=True, project=project)
    first, draft = zakhireh.close(1403, final=True, project=project), zakhireh.close(project=project)
    assert first.folder.samefile(project / "runs/1403/1/run") and draft.folder.samefile(project / "runs/1404/draft")
    assert draft.movement["opening"].sum() == first.policies["liability"].sum()


def test_a_failure_raises_with_the_program_s_message(tmp_path):
    with pytest.raises(zakhireh.ZakhirehError, match="issue_date") as failure:
        zakhireh.value(pl.DataFrame([ROW]).drop("issue_date"), DATE, out=tmp_path / "run")
    assert failure.value.exit_code == 1 and not (tmp_path / "run").exists()
    with pytest.raises(zakhireh.ZakhirehError, match="Esfand 1404 has 29 days"):
        zakhireh.value(pl.DataFrame([ROW]), "1404/12/30")
    with pytest.raises(TypeError, match="must be a path"):
        zakhireh.value([ROW], DATE)


def test_rejected_rows_are_warned_of_and_listed(flat):
    book = pl.DataFrame([ROW, {**ROW, "policy_id": "008", "product": "=nothing"}])
    with pytest.warns(zakhireh.RejectedRowsWarning):
        run = zakhireh.value(book, DATE, config=flat)
    assert run.open_controls == ["rejected"]
    assert run.rejects.select("policy_id", "value").rows() == [("008", "=nothing")]


def test_an_open_control_is_warned_of_unless_it_is_accepted_with_its_reason(flat):
    book = pl.DataFrame([{**ROW, "issue_date": "1402/01/01", "product": "endowment", "term": 5}])
    options = {"config": flat, "accounts": {"method": "none"}}
    with pytest.warns(zakhireh.OpenControlWarning, match="no_prior is open"):
        assert zakhireh.value(book, DATE, **options).open_controls == ["no_prior"]
    with pytest.warns(UserWarning) as warned:
        run = zakhireh.value(book, DATE, accept={"no_prior": "first year"}, **options)
    assert not any(isinstance(warning.message, zakhireh.OpenControlWarning) for warning in warned)
    assert [control["reason"] for control in run.manifest["controls"] if control["accepted"]] == ["first year"]


def test_the_manual_s_example_runs(tmp_path):
    page = (PROJECT / "docs/python.md").read_text(encoding="utf-8")
    example = page.split("```python\n")[1].split("```")[0]
    (tmp_path / "data").symlink_to(PROJECT / "data")
    printed = subprocess.check_output([sys.executable, "-W", "ignore", "-c", example], cwd=tmp_path, text=True)
    assert int(printed.split()[-1]) == json.loads((tmp_path / "run-1403/run.json").read_bytes())["totals"]["reserve"]


def test_the_manual_s_thousand_scenarios_are_valued_from_a_frame(tmp_path):
    page = (PROJECT / "docs/scenarios.md").read_text(encoding="utf-8")
    subprocess.run([sys.executable, "-c", page.split("```python\n")[1].split("```")[0]], cwd=tmp_path, check=True)
    book = pl.DataFrame([{**ROW, "product": "endowment", "term": 20}])
    assumed, scenarios = PROJECT / "data/sample-best-estimate.toml", pl.read_csv(tmp_path / "scenarios.csv")
    run = zakhireh.value(book, DATE, best_estimate=assumed, scenarios=scenarios)
    margins, spread = run["scenarios"]["margin"].cast(pl.Float64), run.manifest["scenarios"]["spread"]
    assert len(margins) == 1000 and run["scenarios"]["mean_return"].mean() == pytest.approx(0.2, abs=0.005)
    assert spread["margin"]["p5"] == pytest.approx(margins.quantile(0.05, "linear"), abs=1)
