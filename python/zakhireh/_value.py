"""`zakhireh value`, as a function."""

from __future__ import annotations

import datetime
import os
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Literal, TypeAlias

from ._program import ZakhirehError, program, run_program, warn_of
from ._run import Run
from ._tables import ArrowTable, PathLike, as_key_value, paths_of

if TYPE_CHECKING:
    import polars as pl

    Source: TypeAlias = PathLike | pl.DataFrame | pl.LazyFrame | ArrowTable


def value(
    book: Source | Sequence[Source],
    date: str | datetime.date,
    *,
    out: PathLike | None = None,
    accounts: Source | Mapping[str, object] | None = None,
    config: PathLike | Sequence[PathLike] | None = None,
    prior: PathLike | None = None,
    opening_date: str | datetime.date | None = None,
    ledger: Source | Sequence[Source] | None = None,
    prices: Source | None = None,
    endorsements: Source | Sequence[Source] | None = None,
    salaries: Source | None = None,
    best_estimate: PathLike | None = None,
    scenarios: Source | None = None,
    sheet: str | None = None,
    shock: str | Sequence[str] = (),
    accept: str | Sequence[str] | Mapping[str, str] = (),
    interpolation: Literal["exact", "linear"] | None = None,
    format: Literal["parquet", "parquet-plain"] | None = None,
    lang: Literal["en", "fa"] | None = None,
    insurer: str | None = None,
    opinion: PathLike | None = None,
    no_projection: bool = False,
    detail: bool = False,
    strict: bool = False,
    final: bool = False,
    force: bool = False,
    threads: int | None = None,
) -> Run:
    """Values a book. Each argument is the command's option of that name.

    The book, the ledger, the prices, the endorsements, the salaries, the scenarios and the accounts may be paths or
    tables; the accounts also a mapping of keys to values, and `accept` a mapping of controls to reasons.
    Without `out`, the run's folder is a temporary one, which lasts as long as the run is kept.

    Raises `ZakhirehError` with the program's message if nothing was written. Rejected rows and open controls are
    warned of.
    """
    temporary = tempfile.TemporaryDirectory(prefix="zakhireh-") if out is None else None
    folder = Path(temporary.name, "run") if temporary else Path(out or "")
    with tempfile.TemporaryDirectory(prefix="zakhireh-") as scratch:
        files = {
            "accounts": as_key_value(accounts) if isinstance(accounts, Mapping) else accounts,
            "config": config,
            "best-estimate": best_estimate,
            "scenarios": scenarios,
            "opinion": opinion,
            "ledger": ledger,
            "prices": prices,
            "endorsements": endorsements,
            "salaries": salaries,
        }
        values = {
            "date": date,
            "out": folder,
            "prior": None if prior is None else os.fspath(prior),
            "opening-date": opening_date,
            "sheet": sheet,
            "interpolation": interpolation,
            "format": format,
            "lang": lang,
            "insurer": insurer,
            "threads": threads,
        }
        accepted = [f"{name}={reason}" for name, reason in accept.items()] if isinstance(accept, Mapping) else accept
        lists = {"shock": shock, "accept": accepted}
        flags = {"no-projection": no_projection, "detail": detail, "strict": strict, "final": final, "force": force}

        options = [f"--{name}={path}" for name, given in files.items() for path in paths_of(given, name, Path(scratch))]
        options += [f"--{name}={given}" for name, given in values.items() if given is not None]
        options += [f"--{name}={item}" for name, given in lists.items() for item in as_list(given)]
        options += [f"--{name}" for name, is_set in flags.items() if is_set]
        command = [program(), "value", "--quiet", *options, "--", *paths_of(book, "book", Path(scratch))]
        try:
            _, messages = run_program(command, hidden=scratch + os.sep)
        except ZakhirehError:
            if temporary:
                temporary.cleanup()
            raise

    run = Run(folder)
    run._keeps = temporary
    warn_of(messages)
    return run


def as_list(items: str | Sequence[str]) -> Sequence[str]:
    return [items] if isinstance(items, str) else items
