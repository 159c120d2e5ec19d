"""The process survives an exit and a shortage of memory."""

import importlib.util
import platform
import subprocess
import sys

import pytest

LINUX = pytest.mark.skipif(sys.platform != "linux", reason="it asks Linux and its C library")
CALLS = [
    "rscl.divide(x, 3.0)",
    "rscl.divide(x, x, out=y, where=mask)",
    "rscl.divide(2, x, dtype='F')",
    "rscl.normalize(x, y, axis=1, return_norm=True)",
    "rscl.norm(x.reshape(2, 2, 2, 2, 2, -1).transpose(1, 0, 3, 2, 5, 4), (0, 2, 4))",
]


def run(script: str, side: int = 256) -> str:
    arrays = f"x = np.ones(({side}, {side}), 'f'); y, mask = x * 7, x > 0\n"
    command = [sys.executable, "-c", "import numpy as np, rscl\n" + arrays + script]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


@pytest.mark.parametrize("call", [*CALLS, "rscl.divide(Sleepy(), 2)"])
def test_the_process_exits_while_daemon_threads_are_in_a_call(call: str) -> None:
    run(f"""
import sys, threading, time, types
class Sleepy:
    def __array__(self, dtype=None, copy=None, sleep=time.sleep, x=x): return sleep(0.01) or x
def work():
    while True: {call}
class Slow:
    # This runs once the interpreter ends its threads, and gives them the time to meet that.
    def __del__(self, sleep=time.sleep): sleep(0.05)
sys.modules["slow"] = types.ModuleType("slow")
sys.modules["slow"].it = Slow()
for _ in range(3): threading.Thread(target=work, daemon=True).start()
time.sleep(0.05)
""")


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="it reads glibc's list of handlers")
def test_no_handler_of_ours_is_live_in_the_callers_code() -> None:
    # If one were, and a greenlet were suspended there, another's `longjmp` could crash on it.
    handlers = run("""
import ctypes
libc = ctypes.CDLL(None)
class Probe:
    def __array__(self, dtype=None, copy=None):
        # A new record's last word points to the one before.
        record = (ctypes.c_size_t * 4)()
        libc._pthread_cleanup_push(record, None, None)
        libc._pthread_cleanup_pop(record, 0)
        print(record[3])
        return x
rscl.divide(Probe(), 2), rscl.divide(x, Probe(), out=y), rscl.normalize(Probe(), axis=1)
""")
    assert handlers.split() == ["0"] * 3


@LINUX
@pytest.mark.parametrize("call", [*CALLS, "rscl.norm(x, ())"])
def test_too_little_address_space_is_a_memory_error(call: str) -> None:
    outcomes = run(
        f"""
import re, resource
rscl.set_num_threads(3)
size = lambda: 1024 * int(re.search(r"VmSize:\\s*(\\d+)", open("/proc/self/status").read())[1])
for spare in [*range(0, 5 << 20, 1 << 18), 1 << 28]:
    y[...] = 7
    resource.setrlimit(resource.RLIMIT_AS, (size() + spare, resource.RLIM_INFINITY))
    try:
        {call}
        failed = False
    except MemoryError:
        failed = True
    resource.setrlimit(resource.RLIMIT_AS, (resource.RLIM_INFINITY,) * 2)
    assert not failed or (y == 7).all()
    print(failed)
""",
        side=2048,
    ).split()
    assert outcomes[-1] == "False"
    assert outcomes[0] == "True" or ", y" in call or "=y" in call or "reshape" in call


@pytest.mark.skipif(
    not importlib.util.find_spec("_testcapi"), reason="it needs CPython's test hooks"
)
@pytest.mark.parametrize("call", CALLS)
def test_any_failed_allocation_of_pythons_is_an_exception(call: str) -> None:
    outcomes = run(f"""
import _testcapi
def attempt(index):
    _testcapi.set_nomemory(index, index + 1)
    try:
        {call}
    except Exception as error:
        return error
    finally:
        _testcapi.remove_mem_hooks()
for index in range(60): print(type(attempt(index)).__name__)
""").split()
    assert "MemoryError" in outcomes
    assert outcomes[-1] == "NoneType"
