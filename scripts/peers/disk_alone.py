"""Prints the seconds that it takes to write a folder's bytes again, from memory, and to sync them.

python disk_alone.py FOLDER SCRATCH_FILE
"""

import os
import sys
import time
from pathlib import Path


def main() -> None:
    contents, scratch = [path.read_bytes() for path in Path(sys.argv[1]).iterdir()], Path(sys.argv[2])
    start = time.perf_counter()
    with scratch.open("wb") as file:
        file.writelines(contents)
        file.flush()
        os.fsync(file.fileno())
    print(time.perf_counter() - start)
    scratch.unlink()


if __name__ == "__main__":
    main()
