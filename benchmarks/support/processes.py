"""Time a whole process, and watch the memory of everything that it starts."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from statistics import median

import psutil

_SAMPLE_SECONDS = 0.05


@dataclass(frozen=True)
class Cost:
    seconds: float
    peak_bytes: int
    """The largest sum of resident memory over the process tree. Shared pages count in each."""

    @property
    def cells(self) -> list[str]:
        return [f"{self.seconds:.1f}", f"{self.peak_bytes / 1e9:.2f}"]


COST_HEADER = ["Wall time, s", "Peak memory, GB"]


def typical(costs: Sequence[Cost]) -> Cost:
    """The median time, and the highest peak."""
    return Cost(median(cost.seconds for cost in costs), max(cost.peak_bytes for cost in costs))


def measure_forecast(file: Path, model: str, jobs: int | None, *options: str) -> Cost:
    """One `epivane forecast`, 14 days ahead and with its report, into an empty folder."""
    with tempfile.TemporaryDirectory() as out:
        command = ["-m", "epivane", "forecast", str(file), "--out", out, "--horizon", "14"]
        cores = ["--jobs", str(jobs)] if jobs else []
        return measure_python(*command, "--model", model, *cores, *options)


def measure_python(*arguments: str) -> Cost:
    with tempfile.TemporaryFile() as output:
        start, peak = time.perf_counter(), 0
        process = subprocess.Popen([sys.executable, *arguments], stdout=output, stderr=output)
        root = psutil.Process(process.pid)
        while process.poll() is None:
            peak = max(peak, _resident_bytes(root))
            time.sleep(_SAMPLE_SECONDS)
        seconds = time.perf_counter() - start
        if process.returncode:
            output.seek(0)
            raise SystemExit(f"{' '.join(arguments)} failed:\n{output.read().decode()}")
    return Cost(seconds, peak)


def _resident_bytes(root: psutil.Process) -> int:
    total = 0
    # A process may end between being listed and being asked.
    with suppress(psutil.NoSuchProcess):
        for process in (root, *root.children(recursive=True)):
            with suppress(psutil.NoSuchProcess):
                total += process.memory_info().rss
    return total


def machine() -> str:
    process = psutil.Process()
    cores = len(process.cpu_affinity()) if hasattr(process, "cpu_affinity") else psutil.cpu_count()
    return f"{cores} cores, {psutil.virtual_memory().total / 1e9:.0f} GB"
