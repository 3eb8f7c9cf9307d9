"""The workers of studies and islands. A task is a function without arguments that returns a record."""

import multiprocessing
import os
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module
from numbers import Integral
from typing import Any, TypeAlias

from deap_supply.errors import InputError, InputWarning, shown

Record: TypeAlias = dict[str, Any]
Task: TypeAlias = Callable[[], Record]

LOST = "lost"  # marks a record that tells of the workers and not of the run, and so is not stored
_this_thread = threading.local()
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def extra(module: str, name: str) -> Any:
    """A module that one of the package's extras brings."""
    try:
        return import_module(module)
    except ImportError:
        raise InputError(
            f'this needs the extra {name!r}; in the clone of deap-supply, run: pip install ".[{name}]"'
        ) from None


def process_count(jobs: object) -> int:
    if not isinstance(jobs, Integral) or (jobs < 1 and jobs != -1):
        raise InputError(f"jobs: {shown(jobs)} must be at least 1, or -1 for every core")
    return int(jobs) if jobs != -1 else os.cpu_count() or 1


class Apart:
    """Runs tasks in a process of their own. If that dies, it takes only one task along, which gets a second try."""

    def __init__(self) -> None:
        self._pool: Any = None
        self._is_closed = False

    def run(self, task: Task, tries: int = 2) -> Record:
        from loky import BrokenProcessPool, ProcessPoolExecutor

        # The timeout frees the memory of a process on a cluster that has no more work.
        options = {"timeout": 20, "env": _ONE_THREAD, "initializer": _end_with_parent, "initargs": (os.getpid(),)}
        self._pool = self._pool or ProcessPoolExecutor(1, **options)
        try:
            return dict(self._pool.submit(task).result())
        except BrokenProcessPool as error:
            self._pool = None
            return self.run(task, tries - 1) if tries > 1 and not self._is_closed else lost(error)
        except Exception as error:  # it could not be sent
            return lost(error)

    def close(self) -> None:
        self._is_closed = True
        if self._pool:
            self._pool.shutdown(kill_workers=True)


def _end_with_parent(parent: int) -> None:
    """An orphan would go on with a run that nobody waits for, and keep its parent's pipes open."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


def on_dask_worker(task: Task) -> Record:
    """Not in the worker itself: Dask's threads draw from the one random generator that DEAP uses."""
    multiprocessing.current_process().daemon = False  # or it may have no children
    if not hasattr(_this_thread, "process"):
        _this_thread.process = Apart()
    return dict(_this_thread.process.run(task))


class OnCluster:
    """Runs tasks as `Apart` does, on whichever worker of a Dask cluster is free."""

    def __init__(self, client: Any) -> None:
        self._client = client
        self._future: Any = None

    def run(self, task: Task) -> Record:
        try:
            self._future = self._client.submit(on_dask_worker, task, pure=False)
            return dict(self._future.result())
        except Exception as error:
            return lost(error)

    def close(self) -> None:
        if self._future and self._client.status == "running":
            self._future.cancel()


@contextmanager
def connected(scheduler: Any) -> Iterator[Any]:
    """A Dask `Client` for an address, or the one that was given."""
    distributed = extra("distributed", "cluster")
    with ExitStack() as stack:
        client = scheduler
        if isinstance(scheduler, str):
            try:
                client = stack.enter_context(distributed.Client(scheduler, timeout=10, set_as_default=False))
            except (OSError, ValueError) as error:
                raise InputError(f"{scheduler}: no Dask scheduler answers there ({error})") from None
        if not client.nthreads():
            warnings.warn("the Dask scheduler has no workers yet, so the work waits for one", InputWarning, 2)
        yield client


def lost(error: BaseException) -> Record:
    if isinstance(error, KeyboardInterrupt):
        raise error
    cause = str(error.__cause__ or error).strip('"\n ').splitlines()
    last = cause[-1 if error.__cause__ else 0] if cause else ""
    return {"error": f"{type(error).__name__}: {last}", LOST: True}
