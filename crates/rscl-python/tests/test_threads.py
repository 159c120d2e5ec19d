"""Large calls use threads, and are good guests while they do."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from importlib.util import find_spec
from typing import Any

import numpy as np
import pytest

import rscl

LINUX = pytest.mark.skipif(sys.platform != "linux", reason="it asks Linux about threads")

# A thread may come and go before it can be counted, but it maps a stack. So each gets a large one,
# and `has_started_a_thread()` asks whether the address space has ever grown by half of that.
STACK_BYTES = 1 << 29
PRELUDE = f"""
import os, re, time, numpy as np
threads = lambda: len(os.listdir("/proc/self/task"))
peak = lambda: 1024 * int(re.search(r"VmPeak:\\s*(\\d+)", open("/proc/self/status").read())[1])
x = np.full((4096, 4096), 3, "f")
threads_before, peak_before = threads(), peak()
has_started_a_thread = lambda: peak() - peak_before > {STACK_BYTES // 2}
import rscl
"""


def run(script: str, **variables: str) -> subprocess.CompletedProcess[str]:
    environment = {key: value for key, value in os.environ.items() if key != "OMP_NUM_THREADS"}
    environment |= {"OPENBLAS_NUM_THREADS": "1", "RUST_MIN_STACK": str(STACK_BYTES), **variables}
    command = [sys.executable, "-c", PRELUDE + script]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    return done


def results() -> list[bytes]:
    x = np.random.default_rng(1).standard_normal((3000, 1500), "f")
    z, axes = x.view("F"), [None, 0, 1]
    found = [
        rscl.divide(z, z[::-1].copy()),
        rscl.divide(z, 3 - 1j),
        rscl.normalize(x.astype("e"), axis=1),
    ]
    found += [rscl.normalize(x, axis=axis) for axis in axes] + [rscl.norm(x, axis) for axis in axes]
    return [result.tobytes() for result in found]


def test_any_number_of_threads_and_of_callers_gives_the_same_bits() -> None:
    try:
        rscl.set_num_threads(1)
        expected = results()
        rscl.set_num_threads(3)
        assert rscl.get_num_threads() == 3
        with ThreadPoolExecutor(3) as pool:
            assert all(found == expected for found in pool.map(lambda _: results(), range(3)))
    finally:
        rscl.set_num_threads(None)


@LINUX
@pytest.mark.parametrize("call", ["divide(x, 1.0, x)", "norm(x)", "normalize(x, x, axis=1)"])
def test_only_a_large_call_starts_threads_and_none_is_left(call: str) -> None:
    run(f"""
call = lambda x: rscl.{call}
rscl.set_num_threads(2)
call(x[:100])
assert not has_started_a_thread(), "the import or a small call started a thread"
rscl.set_num_threads(1)
call(x)
assert not has_started_a_thread(), "a call that may use one thread started another"
rscl.set_num_threads(2)
call(x)
assert has_started_a_thread(), "a large call started no thread"
# Linux lists a thread for a moment after it is joined. One that stays makes `run` time out.
while threads() != threads_before:
    time.sleep(0.01)
""")


@LINUX
def test_the_default_follows_the_affinity_and_openmp() -> None:
    show = "print(rscl.get_num_threads())"
    free = int(run(show).stdout)
    assert 1 <= free <= len(os.sched_getaffinity(0))
    assert run(f"os.sched_setaffinity(0, [min(os.sched_getaffinity(0))]); {show}").stdout == "1\n"
    for text, expected in [
        ("1", 1),
        (" 1,4", 1),
        ("99999", free),
        ("", free),
        ("many", free),
        ("0", free),
    ]:
        done = run(show, OMP_NUM_THREADS=text)
        assert int(done.stdout) == expected
        assert ("not a positive integer" in done.stderr) == (text in ("many", "0"))
    again = f"rscl.set_num_threads(5); {show}; rscl.set_num_threads(None); {show}"
    assert run(again, OMP_NUM_THREADS="1").stdout == "5\n1\n"


@LINUX
def test_a_child_forked_after_a_threaded_call_works() -> None:
    run("""
import multiprocessing
rscl.set_num_threads(2)
def norm(_):
    return rscl.norm(x)
assert norm(0) == 3 * 4096
with multiprocessing.get_context("fork").Pool(2) as pool:
    assert pool.map(norm, range(4)) == [3 * 4096] * 4
""")


@LINUX
def test_a_call_runs_alone_if_no_thread_can_start() -> None:
    # No system can give a thread a stack of this size.
    script = "rscl.set_num_threads(4); assert (rscl.normalize(x, axis=1) == 1 / 64).all()"
    run(f"{script}; assert not has_started_a_thread()", RUST_MIN_STACK=str(1 << 60))


@pytest.mark.parametrize(
    ("count", "error"),
    [(0, ValueError), (-1, ValueError), (1 << 70, ValueError), (2.0, TypeError), (True, TypeError)],
)
def test_a_bad_count_is_named_and_changes_nothing(count: Any, error: type[Exception]) -> None:
    before = rscl.get_num_threads()
    with pytest.raises(error, match="the number of threads must be"):
        rscl.set_num_threads(count)
    assert rscl.get_num_threads() == before


@LINUX
@pytest.mark.skipif(not find_spec("dask"), reason="it needs Dask")
def test_a_task_of_dask_starts_no_thread() -> None:
    run("""
import dask.array as da, xarray
peak_before = peak()
rscl.set_num_threads(2)
lazy = da.from_array(x, (2048, -1), name=False)
results = [rscl.divide(lazy, 2), rscl.dask.norm(lazy, 1), rscl.dask.normalize(lazy, axis=1)]
results += [rscl.dask.normalize(lazy, axis=0), rscl.divide(xarray.DataArray(lazy), 2)]
for result in results:
    result.max().compute(scheduler="synchronous")
assert not has_started_a_thread()
rscl.norm(x)
assert has_started_a_thread(), "the caller's thread was left to work alone"
""")
