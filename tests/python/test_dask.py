"""The wheel's driver, on a real scheduler and two workers on loopback."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

import pyarrow.parquet as pq
import pytest
from conftest import BINARY, DATE, PROJECT
from distributed import Client
from zakhireh.dask import step_runner

DRIVER = [sys.executable, "-m", "zakhireh.dask"]
SCRIPT = [sys.executable, PROJECT / "scripts/dask_value.py", "--zakhireh", BINARY]
WORKER = ["worker", "--nthreads", "1", "--no-nanny"]
OPTIONS = ["book.parquet", "--date", DATE, "--ledger", "ledger.parquet", "--accounts", "accounts.toml"]


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return found


@pytest.fixture
def dask(tmp_path):
    """Starts a scheduler or a worker, which finds the wheel's program on its PATH."""
    processes = []
    environment = {**os.environ, "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}

    def start(role, *more):
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        command = [sys.executable, "-m", "dask", role, "--scheduler-file", tmp_path / "scheduler.json", *local, *more]
        processes.append(subprocess.Popen(command, cwd=tmp_path, env=environment, stderr=subprocess.DEVNULL))
        return processes[-1]

    yield start
    for process in processes:
        process.kill()
        process.wait()


@pytest.fixture
def client(tmp_path, dask):
    dask("scheduler", "--port", "0")
    with Client(scheduler_file=tmp_path / "scheduler.json", timeout=120) as client:
        yield client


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
def test_a_cluster_gives_the_single_machine_s_results(zakhireh, tmp_path, dask, client, kill):
    first, _ = dask(*WORKER), dask(*WORKER)
    client.wait_for_workers(2, timeout=120)
    value_on_one_machine(zakhireh, 30_000)
    address = ["--scheduler", client.scheduler.address, "--shards", "6", "--threads", "1"]
    driver = subprocess.Popen([*DRIVER, *OPTIONS, "--out", "sharded", *address], cwd=tmp_path)
    if kill:
        # Each worker runs one step at a time, so with two half-written shards both are midway through one.
        wait_for(lambda: len(list(tmp_path.glob("sharded.work/.written-*-new"))) == 2)
        first.kill()
        assert driver.poll() is None
    assert driver.wait(timeout=300) == 0
    assert len(client.nthreads()) == 2 - kill
    assert_same_run(tmp_path)
    assert not (tmp_path / "sharded.work").exists()


def test_the_driver_says_that_it_waits_for_a_worker(zakhireh, tmp_path, dask, client):
    value_on_one_machine(zakhireh, 2000)
    command = [*DRIVER, *OPTIONS, "--out", "sharded", "--scheduler", client.scheduler.address]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as driver:
        assert f"for a worker; start one with: dask worker {client.scheduler.address}" in driver.stderr.readline()
        dask(*WORKER)
        driver.communicate(timeout=300)
    assert driver.returncode == 0
    assert_same_run(tmp_path)


def test_a_refusal_is_final_whatever_words_its_paths_hold(tmp_path):
    code, message = step_runner()([str(BINARY), "shard", "value", str(tmp_path / "interrupted"), "--index", "0"])
    assert code == 1 and "interrupted" in message


@pytest.mark.parametrize("driver", [DRIVER, SCRIPT])
def test_a_local_cluster_s_run_serves_every_later_command(zakhireh, tmp_path, driver):
    value_on_one_machine(zakhireh, 2000)
    subprocess.run([*driver, *OPTIONS, "--out", "sharded"], cwd=tmp_path, check=True, timeout=300)
    assert_same_run(tmp_path)
    zakhireh("verify", "sharded")
    zakhireh("declare", "sharded", "--out", "letters")
    zakhireh("extract", "sharded", "--out", "extracts")
    zakhireh(
        "value", "book.parquet", "--date", "1404/12/29", "--prior", "sharded", *OPTIONS[3:5], "--out", "next", exits=3
    )
