import os
import subprocess
from pathlib import Path

import pytest

PROJECT = Path(__file__).resolve().parents[2]
BINARY = Path(os.environ.get("CARGO_TARGET_DIR", PROJECT / "target")).absolute() / "debug" / "zakhireh"
DATE = "1403/12/30"
SAMPLE = [PROJECT / "data/sample-book.csv", "--accounts", PROJECT / "data/sample-accounts.toml", "--date", DATE]
SAMPLE += ["--ledger", PROJECT / "data/sample-ledger.csv"]


@pytest.fixture
def zakhireh(tmp_path):
    def run(*arguments, exits=0):
        done = subprocess.run([BINARY, *arguments], cwd=tmp_path, capture_output=True, encoding="utf-8", check=False)
        assert done.returncode == exits, done.stdout + done.stderr

    return run
