"""Tasks on this machine's cores."""

import os
import pickle
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

# Unlike the standard library's pool, loky does not run the user's script again in each worker.
from joblib.externals.loky import ProcessPoolExecutor, cpu_count

from epivane.errors import InputError
from epivane.forecasting.executors.protocol import Answer, InProcess, Shared, Task

# The workers already fill the cores; threads inside them would only compete.
_ONE_THREAD = dict.fromkeys(
    (
        *("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"),
        *("VECLIB_MAXIMUM_THREADS", "NUMBA_NUM_THREADS", "POLARS_MAX_THREADS"),
    ),
    "1",
)
_PARENT_CHECK_SECONDS = 0.5


class Processes:
    """Workers start at the first map of several tasks, and serve later maps until `close`."""

    def __init__(self, jobs: int | None) -> None:
        self._jobs: int = jobs or cpu_count()
        self._pool: Any = None
        self._workers = 0

    def map(
        self, function: Callable[[Shared, Task], Answer], shared: Shared, tasks: Sequence[Task]
    ) -> Iterator[Answer]:
        workers = min(self._jobs, len(tasks))
        if workers < 2:
            yield from InProcess().map(function, shared, tasks)
            return
        # Through a file, so that each worker gets `shared` once rather than with every task.
        with TemporaryDirectory(prefix="epivane-", ignore_cleanup_errors=True) as folder:
            path = Path(folder, "shared.pickle")
            with path.open("wb") as stream:
                pickle.dump(shared, stream, pickle.HIGHEST_PROTOCOL)
            try:
                with _interrupts_ignored():
                    pool = self._pool_of(workers)
                    waiting = deque([pool.submit(_call, function, path, tasks[0])])
                waiting.extend(pool.submit(_call, function, path, task) for task in tasks[1:])
                while waiting:
                    yield waiting.popleft().result()
            except BrokenExecutor as error:
                raise InputError(
                    "A worker process was stopped, most likely for lack of memory; "
                    f"run again with --jobs {workers // 2}."
                ) from error

    def close(self) -> None:
        if self._pool is not None:
            self._pool.shutdown(kill_workers=True)
        self._pool, self._workers = None, 0

    def _pool_of(self, workers: int) -> Any:
        if workers > self._workers:
            if self._pool is not None:
                self._pool.shutdown()
            self._workers = workers
            self._pool = ProcessPoolExecutor(
                workers, initializer=_start_worker, initargs=(os.getpid(),), env=_ONE_THREAD
            )
        return self._pool


@contextmanager
def _interrupts_ignored() -> Iterator[None]:
    """Processes started meanwhile inherit this, so Ctrl-C cannot catch them half started."""
    handler = signal.getsignal(signal.SIGINT)
    if handler is None or threading.current_thread() is not threading.main_thread():
        yield
        return
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)


def _start_worker(parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # On Windows a launcher may stand between the two, and an orphan keeps its parent's id.
    if os.name == "posix":
        threading.Thread(target=_exit_with, args=(parent,), daemon=True).start()


def _exit_with(parent: int) -> None:
    """A parent that is killed cannot stop its workers."""
    while os.getppid() == parent:
        time.sleep(_PARENT_CHECK_SECONDS)
    os._exit(1)


@lru_cache(maxsize=1)
def _load(path: Path) -> Any:
    with path.open("rb") as stream:
        return pickle.load(stream)


def _call(function: Callable[[Any, Task], Answer], path: Path, task: Task) -> Answer:
    return function(_load(path), task)
