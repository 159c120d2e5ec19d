"""rscl beside `numpy.divide`, in interleaved rounds. A ratio above 1 means that rscl is faster."""

import random
import statistics
import timeit

import numpy as np

import rscl

ROUNDS = 41
SECONDS_PER_TIMING = 0.002
# Each of rscl's calls, and the limit on them, with the NumPy call that it is compared with.
RIVALS = {
    "rscl.divide(x, a)": "np.divide(x, a)",
    "rscl.divide(x, a, algorithm='nearest')": "np.divide(x, a)",
    "x.copy()": "np.divide(x, a)",
    "rscl.divide(x, a, out=x)": "np.divide(x, a, out=x)",
}
CALLS = list(dict.fromkeys([*RIVALS, *RIVALS.values()]))


def race(dtype: str, length: int) -> dict[str, list[float]]:
    """The seconds per call of each call, round by round."""
    x = np.empty(length, dtype)
    parts = x.view(x.real.dtype)
    parts[:] = np.random.default_rng(1).standard_normal(parts.size)
    # A modulus near 1 keeps the data normal through many divisions in place.
    a = 0.6 + 0.8j if x.dtype.kind == "c" else 1.0000001
    names = {"np": np, "rscl": rscl, "x": x, "a": a}
    timers = {call: timeit.Timer(call, globals=names) for call in CALLS}
    counts = {
        call: 1 + int(SECONDS_PER_TIMING * 3 / min(timer.repeat(3, 3)))
        for call, timer in timers.items()
    }
    times: dict[str, list[float]] = {call: [] for call in CALLS}
    for _ in range(ROUNDS):
        for call in random.sample(CALLS, len(CALLS)):
            times[call].append(timers[call].timeit(counts[call]) / counts[call])
    return times


def main() -> None:
    print(f"NumPy {np.__version__}. The time of np.divide(x, a), then ratios for:")
    print(*RIVALS, sep=" | ")
    for dtype in ["complex128", "complex64", "float64", "float32"]:
        for length in [16, 1000, 16_384, 1 << 22]:
            times = race(dtype, length)
            microseconds = 1e6 * statistics.median(times["np.divide(x, a)"])
            ratios = [
                np.median(np.divide(times[rival], times[call])) for call, rival in RIVALS.items()
            ]
            print(
                f"{dtype:10} {length:7} {microseconds:8.2f} µs",
                *(f"{ratio:5.2f}×" for ratio in ratios),
            )


if __name__ == "__main__":
    main()
