"""The island model: several populations, each in a process of its own, that pass their best round a ring.

An island's state travels with each of its epochs, so any worker can do the next, and one that dies loses only that.
"""

import pickle
import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import ALL_COMPLETED, FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from hashlib import sha256
from traceback import format_tb
from typing import Any

import cloudpickle

from deap_supply.core import Model, registry
from deap_supply.errors import InputError, InputWarning
from deap_supply.evolution import Individual, Run
from deap_supply.evolution.checkpoint import Checkpoint, Snapshot, State
from deap_supply.evolution.seeding import seeded
from deap_supply.evolution.stopping import INTERRUPTED, PAUSED, Status
from deap_supply.solving.parallel.merging import best_of, merged
from deap_supply.solving.parallel.workers import LOST, Apart, OnCluster, Record, connected
from deap_supply.solving.search import Search

_SHORTEST, _LONGEST = 5, 500  # generations of an epoch
_MIGRANTS = 4  # of a front


@dataclass
class Island:
    """`ending` is why its last epoch ended."""

    saved: dict[str, Any] | None = None
    state: State = field(default_factory=State)
    ending: str = PAUSED


class Islands:
    """Under a time limit alone no island waits for another. Under any other they keep step, so that a run repeats."""

    def __init__(self, search: Search, seed: int, count: int, checkpoint: Checkpoint | None) -> None:
        self.search, self.seed, self.checkpoint = search, seed, checkpoint
        limits, self._example = search.settings, search.toolbox.individual()
        if limits.evaluations and limits.evaluations < count:
            raise InputError(f"evaluations: {limits.evaluations} are too few for {count} islands")
        self.islands, self.earlier = [Island() for _ in range(count)], list[Individual]()
        self.keep_step = limits.counts_work
        self._told: set[str] = set()
        stored = checkpoint.saved if checkpoint and checkpoint.saved else {"islands": ()}
        for island, saved in zip(self.islands, stored.get("islands", [stored]), strict=False):
            self._take(island, saved)

    def run(self, start: Sequence[Individual], watch: Callable[[Status], object] | None, scheduler: Any) -> Run:
        try:
            job = cloudpickle.dumps((registry.find(self.search.problem.model), self.search, start))
        except Exception as error:
            raise InputError(f"jobs: the toolbox cannot be sent to other processes ({error})") from None
        try:
            with ExitStack() as stack:
                client = None if scheduler is None else stack.enter_context(connected(scheduler))
                threads = stack.enter_context(ThreadPoolExecutor(len(self.islands)))
                workers = [OnCluster(client) if client else Apart() for _ in self.islands]
                for worker in workers:
                    stack.callback(worker.close)
                self._work(lambda at: threads.submit(workers[at].run, self._epoch(job, at)), watch)
            endings = [each.ending for each in self.islands if each.ending not in (PAUSED, LOST)] or ["lost workers"]
            ending = "target" if "target" in endings else endings[0]
        except KeyboardInterrupt:
            if not self._states():
                raise
            ending = INTERRUPTED
        return merged(self._states(), self.search.settings.population, ending, self.earlier)

    def _work(self, submit: Callable[[int], Future[Record]], watch: Callable[[Status], object] | None) -> None:
        running: dict[Future[Record], int] = {}
        while not any(each.ending == "target" for each in self.islands):
            due = [at for at, each in enumerate(self.islands) if each.ending == PAUSED and at not in running.values()]
            running |= {submit(at): at for at in due}
            if not running:
                return
            done = wait(running, return_when=ALL_COMPLETED if self.keep_step else FIRST_COMPLETED).done
            for future in sorted(done, key=running.__getitem__):
                self._note(running.pop(future), future.result())
            self._save()
            if watch and (states := self._states()):
                first = min(states, key=lambda each: each.generation)
                best, evaluations = best_of(states, 2)[0].fitness, sum(each.evaluations for each in states)
                watch(Status(first.generation, first.seconds, first.generation - first.last_gain, best, evaluations))

    def _epoch(self, job: bytes, at: int) -> Callable[[], Record]:
        island, limits, count = self.islands[at], self.search.settings, len(self.islands)
        state, generation, seconds = island.state, 0, None
        while island.saved and generation <= state.generation:
            begun, generation = generation, generation + min(max(_SHORTEST, generation // 4), _LONGEST)
        if island.saved and not self.keep_step:
            seconds = state.seconds + min(max((limits.time_limit or 0) / 8, 0.5), 5.0)
        # A run that goes on from the middle of an epoch had no migration there.
        migrates = island.saved and (seconds or begun == state.generation)
        donor = next(each for each in (*self.islands[:at][::-1], *self.islands[at:][::-1]) if each.ending != LOST)
        best = list(donor.state.hall) if migrates and donor is not island else []
        budget = limits.evaluations and limits.evaluations // count + (at < limits.evaluations % count)
        seed = int.from_bytes(sha256(f"{self.seed} {at}".encode()).digest()[:8])
        immigrants = cloudpickle.dumps(best[:: max(1, len(best) // _MIGRANTS)])
        return partial(_run_epoch, job, island.saved, seed, budget, generation, seconds, immigrants)

    def _note(self, at: int, record: Record) -> None:
        island = self.islands[at]
        for message, category in record.get("warnings", ()):
            if message not in self._told:
                self._told.add(message)
                warnings.warn(message, category, stacklevel=2)
        if "raised" in record:
            raise record["raised"]
        if LOST in record:
            island.ending = LOST
            if not self._states() and all(each.ending == LOST for each in self.islands):
                raise InputError(f"jobs: no island could be run ({record['error']})")
            warnings.warn(f"island {at + 1} is lost, and the others go on ({record['error']})", InputWarning, 2)
            return
        self._take(island, record["saved"])
        island.ending = record["ending"]
        self.earlier = [*self.earlier[:: 1 + (len(self.earlier) > 500)], *island.state.population[:12]]

    def _take(self, island: Island, saved: dict[str, Any] | None) -> None:
        if saved:
            island.saved, island.state = saved, Snapshot(saved).unpacked(self._example)[0]

    def _save(self) -> None:
        """A generation that a budget cut short would not be the one that a larger budget gives."""
        if self.checkpoint and not any(each.ending == "evaluations" for each in self.islands):
            self.checkpoint.store(lambda: {"islands": [each.saved for each in self.islands]}, True, is_newer=True)

    def _states(self) -> list[State]:
        return [each.state for each in self.islands if each.saved]


def _run_epoch(
    job: bytes,
    saved: dict[str, Any] | None,
    seed: int,
    budget: int | None,
    generation: int,
    seconds: float | None,
    immigrants: bytes,
) -> Record:
    """In a worker: one island, until a generation or else a second of its run."""
    (model, search, start), snapshot = _opened(job), Snapshot(saved)
    registry.register(model)  # a model from a notebook is new to a worker
    search = replace(search, settings=replace(search.settings, evaluations=budget))

    def pause(status: Status) -> bool:
        return status.seconds >= seconds if seconds else status.generation >= generation

    try:
        with seeded(seed), warnings.catch_warnings(record=True) as caught:
            run = search.run(start, None, snapshot, pause=pause, immigrants=pickle.loads(immigrants))
    except Exception as error:
        error.add_note("".join(format_tb(error.__traceback__)[-3:]))
        return {"raised": error}
    if run.stopped_by == INTERRUPTED:
        return {"raised": KeyboardInterrupt()}
    told = [(str(each.message), each.category) for each in caught]
    return {"saved": snapshot.saved, "ending": run.stopped_by, "warnings": told}


@lru_cache(maxsize=2)
def _opened(job: bytes) -> tuple[Model, Search, Sequence[Individual]]:
    model, search, start = pickle.loads(job)
    return model, search, start
