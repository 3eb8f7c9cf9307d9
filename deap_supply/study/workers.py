"""Running trials here, in other processes, or on a Dask cluster. Each gives the records as they come."""

import multiprocessing
import os
import threading
import time
import warnings
from collections.abc import Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack
from importlib import import_module
from typing import Any, TypeAlias

from deap_supply.errors import InputError, InputWarning
from deap_supply.study.trials import Record, Trial, run_trial

Outcomes: TypeAlias = Generator[tuple[Trial, Record], None, None]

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


def here(trials: Sequence[Trial]) -> Outcomes:
    return ((trial, run_trial(trial)) for trial in trials)


class Apart:
    """Runs trials in a process of their own. If that dies, it takes only one run along, which gets a second try."""

    def __init__(self) -> None:
        self._pool: Any = None
        self._is_closed = False

    def run(self, trial: Trial, tries: int = 2) -> Record:
        from loky import BrokenProcessPool, ProcessPoolExecutor

        # The timeout frees the memory of a process on a cluster that has no more work.
        options = {"timeout": 20, "env": _ONE_THREAD, "initializer": _end_with_parent, "initargs": (os.getpid(),)}
        self._pool = self._pool or ProcessPoolExecutor(1, **options)
        try:
            return dict(self._pool.submit(run_trial, trial).result())
        except BrokenProcessPool as error:
            self._pool = None
            return self.run(trial, tries - 1) if tries > 1 and not self._is_closed else _lost(error)
        except Exception as error:  # it could not be sent
            return _lost(error)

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


def in_processes(trials: Sequence[Trial], jobs: int) -> Outcomes:
    waiting, processes = list(trials[::-1]), [Apart() for _ in range(jobs)]
    idle, running = list(processes), dict[Future[Record], tuple[Apart, Trial]]()
    with ThreadPoolExecutor(jobs) as threads, ExitStack() as stack:
        for process in processes:
            stack.callback(process.close)
        while waiting or running:
            while waiting and idle:
                process, trial = idle.pop(), waiting.pop()
                running[threads.submit(process.run, trial)] = process, trial
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                process, trial = running.pop(future)
                idle.append(process)
                yield trial, future.result()


def on_dask_worker(trial: Trial) -> Record:
    """Not in the worker itself: Dask's threads draw from the one random generator that DEAP uses."""
    multiprocessing.current_process().daemon = False  # or it may have no children
    if not hasattr(_this_thread, "process"):
        _this_thread.process = Apart()
    return dict(_this_thread.process.run(trial))


def on_cluster(trials: Sequence[Trial], scheduler: Any) -> Outcomes:
    """`scheduler` is an address or a `Client`. Dask itself runs again what a lost worker held."""
    distributed = extra("distributed", "cluster")
    with ExitStack() as stack:
        client = scheduler
        if isinstance(scheduler, str):
            try:
                client = stack.enter_context(distributed.Client(scheduler, timeout=10, set_as_default=False))
            except (OSError, ValueError) as error:
                raise InputError(f"{scheduler}: no Dask scheduler answers there ({error})") from None
        if not client.nthreads():
            warnings.warn(
                "the Dask scheduler has no workers yet, so the study waits for one", InputWarning, stacklevel=2
            )
        futures = {client.submit(on_dask_worker, trial, pure=False): trial for trial in trials}
        stack.callback(lambda: client.cancel(list(futures)) if futures and client.status == "running" else None)
        for future in distributed.as_completed(list(futures), loop=client.loop):
            try:
                record = future.result()
            except Exception as error:
                record = _lost(error)
            yield futures.pop(future), record
            future.release()


def _lost(error: BaseException) -> Record:
    if isinstance(error, KeyboardInterrupt):
        raise error
    cause = str(error.__cause__ or error).strip('"\n ').splitlines()
    last = cause[-1 if error.__cause__ else 0] if cause else ""
    return {"error": f"{type(error).__name__}: {last}", LOST: True}
