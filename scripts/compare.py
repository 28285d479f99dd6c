"""Times the whole `zakhireh value` process beside other ways to value the same book, once they are shown to agree.

Needs Python 3.12, the packages in requirements-compare.txt, and cargo. Peak memory is shown only on Unix.

    python scripts/compare.py [--policies N] [--folder DIR]
        [--scale | --ledger | --best-estimate | --scenarios | --extract]
"""

import argparse
import math
import os
import random
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import duckdb

PROJECT = Path(__file__).resolve().parents[1]
DATE, YEAR_BEFORE = "1403/12/30", "1402/12/29"
MIB = 1 << 20
LIFELIB_POINTS = 10_000
PEERS = {"numba and polars": "with_numba", "DuckDB": "with_duckdb", "gaspatchio": "with_gaspatchio"}


@dataclass(frozen=True)
class Timing:
    seconds: float
    peak_mib: float


def run(*command: str | Path, own_clock: bool = False) -> Timing:
    """The process's wall time, or with `own_clock` the seconds that it prints last."""
    if sys.platform != "win32":
        # Otherwise its own syncs would also wait for what was written or removed before it.
        os.sync()
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True, encoding="utf-8", cwd=PROJECT)
    printed, peak = process.stdout.read() if process.stdout else "", float("nan")
    if sys.platform != "win32":
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        peak = usage.ru_maxrss / (MIB if sys.platform == "darwin" else 1024)
    # 3 says that a control is open, as `modelled` is for a made-up book without its ledger.
    if process.wait() not in (0, 3):
        sys.exit(f"failed with status {process.returncode}: {' '.join(map(str, command))}")
    return Timing(float(printed.split()[-1]) if own_clock else time.perf_counter() - start, peak)


class Bench:
    def __init__(self, folder: Path, program: Path) -> None:
        self.folder, self.program = folder, program

    def sample(self, book: str, mix: str, policies: int) -> None:
        files = ["--out", str(self.folder / book), "--accounts", str(self.folder / f"{book}.toml")]
        run(self.program, "sample", "--policies", str(policies), "--mix", mix, *files)

    def value(self, book: str, out: str, *more: str, date: str = DATE) -> Timing:
        shutil.rmtree(self.folder / out, ignore_errors=True)
        # The accounts file is dated, and serves no other year.
        files = [str(self.folder / book), *(["--accounts", str(self.folder / f"{book}.toml")] if date == DATE else [])]
        return run(self.program, "value", *files, "--date", date, "--out", self.folder / out, *more)

    def peer(self, script: str) -> Timing:
        out = self.folder / f"{script}.parquet"
        out.unlink(missing_ok=True)
        program = PROJECT / "scripts" / "peers" / f"{script}.py"
        return run(sys.executable, program, self.folder / "endowments.parquet", out, own_clock=True)

    def disk_alone(self) -> Timing:
        """As many bytes as the endowments' run folder has, written and synced."""
        program = PROJECT / "scripts" / "peers" / "disk_alone.py"
        timing = run(sys.executable, program, self.folder / "endowments", self.folder / "copy", own_clock=True)
        return Timing(timing.seconds, float("nan"))

    def reserves(self, out: str) -> Path:
        return self.folder / out / "reserves.parquet"

    def check_agreement(self, name: str, other: Path) -> None:
        """Every figure that `other` has must be within a rial of ours. gaspatchio has no row for the last year."""
        ours, theirs = (duckdb.read_parquet(str(path)) for path in (self.reserves("endowments"), other))
        gaps = ", ".join(f"abs(ours.{column} - theirs.{column})" for column in theirs.columns[2:])
        joined = ours.set_alias("ours").join(theirs.set_alias("theirs"), "policy_id, year")
        rows, gap = joined.aggregate(f"count(*), max(greatest({gaps}))").fetchall()[0]
        expected = ours.filter("surrender_value > 0") if name == "gaspatchio" else ours
        if rows != theirs.count("*").fetchall()[0][0] or rows < expected.count("*").fetchall()[0][0] or not gap <= 1:
            sys.exit(f"{name} does not agree: {rows:,} rows in common, differing by up to {gap} rials")
        print(f"{name} agrees on {rows:,} rows, within {gap:.1f} rial")


