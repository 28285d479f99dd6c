"""Prints the seconds that it takes to write as many bytes as a folder has, and to sync them.

It writes as we do: in blocks of one huge page, and on Linux past the page cache.

    python disk_alone.py FOLDER SCRATCH_FILE
"""

import math
import mmap
import os
import sys
import time
from contextlib import suppress
from pathlib import Path

BLOCK_BYTES = 2 << 20


def block_in_one_piece() -> mmap.mmap:
    if sys.platform != "linux":
        return mmap.mmap(-1, BLOCK_BYTES)
    block = mmap.mmap(-1, BLOCK_BYTES, flags=mmap.MAP_PRIVATE)
    with suppress(OSError):
        block.madvise(mmap.MADV_HUGEPAGE)
    return block


def bypass_cache(descriptor: int) -> None:
    if sys.platform == "linux":
        import fcntl

        with suppress(OSError):
            fcntl.fcntl(descriptor, fcntl.F_SETFL, os.O_DIRECT)


def main() -> None:
    size, scratch = sum(path.stat().st_size for path in Path(sys.argv[1]).iterdir()), Path(sys.argv[2])
    block = block_in_one_piece()
    block.write(os.urandom(BLOCK_BYTES))
    start = time.perf_counter()
    with scratch.open("wb", buffering=0) as file:
        bypass_cache(file.fileno())
        for _ in range(math.ceil(size / BLOCK_BYTES)):
            file.write(block)
        os.fsync(file.fileno())
    print(time.perf_counter() - start)
    scratch.unlink()


if __name__ == "__main__":
    main()
