"""What the peers are told of the books' basis, read from the same files that zakhireh builds in."""

import csv
import sys
import time
import tomllib
from collections.abc import Callable
from pathlib import Path
from typing import Any

PROJECT = Path(__file__).resolve().parents[2]
LONGEST_TERM = 30


def config(name: str) -> dict[str, Any]:
    return tomllib.loads((PROJECT / "config" / name).read_text(encoding="utf-8"))


def death_rates(table: str) -> list[float]:
    with (PROJECT / f"data/tables/{table}.csv").open(encoding="utf-8") as file:
        alive = [float(row["lx"]) for row in csv.DictReader(file)]
    return [1 - later / now for now, later in zip(alive, [*alive[1:], 0], strict=True) if now]


def by_year(values: list[float]) -> list[float]:
    return (values + [0.0] * LONGEST_TERM)[:LONGEST_TERM]


_periodic = config("loadings.toml")["loadings"]["reg68"]["administration"]["periodic"]
_initial = config("loadings.toml")["loadings"]["reg68"]["commission"]["rules"][-1]["initial"]
_single = config("loadings.toml")["loadings"]["reg68"]["administration"]["single"]
_single_commission = config("loadings.toml")["loadings"]["reg68"]["commission"]["rules"][0]
_steps = config("bases.toml")["bases"]["ilt1400"]["interest"]

DEATH_RATES = death_rates("ilt1400")
INTEREST = by_year([step["rate"] for step in _steps for _ in range(step.get("years", LONGEST_TERM))])
CAPITAL_CHARGE = by_year(_periodic["of_capital"])
COMMISSION_PAID = by_year(_initial["paid"])
KEPT: float = 1 - _periodic["of_premium"]
KEPT_OF_SINGLE: float = 1 - _single["of_premium"] - _single_commission["of_premium"]
COMMISSION: float = _initial["of_premium"]
COMMISSION_CAP: float = _initial["cap_of_capital"]
SURRENDER: float = config("rules.toml")["surrender"]["standard"]["scale"][0]["rate"]


def print_seconds(work: Callable[[str, str], object]) -> None:
    """Times `work` on the book and output named on the command line. Imports and compilation are not counted."""
    start = time.perf_counter()
    work(sys.argv[1], sys.argv[2])
    print(time.perf_counter() - start)