def measure(cases: dict[str, Callable[[], Timing]], repeats: int) -> dict[str, float]:
    """Takes the cases in turn, so that a slow spell of the machine falls on all alike. Returns the median times.

    After the first round their order is shuffled, since a case is slower after one that has used much memory.
    """
    timings: dict[str, list[Timing]] = {name: [] for name in cases}
    order, shuffler = list(cases), random.Random(0)
    for _ in range(repeats):
        for name in order:
            timings[name].append(cases[name]())
        shuffler.shuffle(order)
    medians = {}
    for name, runs in timings.items():
        seconds = sorted(timing.seconds for timing in runs)
        medians[name], peak = statistics.median(seconds), max(timing.peak_mib for timing in runs)
        memory = "" if math.isnan(peak) else f"{peak:5.0f} MiB"
        print(f"{name:32} {medians[name]:6.2f} s  ({seconds[0]:.2f} to {seconds[-1]:.2f})  {memory}")
    return medians


def report(what: str, ratio: float) -> None:
    print(f"{what:52} {ratio:6.2f}")


def compare(bench: Bench, policies: int, repeats: int) -> None:
    for book, mix in {
        "endowments.parquet": "endowments",
        "endowments.csv": "endowments",
        "mixed.parquet": "all",
    }.items():
        bench.sample(book, mix, policies)
    mixed = partial(bench.value, "mixed.parquet", "mixed", "--threads", "2")
    assumptions = str(PROJECT / "data/sample-best-estimate.toml")
    seconds = measure(
        {
            "zakhireh": partial(bench.value, "endowments.parquet", "endowments", "--threads", "2"),
            "zakhireh, 1 thread": partial(bench.value, "endowments.parquet", "single", "--threads", "1"),
            "zakhireh, from CSV": partial(bench.value, "endowments.csv", "csv", "--threads", "2"),
            "zakhireh, mixed": mixed,
            "zakhireh, mixed, --best-estimate": partial(mixed, "--best-estimate", assumptions),
            **{name: partial(bench.peer, script) for name, script in PEERS.items()},
            "the disk alone": bench.disk_alone,
        },
        repeats,
    )
    others = {name: bench.folder / f"{script}.parquet" for name, script in PEERS.items()}
    for name, path in {**others, "CSV input": bench.reserves("csv"), "1 thread": bench.reserves("single")}.items():
        bench.check_agreement(name, path)
    report("the fastest peer's time over ours", min(seconds[name] for name in PEERS) / seconds["zakhireh"])


def scale(bench: Bench, policies: int, repeats: int) -> None:
    for mix, with_prior in (("endowments", True), ("unique", False)):
        cases: dict[str, Callable[[], Timing]] = {}
        for count in (policies, 10 * policies):
            book = f"{mix}-{count}.parquet"
            bench.sample(book, mix, count)
            cases[f"{mix}, {count:,}"] = partial(bench.value, book, f"run-{count}")
            if with_prior:
                bench.value(book, f"prior-{count}", "--no-projection", date=YEAR_BEFORE)
                prior = ["--prior", str(bench.folder / f"prior-{count}")]
                cases[f"{mix}, {count:,}, --prior"] = partial(bench.value, book, f"run-{count}", *prior)
        seconds = list(measure(cases, repeats).items())
        half = len(seconds) // 2
        for (name, small), (_, large) in zip(seconds[:half], seconds[half:], strict=True):
            report(f"ten times the policies over {name}", large / small)


