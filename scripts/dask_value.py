"""Runs the Dask driver, `python -m zakhireh.dask`, from a checkout in which the package is not installed."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "python"))

from zakhireh.dask import main  # noqa: E402

if __name__ == "__main__":
    sys.exit(main())
