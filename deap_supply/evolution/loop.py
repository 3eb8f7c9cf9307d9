"""The generational loop that runs every toolbox."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
from deap import algorithms, base, tools
from numpy.typing import ArrayLike

from deap_supply.evolution.deadline import deadline_at
from deap_supply.evolution.fronts import feasible_points, has_gained
from deap_supply.evolution.individuals import Individual
from deap_supply.evolution.measures import corner_of, dominated_volume
from deap_supply.evolution.scorer import Scorer
from deap_supply.evolution.settings import Settings
from deap_supply.evolution.stopping import INTERRUPTED, Status, reason_to_stop
from deap_supply.tables import Floats


@dataclass(frozen=True)
class Run:
    """What a run leaves. `hall` has the best individual, or the Pareto front, of at most a population's size."""

    hall: Sequence[Individual]
    logbook: tools.Logbook
    evaluations: int
    seconds: float
    stopped_by: str


def evolve(
    toolbox: base.Toolbox,
    settings: Settings,
    start: Sequence[Individual] = (),
    verify_improve: bool = True,
    watch: Callable[[Status], object] | None = None,
) -> Run:
    """Evolve a population until a limit is reached or Ctrl-C is pressed.

    The individuals of `start` join the first population, and the answer is never worse than they are.
    """
    scorer = Scorer(toolbox, settings, verify_improve)
    logbook = tools.Logbook()
    logbook.header = ["gen", "evaluations", "seconds", "best", "median", "violation"]
    record: Sequence[Individual] = ()
    last_gain, stopped_by, history = 0, None, []
    with _fresh_state(toolbox), deadline_at(scorer.deadline):
        try:
            for generation, population in enumerate(_generations(toolbox, settings, start, scorer)):
                if not record or has_gained(scorer.hall, record, settings.least_gain):
                    record, last_gain = scorer.hall, generation
                if len(scorer.hall[0].fitness.weights) > 1:
                    history.append(feasible_points(scorer.hall))
                status = Status(generation, scorer.seconds, generation - last_gain, scorer.hall[0].fitness)
                _log(logbook, status, scorer.evaluations, population)
                if watch:
                    watch(status)
                if stopped_by := reason_to_stop(settings, status):
                    break
        except KeyboardInterrupt:
            if not scorer.hall:
                raise
    if len(weights := scorer.hall[0].fitness.weights) > 1:
        _log_hypervolumes(logbook, history, feasible_points(scorer.hall), np.array(weights) > 0)
    return Run(scorer.hall, logbook, scorer.evaluations, scorer.seconds, stopped_by or INTERRUPTED)


def _generations(
    toolbox: base.Toolbox, settings: Settings, start: Sequence[Individual], scorer: Scorer
) -> Iterator[list[Individual]]:
    size, pick_parents = settings.population, getattr(toolbox, "pick_parents", None)
    # Where another operator picks the parents, `select` picks the survivors, as it does in DEAP's eaMuPlusLambda.
    survive = getattr(toolbox, "survive", toolbox.select if pick_parents else None)
    starters = [member for individual in start for member in scorer.evaluate([toolbox.clone(individual)])]
    population = starters + toolbox.population(n=max(0, size - len(starters)))
    for individual in population:
        del individual.fitness.values
    population = scorer.score(population)
    while True:
        if hasattr(toolbox, "observe"):
            toolbox.observe(population)
        yield population
        # A front's members may have left the population; as parents they still get the gains of local search.
        elders = scorer.hall if len(scorer.hall) > 1 and hasattr(toolbox, "improve") else ()
        parents = (pick_parents or toolbox.select)([*population, *elders], size)
        children = scorer.score(algorithms.varAnd(parents, toolbox, settings.crossover_rate, settings.mutation_rate))
        population = survive(population + children, size) if survive else children


@contextmanager
def _fresh_state(toolbox: base.Toolbox) -> Iterator[None]:
    """Operators that learn during a run forget it, so that one toolbox gives the same run twice."""
    reset = getattr(toolbox, "reset", lambda: None)
    reset()
    try:
        yield
    finally:
        reset()


def _log(logbook: tools.Logbook, status: Status, evaluations: int, population: list[Individual]) -> None:
    values = sorted(individual.fitness.values[0] for individual in population)
    logbook.record(
        gen=status.generation,
        evaluations=evaluations,
        seconds=status.seconds,
        best=status.best.values[0],
        median=values[len(values) // 2],
        violation=getattr(status.best, "violation", 0.0) + getattr(status.best.values, "tolerated", 0.0),
    )


def _log_hypervolumes(logbook: tools.Logbook, history: list[Floats], last: Floats, maximised: ArrayLike) -> None:
    """All are against the corner of the last front, which is why they wait for the end."""
    corner = corner_of(last, maximised) if len(last) else ()
    for entry, points in zip(logbook, history, strict=False):
        entry["hypervolume"] = dominated_volume(points, corner, maximised)
    logbook.header.append("hypervolume")
