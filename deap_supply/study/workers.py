"""Running trials here, in other processes, or on a Dask cluster. Each gives the records as they come."""

from collections.abc import Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack
from functools import partial
from typing import Any, TypeAlias

from deap_supply.solving.parallel.workers import Apart, Record, connected, extra, lost, on_dask_worker
from deap_supply.study.trials import Trial, run_trial

Outcomes: TypeAlias = Generator[tuple[Trial, Record], None, None]


def here(trials: Sequence[Trial]) -> Outcomes:
    return ((trial, run_trial(trial)) for trial in trials)


def in_processes(trials: Sequence[Trial], jobs: int) -> Outcomes:
    waiting, processes = list(trials[::-1]), [Apart() for _ in range(jobs)]
    idle, running = list(processes), dict[Future[Record], tuple[Apart, Trial]]()
    with ThreadPoolExecutor(jobs) as threads, ExitStack() as stack:
        for process in processes:
            stack.callback(process.close)
        while waiting or running:
            while waiting and idle:
                process, trial = idle.pop(), waiting.pop()
                running[threads.submit(process.run, partial(run_trial, trial))] = process, trial
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                process, trial = running.pop(future)
                idle.append(process)
                yield trial, future.result()


def on_cluster(trials: Sequence[Trial], scheduler: Any) -> Outcomes:
    """Dask itself runs again what a lost worker held."""
    with connected(scheduler) as client, ExitStack() as stack:
        futures = {client.submit(on_dask_worker, partial(run_trial, trial), pure=False): trial for trial in trials}
        stack.callback(lambda: client.cancel(list(futures)) if futures and client.status == "running" else None)
        for future in extra("distributed", "cluster").as_completed(list(futures), loop=client.loop):
            try:
                record = future.result()
            except Exception as error:
                record = lost(error)
            yield futures.pop(future), record
            future.release()