def extract(bench: Bench, policies: int, repeats: int) -> None:
    """Each policy is a group of its own, by a carried column."""
    bench.sample("sample.parquet", "endowments", policies)
    book, layout = bench.folder / "book.parquet", bench.folder / "layout.toml"
    rows = f"SELECT *, 'F-' || policy_id AS file_no FROM '{name_in_sql(bench.folder / 'sample.parquet')}'"
    in_own_process(f"COPY ({rows}) TO '{name_in_sql(book)}'")
    shutil.copy(bench.folder / "sample.parquet.toml", f"{book}.toml")
    by_file = 'group_by = ["file_no"]\ncolumns = ["policies", "annual_premium", "liability"]'
    layout.write_text(f'carry = ["file_no"]\n[extracts.by_file]\n{by_file}\n')
    bench.value(book.name, "run", "--config", str(layout), "--no-projection", "--accept=defaults", "--accept=no_prior")
    usual = partial(run, bench.program, "extract", bench.folder / "run", "--out", bench.folder / "extracts", "--force")
    measure({"extract": usual, f"extract, {policies:,} groups": partial(usual, "--config", layout)}, repeats)


def ledger(bench: Bench, accounts: int, repeats: int) -> None:
    """In the second book nothing is computed: each premium has a `charge` row. DuckDB writes both ledgers."""
    book, made = bench.folder / "computed.parquet", bench.folder / "made.parquet"
    run(bench.program, "sample", "--policies", str(accounts), "--mix", "accounts", "--out", book, "--ledger", made)
    with_charges = f"""
        SELECT policy_id, replace(date, '/', '')::INT AS date,
            unnest(if(kind = 'premium', [kind, 'charge'], [kind])) AS kind,
            unnest(if(kind = 'premium', [amount, amount // 10], [amount])) AS amount
        FROM '{name_in_sql(made)}'"""
    files = {
        "booked.parquet": f"SELECT * REPLACE ('booked_account' AS product) FROM '{name_in_sql(book)}'",
        "booked-ledger.parquet": with_charges,
        "computed-ledger.parquet": f"FROM '{name_in_sql(made)}'",
        "computed-ledger.csv": f"FROM '{name_in_sql(made)}'",
    }
    for name, rows in files.items():
        in_own_process(f"COPY ({rows}) TO '{name_in_sql(bench.folder / name)}'")

    def ours(kind: str, ending: str = "parquet") -> Timing:
        rows = str(bench.folder / f"{kind}-ledger.{ending}")
        return bench.value(f"{kind}.parquet", kind, "--threads", "2", "--ledger", rows)

    def theirs(kind: str) -> Timing:
        files = (bench.folder / f"{kind}{part}.parquet" for part in ("", "-duckdb", "-ledger"))
        return run(sys.executable, PROJECT / "scripts/peers/ledger_with_duckdb.py", *files, kind, own_clock=True)

    kinds = ("computed", "booked")
    cases: dict[str, Callable[[], Timing]] = {"zakhireh, computed, from CSV": partial(ours, "computed", "csv")}
    for kind in kinds:
        shutil.copy(PROJECT / "tests/cases/ledger/daily.toml", bench.folder / f"{kind}.parquet.toml")
        cases |= {f"zakhireh, {kind}": partial(ours, kind), f"DuckDB, {kind}": partial(theirs, kind)}
    seconds = measure(cases, repeats)
    for kind in kinds:
        names = (f"{kind}/policies", f"{kind}-duckdb", f"{kind}-ledger")
        policies, other, rows_read = (duckdb.read_parquet(str(bench.folder / f"{name}.parquet")) for name in names)
        joined = policies.set_alias("ours").join(other.set_alias("theirs"), "policy_id")
        gaps = "greatest(abs(ours.reserve - theirs.reserve), abs(ours.profit_share - theirs.profit_share))"
        agreed, gap = joined.aggregate(f"count(*), max({gaps})").fetchall()[0]
        if agreed != accounts or gap > 1:
            sys.exit(f"DuckDB does not agree on {kind}: {agreed:,} accounts in common, differing by up to {gap} rials")
        print(f"{kind}: {rows_read.count('*').fetchall()[0][0]:,} rows; DuckDB agrees within {gap} rial")
        report(f"DuckDB's time over ours, {kind}", seconds[f"DuckDB, {kind}"] / seconds[f"zakhireh, {kind}"])


