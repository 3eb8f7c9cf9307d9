"""The generational loop that runs every toolbox."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from deap import algorithms, base, tools

from deap_supply.evolution.deadline import deadline_at
from deap_supply.evolution.individuals import Individual
from deap_supply.evolution.scorer import Scorer
from deap_supply.evolution.settings import Settings
from deap_supply.evolution.stopping import INTERRUPTED, Status, reason_to_stop


@dataclass(frozen=True)
class Run:
    """What a run leaves. `hall` has the best individual, or with several objectives the Pareto front."""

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
    scorer = Scorer(toolbox, settings.time_limit, verify_improve, settings.climb)
    logbook = tools.Logbook()
    logbook.header = ["gen", "evaluations", "seconds", "best", "median", "violation"]
    record, last_gain, stopped_by = None, 0, None
    with _fresh_state(toolbox), deadline_at(scorer.deadline):
        try:
            for generation, population in enumerate(_generations(toolbox, settings, start, scorer)):
                reached = [member.fitness.wvalues for member in scorer.hall]
                if reached != record:
                    record, last_gain = reached, generation
                status = Status(generation, scorer.seconds, generation - last_gain, scorer.hall[0].fitness)
                _log(logbook, status, scorer.evaluations, population)
                if watch:
                    watch(status)
                if stopped_by := reason_to_stop(settings, status):
                    break
        except KeyboardInterrupt:
            if not scorer.hall:
                raise
    return Run(scorer.hall, logbook, scorer.evaluations, scorer.seconds, stopped_by or INTERRUPTED)


def _generations(
    toolbox: base.Toolbox, settings: Settings, start: Sequence[Individual], scorer: Scorer
) -> Iterator[list[Individual]]:
    size = settings.population
    starters = [member for individual in start for member in scorer.evaluate([toolbox.clone(individual)])]
    population = starters + toolbox.population(n=max(0, size - len(starters)))
    for individual in population:
        del individual.fitness.values
    population = scorer.score(population)
    while True:
        if hasattr(toolbox, "observe"):
            toolbox.observe(population)
        yield population
        parents = toolbox.select(population, size)
        children = scorer.score(algorithms.varAnd(parents, toolbox, settings.crossover_rate, settings.mutation_rate))
        population = toolbox.survive(population + children, size) if hasattr(toolbox, "survive") else children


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
        violation=getattr(status.best, "violation", 0.0),
    )
