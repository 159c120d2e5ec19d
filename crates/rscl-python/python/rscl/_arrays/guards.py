"""The state that a thread needs for rscl's work, which is set and then put back."""

from collections.abc import Iterator
from contextlib import contextmanager

from rscl import _native


@contextmanager
def default_mode() -> Iterator[None]:
    """Within it, this thread rounds to nearest and flushes nothing, in NumPy's casts too."""
    before = _native.set_mode(0)
    try:
        yield
    finally:
        _native.set_mode(before)


@contextmanager
def as_task() -> Iterator[None]:
    """For work that another library runs later, on a thread of its own. It has the default mode,
    and starts no threads, since that library already runs a task on each CPU."""
    before = _native.work_alone(True)
    try:
        with default_mode():
            yield
    finally:
        _native.work_alone(before)