def check_best_estimates(name: str, ours: Path, theirs: Path) -> None:
    """Each of five figures is rounded by itself, so their sum may be three rials out."""
    left, right = (duckdb.read_parquet(str(path)).set_alias(alias) for path, alias in ((ours, "a"), (theirs, "b")))
    rows, gap = (
        left.join(right, "policy_id").aggregate("count(*), max(abs(a.best_estimate - b.best_estimate))").fetchall()[0]
    )
    if rows != right.count("*").fetchall()[0][0] or not gap <= 3:
        sys.exit(f"{name} does not agree: {rows:,} policies in common, differing by up to {gap} rials")
    print(f"{name} agrees on {rows:,} policies, within {gap:.1f} rials")


def best_estimate(bench: Bench, policies: int, repeats: int) -> None:
    case, peers = PROJECT / "tests/cases/basic-term", PROJECT / "scripts/peers"
    points, book, of_numba = (bench.folder / f"{name}.parquet" for name in ("lifelib", "basic", "numba"))
    lifelib = partial(run, sys.executable, peers / "basic_term_with_lifelib.py", points, own_clock=True)
    lifelib()
    copies = policies // LIFELIB_POINTS
    ids = "if(range = 0, policy_id, policy_id || '-' || range) AS policy_id"
    cells = "issue_date, issue_age, term, death_benefit, premium"
    constants = "'term' AS product, 'basic_term' AS basis, 'monthly' AS premium_frequency"
    rows = f"SELECT {ids}, {cells}, {constants} FROM range({copies}), '{name_in_sql(points)}' ORDER BY range"
    in_own_process(f"COPY ({rows}) TO '{name_in_sql(book)}'")
    (bench.folder / f"{book.name}.toml").write_text('method = "none"')

    basic = ["--threads", "2", "--config", str(case / "config.toml")]
    assumptions = ["--best-estimate", str(case / "best-estimate.toml")]
    cases: dict[str, Callable[[], Timing]] = {
        "BasicTerm": partial(bench.value, book.name, "plain", *basic),
        "BasicTerm, --best-estimate": partial(bench.value, book.name, "basic", *basic, *assumptions),
        "numba": partial(run, sys.executable, peers / "basic_term_with_numba.py", book, of_numba, own_clock=True),
        f"lifelib, on {LIFELIB_POINTS:,}": lifelib,
    }
    without, with_it, numba, of_lifelib = measure(cases, repeats).values()
    for name, theirs in {"lifelib": points, "numba": of_numba}.items():
        check_best_estimates(name, bench.folder / "basic/best_estimate.parquet", theirs)
    print(f"lifelib's time, scaled by {copies} and not measured: {of_lifelib * copies:.0f} s")
    report("the time that it adds, over numba's", (with_it - without) / numba)


def write_scenarios(path: Path, count: int) -> None:
    """Lognormal returns for 30 years, around 20%."""
    normal = "sqrt(-2 * ln(1 - random())) * cos(2 * pi() * random())"
    cells = f"scenario, year, least(1.2 * exp(0.1 * {normal}) - 1, 0.99) AS return"
    rows = f"SELECT {cells} FROM range({count}) names(scenario), range(1, 31) years(year) ORDER BY 1, 2"
    in_own_process(f"SET threads = 1; SELECT setseed(0.5); COPY ({rows}) TO '{name_in_sql(path)}'")


