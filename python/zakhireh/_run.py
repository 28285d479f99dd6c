"""A run folder, read back."""

from __future__ import annotations

import json
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ._program import ZakhirehError

if TYPE_CHECKING:
    import polars as pl

PROBLEM_TABLES = ("rejects", "findings")


class Run(os.PathLike[str]):
    """Each table is read when it is asked for. A run can stand wherever its folder can, such as for `prior`."""

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self.folder = Path(folder).absolute()
        if (self.folder / "revision.json").exists():
            self.folder /= "run"
        try:
            self.manifest: dict[str, Any] = json.loads((self.folder / "run.json").read_bytes())
        except (OSError, ValueError) as error:
            raise ZakhirehError(f"{folder} is not a run folder ({error}); name one that `value` wrote") from None
        # A temporary folder lasts as long as this refers to it.
        self._keeps: object = None

    def __fspath__(self) -> str:
        return str(self.folder)

    def __repr__(self) -> str:
        rows = self.manifest["rows"]
        return f"<Run at {self.manifest['date']}: {rows['valued']:,} valued, {rows['rejected']:,} rejected>"

    @property
    def tables(self) -> list[str]:
        """The names of those that it has."""
        return list(self._files())

    @property
    def open_controls(self) -> list[str]:
        """Accepted or not."""
        return [control["name"] for control in self.manifest.get("controls", []) if control["open"]]

    @property
    def policies(self) -> pl.DataFrame:
        return self["policies"]

    @property
    def reserves(self) -> pl.DataFrame:
        return self["reserves"]

    @property
    def summary(self) -> pl.DataFrame:
        return self["summary"]

    @property
    def technical_reserves(self) -> pl.DataFrame:
        return self["technical_reserves"]

    @property
    def movement(self) -> pl.DataFrame:
        return self["movement"]

    @property
    def rejects(self) -> pl.DataFrame:
        return self["rejects"]

    @property
    def findings(self) -> pl.DataFrame:
        return self["findings"]

    def __getitem__(self, table: str) -> pl.DataFrame:
        return self.scan(table).collect()

    def scan(self, table: str) -> pl.LazyFrame:
        """For a table that is too large to hold whole. Keep the run until the frame is collected."""
        import polars as pl

        files = self._files()
        if table not in files:
            raise KeyError(f"this run has no table {table}; it has {', '.join(files)}")
        if files[table].suffix == ".parquet":
            return pl.scan_parquet(files[table], glob=False)
        if table not in PROBLEM_TABLES:
            raise ZakhirehError(f"{self.folder} holds CSV, which keeps no types; value the book again as Parquet")
        # The apostrophe that keeps a spreadsheet from running a formula is no part of the text.
        unguarded = pl.exclude("row").str.replace(r"^'('*\s*[-=+@])", "$1")
        texts = pl.scan_csv(files[table], infer_schema=False, glob=False)
        return texts.with_columns(unguarded, pl.col("row").cast(pl.Int64))

    def _files(self) -> dict[str, Path]:
        paths = (self.folder / name for name in self.manifest["outputs"])
        return {path.stem: path for path in paths if path.suffix in (".parquet", ".csv")}
