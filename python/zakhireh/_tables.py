"""Tables in memory, written as files for the program to read."""

from __future__ import annotations

import os
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

if TYPE_CHECKING:
    import polars as pl


class ArrowTable(Protocol):
    """Such as a frame of polars or pandas, a table of pyarrow, or a result of DuckDB."""

    def __arrow_c_stream__(self, requested_schema: Any = None) -> object: ...


PathLike = str | os.PathLike[str]


def paths_of(sources: object, name: str, folder: Path) -> list[str]:
    """One source or several. A table is written into `folder`, under `name`."""
    if sources is None:
        return []
    several = list(sources) if isinstance(sources, Sequence) and not isinstance(sources, str) else [sources]
    paths = []
    for number, source in enumerate(several, 1):
        if isinstance(source, (str, os.PathLike)):
            paths.append(os.fspath(source))
        else:
            path = folder / (f"{name}.parquet" if len(several) == 1 else f"{name}-{number}.parquet")
            as_polars(source, name).write_parquet(path, compression="snappy")
            paths.append(str(path))
    return paths


def cells_of(keys: Mapping[str, object]) -> dict[str, str | None]:
    """The keys of a section, such as `account`, are written as `account.premiums`."""
    cells: dict[str, str | None] = {}
    for key, value in keys.items():
        if isinstance(value, Mapping):
            cells |= {f"{key}.{name}": cell for name, cell in cells_of(value).items()}
        elif isinstance(value, (list, tuple)):
            cells[key] = "; ".join(map(str, value))
        else:
            cells[key] = None if value is None else str(value)
    return cells


def as_key_value(accounts: Mapping[str, Any]) -> pl.DataFrame:
    """An accounts file as a table, with a column for each fund."""
    import polars as pl

    columns = {"value": cells_of({key: value for key, value in accounts.items() if key != "funds"})}
    columns |= {f"funds.{name}": cells_of(keys) for name, keys in accounts.get("funds", {}).items()}
    keys = list(dict.fromkeys(key for cells in columns.values() for key in cells))
    table = {"key": keys, **{name: [cells.get(key) for key in keys] for name, cells in columns.items()}}
    return pl.DataFrame(table, schema=dict.fromkeys(table, pl.String))


def as_polars(table: Any, name: str) -> pl.DataFrame:
    import polars as pl

    pandas = sys.modules.get("pandas")
    if isinstance(table, pl.LazyFrame):
        frame = table.collect()
    elif isinstance(table, pl.DataFrame):
        frame = table
    elif pandas and isinstance(table, pandas.DataFrame):
        frame = from_pandas(table)
    elif hasattr(table, "__arrow_c_stream__"):
        frame = pl.DataFrame(table)
    else:
        raise TypeError(f"{name} must be a path, or a pandas, polars or Arrow table, and not {type(table).__name__}")
    return frame


def from_pandas(frame: Any) -> pl.DataFrame:
    """An index with a name is a column too."""
    import polars as pl

    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index()
    return pl.DataFrame([series_of(str(name), column) for name, column in frame.items()])


def series_of(name: str, column: Any) -> pl.Series:
    import polars as pl

    try:
        return pl.Series(pl.from_pandas(column)).alias(name)
    except (ImportError, TypeError, ValueError, OverflowError, pl.exceptions.PolarsError):
        # Without pyarrow, or with cells of several types. As text, each is read by the program's own rules.
        cells = zip(column.tolist(), column.isna().tolist(), strict=True)
        return pl.Series(name, [None if is_empty else str(cell) for cell, is_empty in cells], dtype=pl.String)
