"""Running trials here, in other processes, or on a Dask cluster. Each gives the records as they come."""

from collections.abc import Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import ExitStack
from importlib import import_module
from typing import Any, TypeAlias

from deap_supply.errors import InputError
from deap_supply.study.trials import Record, Trial, run_trial

Outcomes: TypeAlias = Generator[tuple[Trial, Record], None, None]

LOST = "lost"  # marks a record that tells of the workers and not of the run, and so is not stored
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


def in_processes(trials: Sequence[Trial], jobs: int) -> Outcomes:
    """Each worker has a pool to itself, so one that dies takes only its own run along. That run gets a second try."""
    from loky import BrokenProcessPool, ProcessPoolExecutor

    waiting, tried = list(trials[::-1]), set[str]()
    pools = [ProcessPoolExecutor(1, timeout=60, env=_ONE_THREAD) for _ in range(min(jobs, len(trials)))]
    idle, running = list(range(len(pools))), dict[Future[Record], tuple[int, Trial]]()
    try:
        while waiting or running:
            while waiting and idle:
                slot, trial = idle.pop(), waiting.pop()
                running[pools[slot].submit(run_trial, trial)] = slot, trial
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                slot, trial = running.pop(future)
                idle.append(slot)
                if isinstance(error := future.exception(), BrokenProcessPool):
                    pools[slot] = ProcessPoolExecutor(1, timeout=60, env=_ONE_THREAD)
                    if trial.key not in tried:
                        tried.add(trial.key)
                        waiting.append(trial)
                        continue
                yield trial, _lost(error) if error else future.result()
    finally:
        for pool in pools:
            pool.shutdown(kill_workers=True)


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
        futures = {client.submit(run_trial, trial, pure=False): trial for trial in trials}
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
