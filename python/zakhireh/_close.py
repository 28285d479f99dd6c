"""`zakhireh close`, as a function."""

from __future__ import annotations

import os

from ._program import program, run_program, warn_of
from ._run import Run
from ._tables import PathLike


def close(
    period: str | int | None = None, *, final: bool = False, project: PathLike | None = None, threads: int | None = None
) -> Run:
    """Closes a period of a project, or its latest, and returns the run of its draft or of its revision.

    It fails and warns as `value` does.
    """
    values = {"project": None if project is None else os.fspath(project), "threads": threads}
    options = [f"--{name}={given}" for name, given in values.items() if given is not None]
    options += ["--final"] if final else []
    named = [] if period is None else ["--", str(period)]
    folder, messages = run_program([program(), "close", "--quiet", *options, *named])
    warn_of(messages)
    return Run(folder.rstrip("\r\n"))