def scenarios(bench: Bench, policies: int, repeats: int) -> None:
    """The numba loop takes minutes, and is run once."""
    thousand, many = bench.folder / "scenarios.parquet", bench.folder / "many.parquet"
    write_scenarios(thousand, 1_000)
    write_scenarios(many, 10_000)
    bench.sample("mixed.parquet", "all", policies)
    mixed = partial(bench.value, "mixed.parquet", "mixed", "--threads", "2")
    estimated = partial(mixed, "--best-estimate", str(PROJECT / "data/sample-best-estimate.toml"))
    cases: dict[str, Callable[[], Timing]] = {
        "mixed": mixed,
        "mixed, --best-estimate": estimated,
        "mixed, 1,000 scenarios": partial(estimated, "--scenarios", str(thousand)),
        "mixed, 10,000 scenarios": partial(estimated, "--scenarios", str(many)),
    }
    plain, one, with_thousand, with_many = measure(cases, repeats).values()
    report("what 1,000 scenarios add, over what one estimate adds", (with_thousand - one) / (one - plain))
    report("what 10,000 add, over what 1,000 add", (with_many - one) / (with_thousand - one))

    bench.sample("sample.parquet", "endowments", policies)
    book, assumed = bench.folder / "endowments.parquet", bench.folder / "assumed.toml"
    terms = "policy_id, product, '1403/01/01' AS issue_date, issue_age, term, premium_frequency"
    amounts = "death_benefit // term * term AS death_benefit, death_benefit // term AS premium"
    rows = f"SELECT {terms}, {amounts} FROM '{name_in_sql(bench.folder / 'sample.parquet')}'"
    in_own_process(f"COPY ({rows}) TO '{name_in_sql(book)}'")
    (bench.folder / f"{book.name}.toml").write_text('method = "none"')
    assumed.write_text("[expenses]")
    options = ["--threads", "2", "--best-estimate", str(assumed), "--scenarios", str(thousand)]
    ours = measure({"endowments, 1,000 scenarios": partial(bench.value, book.name, "run", *options)}, repeats)
    theirs = measure({"numba": partial(bench.peer, "scenarios_with_numba")}, 1)
    check_scenarios(bench.folder / "run/scenarios.parquet", bench.folder / "scenarios_with_numba.parquet")
    report("numba's time over that of our whole run", sum(theirs.values()) / sum(ours.values()))


def check_scenarios(ours: Path, theirs: Path) -> None:
    """Each total must be within 0.5% of the liability, or of the best estimate if that is greater."""
    left, right = (duckdb.read_parquet(str(path)).set_alias(alias) for path, alias in ((ours, "a"), (theirs, "b")))
    gap = "greatest(abs(a.best_estimate - b.best_estimate), abs(a.guarantee - b.guarantee))"
    error = f"{gap} / greatest(a.best_estimate + a.margin, abs(b.best_estimate))"
    rows, largest = left.join(right, "a.scenario = b.scenario::TEXT").aggregate(f"count(*), max({error})").fetchall()[0]
    if rows != right.count("*").fetchall()[0][0] or not largest <= 0.005:
        sys.exit(f"numba does not agree: {rows:,} scenarios in common, differing by up to {largest:.3%}")
    print(f"numba agrees on {rows:,} scenarios, within {largest:.3%}")


def in_own_process(query: str) -> None:
    """A child process starts with its parent's peak memory as its own, so this one must stay small."""
    run(sys.executable, "-c", "import sys, duckdb; duckdb.execute(sys.argv[1])", query)


def name_in_sql(path: Path) -> str:
    return str(path).replace("'", "''")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--policies", type=int, help="default: a million, or with --ledger half a million")
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--folder", type=Path, help="where the files go, such as a disk in memory; default: target")
    instead = parser.add_mutually_exclusive_group()
    instead.add_argument("--scale", action="store_true", help="instead, time books ten times as large (about 12 GB)")
    instead.add_argument("--ledger", action="store_true", help="instead, time accounts with their ledger (about 3 GB)")
    instead.add_argument("--best-estimate", action="store_true", help="instead, time the best estimate")
    instead.add_argument("--scenarios", action="store_true", help="instead, time a thousand scenarios")
    instead.add_argument("--extract", action="store_true", help="instead, time an extract with a group for each policy")
    options = parser.parse_args()
    run("cargo", "build", "--locked", "--release", "-q", "--bin", "zakhireh")
    target = Path(os.environ.get("CARGO_TARGET_DIR", PROJECT / "target"))
    with tempfile.TemporaryDirectory(dir=options.folder or target) as folder:
        bench = Bench(Path(folder).absolute(), target.absolute() / "release" / "zakhireh")
        others = {scale: options.scale, ledger: options.ledger, best_estimate: options.best_estimate}
        others |= {scenarios: options.scenarios, extract: options.extract}
        asked_for = (other for other, is_asked_for in others.items() if is_asked_for)
        comparison = next(asked_for, compare)
        comparison(bench, options.policies or (500_000 if options.ledger else 1_000_000), options.repeats)


if __name__ == "__main__":
    main()
