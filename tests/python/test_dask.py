"""The driver, on a real scheduler and two workers on loopback."""

import json
import subprocess
import sys
import time

import pyarrow.parquet as pq
import pytest
from conftest import BINARY, DATE, PROJECT
from distributed import Client

DRIVER = [sys.executable, PROJECT / "scripts/dask_value.py", "--zakhireh", BINARY]
OPTIONS = ["book.parquet", "--date", DATE, "--ledger", "ledger.parquet", "--accounts", "accounts.toml"]


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return found


@pytest.fixture
def cluster(tmp_path):
    """The scheduler's address, and each worker's process by name."""
    file, processes = tmp_path / "scheduler.json", {}

    def start(name, role, *more):
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        command = [sys.executable, "-m", "dask", role, "--scheduler-file", file, *local, *more]
        processes[name] = subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL)

    try:
        start("scheduler", "scheduler", "--port", "0")
        for name in ("first", "second"):
            start(name, "worker", "--name", name, "--nthreads", "1", "--no-nanny")
        with Client(scheduler_file=file, timeout=120) as client:
            client.wait_for_workers(2, timeout=120)
            yield client, processes
    finally:
        for process in processes.values():
            process.kill()
            process.wait()


def value_on_one_machine(zakhireh, policies):
    zakhireh("sample", "--policies", str(policies), "--out", "book.parquet", *OPTIONS[1:])
    zakhireh("value", *OPTIONS, "--out", "single")


def assert_same_run(folder):
    for table in ("policies", "reserves", "accounts", "exits", "summary", "movement", "run_off"):
        single, sharded = (pq.read_table(folder / run / f"{table}.parquet") for run in ("single", "sharded"))
        assert single.num_rows > 0 and single.equals(sharded), table
    single, sharded = (json.loads((folder / run / "run.json").read_bytes()) for run in ("single", "sharded"))
    assert all(single[key] == sharded[key] for key in ("rows", "totals", "profit_sharing", "ledger", "fingerprint"))
    assert sharded["totals"]["profit_share"] == sharded["profit_sharing"]["pool"] > 0


@pytest.mark.parametrize("kill", [False, True])
def test_a_cluster_gives_the_single_machine_s_results(zakhireh, tmp_path, cluster, kill):
    client, processes = cluster
    value_on_one_machine(zakhireh, 30_000)
    address = ["--scheduler", client.scheduler.address, "--shards", "6", "--threads", "1"]
    driver = subprocess.Popen([*DRIVER, *OPTIONS, "--out", "sharded", *address], cwd=tmp_path)
    if kill:
        # Each worker runs one step at a time, so with two half-written shards both are midway through one.
        wait_for(lambda: len(list(tmp_path.glob("sharded.work/.written-*-new"))) == 2)
        processes["first"].kill()
        assert driver.poll() is None
    assert driver.wait(timeout=300) == 0
    assert len(client.nthreads()) == 2 - kill
    assert_same_run(tmp_path)
    assert not (tmp_path / "sharded.work").exists()


def test_a_local_cluster_s_run_serves_every_later_command(zakhireh, tmp_path):
    value_on_one_machine(zakhireh, 2000)
    subprocess.run([*DRIVER, *OPTIONS, "--out", "sharded"], cwd=tmp_path, check=True, timeout=300)
    assert_same_run(tmp_path)
    zakhireh("verify", "sharded")
    zakhireh("declare", "sharded", "--out", "letters")
    zakhireh("extract", "sharded", "--out", "extracts")
    zakhireh("value", "book.parquet", "--date", "1404/12/29", "--prior", "sharded", "--out", "next")
