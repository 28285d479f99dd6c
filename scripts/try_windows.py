"""Runs the manual's year end with the Windows zip under Wine, and holds its results against the Linux program's.

Needs wine, mingw and the packages in requirements-release.txt. Run scripts/release.py first.

    python scripts/try_windows.py [--linux PROGRAM]
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import polars as pl
from polars.testing import assert_frame_equal
from release import DIST, LINKER, PROJECT, run

# Wine 8 lacks this library, which every supported Windows has.
BCRYPT_PRIMITIVES = """
#include <windows.h>
BOOLEAN NTAPI SystemFunction036(PVOID, ULONG);
__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE data, SIZE_T size) { return SystemFunction036(data, size); }
"""


def run_step(line: str, program: list[str], folder: Path, settings: dict[str, str]) -> None:
    command = [*program, *line.split()[1:]]
    done = subprocess.run(command, cwd=folder, env={**os.environ, **settings}, capture_output=True, check=False)
    printed = (done.stdout + done.stderr).decode(errors="replace")
    if done.returncode != 0 or "\\\\?\\" in printed:
        sys.exit(f"{line} ended with {done.returncode} in {folder}:\n{printed}")


def year_end(program: list[str], folder: Path, settings: dict[str, str]) -> None:
    """Runs the page's commands, and makes the edits that it asks for."""
    page = (PROJECT / "docs/year-end.md").read_text(encoding="utf-8")
    for edited, language, block in re.findall(r"(?:`(\S+)`:\s+)?```(\w+)\n(.*?)```", page, re.DOTALL):
        if edited:
            old, new = (folder / edited).read_bytes(), block.encode()
            (folder / edited).write_bytes(old + new if language == "csv" else new + old)
        for line in block.splitlines() if language == "sh" else []:
            if line.startswith("cd "):
                folder /= line.removeprefix("cd ")
            else:
                run_step(line, program, folder, settings)


def files_in(folder: Path) -> set[Path]:
    return {path.relative_to(folder) for path in folder.rglob("*") if path.is_file()}


def compare(windows: Path, linux: Path) -> None:
    if differing := files_in(windows) ^ files_in(linux):
        sys.exit(f"only one side has {sorted(map(str, differing))}")
    tables = [name for name in files_in(linux) if name.suffix == ".parquet"]
    for name in tables:
        ours, theirs = pl.read_parquet(windows / name), pl.read_parquet(linux / name)
        rates = pl.selectors.float()
        assert_frame_equal(ours.drop(rates), theirs.drop(rates), check_exact=True)
        assert_frame_equal(ours.select(rates), theirs.select(rates), rel_tol=1e-12, abs_tol=1e-14)
    texts = [*linux.rglob("letters/*.html"), *linux.rglob("extracts/*.csv")]
    for path in texts:
        if path.read_bytes() != (windows / path.relative_to(linux)).read_bytes():
            sys.exit(f"{path.relative_to(linux)} differs")
    print(f"{len(tables)} tables agree to the rial, and {len(texts)} files of letters and extracts to the byte")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--linux", default="zakhireh", help="the Linux program (default: that on the PATH)")
    linux_program = parser.parse_args().linux
    archives = sorted(DIST.glob("*-windows-*.zip"), key=lambda path: path.stat().st_mtime)
    if not archives:
        sys.exit(f"{DIST} holds no zip; run scripts/release.py first")

    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        windows, linux = scratch / "پایان سال ۱۴۰۴", scratch / "linux"
        (scratch / "shim.c").write_text(BCRYPT_PRIMITIVES)
        for folder in (windows, linux):
            with zipfile.ZipFile(archives[-1]) as archive:
                archive.extractall(folder)
            run(LINKER, "-shared", "-o", folder / "bcryptprimitives.dll", scratch / "shim.c", "-ladvapi32")
        wine = {"WINEPREFIX": str(scratch / "wine"), "WINEDEBUG": "-all", "LC_ALL": "C.UTF-8"}
        year_end(["wine", str(windows / "zakhireh.exe")], windows, wine)
        run("wineserver", "--wait", more=wine)
        year_end([os.path.abspath(linux_program) if os.sep in linux_program else linux_program], linux, {})
        compare(windows, linux)


if __name__ == "__main__":
    main()
