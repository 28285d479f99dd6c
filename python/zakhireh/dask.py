"""Runs `zakhireh value` as shards on a Dask cluster.

Every argument that the driver doesn't know goes to `zakhireh shard plan`. Only paths are sent to the workers, so each
must see the book, the work folder and the zakhireh program at the same paths. The exit codes are those of `value`.

    python -m zakhireh.dask book.parquet --date 1403/12/30 --accounts accounts.toml --out run --shards 8
"""

import argparse
import contextlib
import os
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

from ._program import program as installed_program

try:
    from distributed import Client, KilledWorker, LocalCluster, as_completed
except ImportError as missing:
    raise ImportError('the driver needs Dask; install it with pip install "zakhireh[dask]"') from missing

RETRIES = 2
STEP_FOLDERS = ("job", "pool", "valued-*", "written-*")
WAIT_SECONDS = 600


def step_runner() -> Callable[[list[str]], tuple[int, str]]:
    """A local function travels as code, so a worker needs only the program and not this package."""

    def run_step(command: list[str]) -> tuple[int, str]:
        """Being killed raises, so that Dask tries again; a refusal is final, and is returned."""
        done = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace", check=False)
        was_interrupted = "error: interrupted; nothing was written" in done.stderr.splitlines()
        if done.returncode not in (0, 1, 2, 3) or was_interrupted:
            raise ChildProcessError(f"{' '.join(command)} ended with status {done.returncode}")
        return done.returncode, done.stderr

    return run_step


def run_all(client: Client, commands: list[list[str]]) -> int:
    """Returns 0 once all the commands have succeeded, or the first failure's exit code."""
    futures = client.map(step_runner(), commands, pure=False, retries=RETRIES)
    for future in as_completed(futures):
        code, messages = future.result()
        if code != 0:
            client.cancel(futures)
            sys.stderr.write(messages)
            return int(code)
        # Dask would compute a finished step again if the worker that holds its result died.
        future.release()
    return 0


@contextlib.contextmanager
def connect(scheduler: str | None, workers: int) -> Iterator[Client]:
    with contextlib.ExitStack() as stack:
        if scheduler is None:
            local = LocalCluster(n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
            scheduler = stack.enter_context(local).scheduler_address
        yield stack.enter_context(Client(scheduler))


def parse_arguments() -> tuple[argparse.Namespace, list[str]]:
    parser = argparse.ArgumentParser(
        prog="python -m zakhireh.dask",
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--out", type=Path, required=True, help="the run folder to write")
    parser.add_argument("--force", action="store_true", help="replace an earlier run there")
    parser.add_argument("--scheduler", help="such as tcp://10.0.0.5:8786 (default: start a local cluster)")
    parser.add_argument("--workers", type=int, default=2, help="workers of a local cluster (default: 2)")
    parser.add_argument("--shards", type=int, help="default: two for each worker")
    parser.add_argument("--threads", type=int, help="for each step (default: all of a worker's cores)")
    parser.add_argument("--work", type=Path, help="the steps' folder, emptied after success (default: OUT.work)")
    parser.add_argument("--zakhireh", help="the program (default: on a cluster, that on each machine's PATH)")
    return parser.parse_known_args()


def wait_for_a_worker(client: Client) -> None:
    if not client.nthreads():
        address = client.scheduler_info()["address"]
        remedy = f"start one with: dask worker {address}"
        print(f"Waiting up to {WAIT_SECONDS // 60} minutes for a worker; {remedy}", file=sys.stderr, flush=True)
        client.wait_for_workers(1, timeout=WAIT_SECONDS)


def value(client: Client, options: argparse.Namespace, plan_arguments: list[str]) -> int:
    out = options.out.absolute()
    work = (options.work or out.with_name(out.name + ".work")).absolute()
    named = options.zakhireh
    own_program = (os.path.abspath(named) if os.path.dirname(named) else named) if named else installed_program()
    workers_program = own_program if named or not options.scheduler else "zakhireh"
    wait_for_a_worker(client)
    shards = options.shards or 2 * len(client.nthreads())
    threads = options.threads or (None if options.scheduler else max(1, (os.cpu_count() or 1) // options.workers))
    force = ["--force"] if options.force else []

    def step(name: str, *more: str, program: str = workers_program) -> list[str]:
        return [program, "shard", name, str(work), *more, *(["--threads", str(threads)] if threads else [])]

    def each_shard(name: str) -> list[list[str]]:
        return [step(name, "--index", str(index)) for index in range(shards)]

    plan = [own_program, "shard", "plan", *plan_arguments, "--work", str(work), "--shards", str(shards), *force]
    if code := subprocess.call(plan):
        return code
    for commands in (each_shard("value"), [step("combine")], each_shard("write")):
        if code := run_all(client, commands):
            return code
    code = subprocess.call(step("publish", "--out", str(out), *force, program=own_program))
    if code in (0, 3):
        for pattern in STEP_FOLDERS:
            for marker in work.glob(f"{pattern}/step.json"):
                shutil.rmtree(marker.parent)
        with contextlib.suppress(OSError):
            work.rmdir()
    return code


def main() -> int:
    options, plan_arguments = parse_arguments()
    if (options.out / "run.json").exists() and not options.force:
        print(f"error: {options.out} holds an earlier run; add --force, or choose another folder", file=sys.stderr)
        return 1
    try:
        with connect(options.scheduler, options.workers) as client:
            return value(client, options, plan_arguments)
    except (OSError, KilledWorker) as error:
        print(f"error: {error}; check the cluster and --zakhireh, and run again", file=sys.stderr)
        return 1


if __name__ == "__main__":
    sys.exit(main())
