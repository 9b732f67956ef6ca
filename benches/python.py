"""Times the module beside the native command, and how soon Ctrl-C is heeded.

    python benches/python.py target/release/eisenstein

Run it where the wheel is installed. The two sides take turns, and each figure is the best of three.
"""

from __future__ import annotations

import os
import resource
import signal
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from functools import partial
from pathlib import Path
from typing import Callable

import numpy as np

import eisenstein

ROUNDS = 3
Work = Callable[[], object]


def processor_time() -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def timed(work: Work) -> tuple[float, float]:
    """The seconds that `work` takes, on the clock and of the processor."""
    clock, processor = time.perf_counter(), processor_time()
    work()
    return time.perf_counter() - clock, processor_time() - processor


def compare(name: str, call: Work, line: list[str]) -> None:
    def command() -> None:
        subprocess.run([*line, "--no-store", "--quiet"], stdout=subprocess.DEVNULL, check=True)

    ours, theirs = np.min([(timed(call), timed(command)) for _ in range(ROUNDS)], axis=0)
    for kind, module_time, command_time in zip(["clock", "processor"], ours, theirs):
        ratio = module_time / command_time
        print(f"{name}, {kind}: {module_time:.2f} s, command {command_time:.2f} s: {ratio:.2f}")


def counts_on(store: eisenstein.Store, stop: int) -> None:
    ends = np.random.default_rng(0).integers(stop, size=1000)
    clock, processor = zip(*(timed(partial(store.count, x)) for x in ends))
    print(
        f"count on an open Store, median: {1e3 * statistics.median(clock):.2f} ms on the clock, "
        f"{1e3 * statistics.median(processor):.2f} ms of the processor"
    )


def delay_of_ctrl_c(name: str, call: Work) -> None:
    after = 1.5
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(after, os.kill, [os.getpid(), signal.SIGINT]).start()
    began = time.perf_counter()
    try:
        call()
    except KeyboardInterrupt:
        print(f"Ctrl-C in {name}: {time.perf_counter() - began - after:.2f} s")


def main(native: str, scratch: Path) -> None:
    compare("count(10**9)", lambda: eisenstein.count(10**9), [native, "count", "1e9"])

    d = eisenstein.fields(10**10, 10**10 + 10**7)["d"][: 10**6]
    np.savetxt(scratch / "d", d, fmt="%d")
    line = [native, "classify", "--file", str(scratch / "d")]
    compare("residue of 10**6 d near 10**10", lambda: eisenstein.residue(d), line)

    store = eisenstein.Store(scratch / "store")
    store.run(10**9)
    counts_on(store, 10**9)

    delay_of_ctrl_c("verify", lambda: store.verify(full=True))
    delay_of_ctrl_c("count", lambda: eisenstein.count(10**11))
    for start in 10**9, 10**13, 10**15 - 10**11:
        delay_of_ctrl_c(f"run from {start:.0e}", partial(store.run, start, start + 10**11))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as folder:
        main(sys.argv[1], Path(folder))
