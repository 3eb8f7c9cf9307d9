"""The generational loop that runs every toolbox."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from deap import algorithms, base, tools

from deap_supply.evolution.checkpoint import Checkpoint, State
from deap_supply.evolution.deadline import deadline_at
from deap_supply.evolution.individuals import Individual
from deap_supply.evolution.kernels import search_clock
from deap_supply.evolution.kernels.warming import warm_up
from deap_supply.evolution.logbook import LOGGED, logbook_of, note
from deap_supply.evolution.objectives import adopted
from deap_supply.evolution.operators.fronts import feasible_points, has_gained
from deap_supply.evolution.scorer import Scorer
from deap_supply.evolution.settings import Settings
from deap_supply.evolution.stopping import INTERRUPTED, Status, reason_to_stop
from deap_supply.evolution.toolbox import random_individuals

_SHARE_FOR_MAKING = 0.2  # of a time limit; slow construction must leave time to improve what it made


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
    checkpoint: Checkpoint | None = None,
) -> Run:
    """Evolve a population until a limit is reached or Ctrl-C is pressed.

    The individuals of `start` join the first population, and the answer is never worse than they are.
    """
    stopped_by = None
    warm_up()
    with _fresh_state(toolbox):
        state = (checkpoint and checkpoint.resume(toolbox)) or State()
        scorer = Scorer(toolbox, settings, verify_improve, state)
        try:
            with deadline_at(scorer.deadline):
                for population in _generations(toolbox, settings, state.population or start, scorer, checkpoint):
                    status = _noted(state, population, scorer)
                    stopped_by = reason_to_stop(settings, status)
                    # A generation that the budget cut short would not be the one that a larger budget gives.
                    if checkpoint and scorer.evaluations != settings.evaluations:
                        checkpoint.save(state, toolbox, at_once=bool(stopped_by))
                    if watch:
                        watch(status)
                    if stopped_by:
                        break
                    state.generation += 1
        except KeyboardInterrupt:
            if not scorer.hall:
                raise
    logbook = logbook_of(state.log, state.fronts, scorer.hall)
    return Run(scorer.hall, logbook, scorer.evaluations, scorer.seconds, stopped_by or INTERRUPTED)


def _generations(
    toolbox: base.Toolbox,
    settings: Settings,
    start: Sequence[Individual],
    scorer: Scorer,
    checkpoint: Checkpoint | None,
) -> Iterator[list[Individual]]:
    """Where the scorer has a past, `start` is the population that the checkpoint saved."""
    size, pick_parents = settings.population, getattr(toolbox, "pick_parents", None)
    # Where another operator picks the parents, `select` picks the survivors, as it does in DEAP's eaMuPlusLambda.
    survive = getattr(toolbox, "survive", toolbox.select if pick_parents else None)
    observe = getattr(toolbox, "observe", len)
    if checkpoint and scorer.evaluations:
        observe(population := list(start))
        checkpoint.resume_random()
    else:
        observe(population := _first_population(toolbox, size, start, scorer))
    while True:
        yield population
        # A front's members may have left the population; as parents they still get the gains of local search.
        elders = scorer.hall if len(scorer.hall) > 1 and hasattr(toolbox, "improve") else ()
        parents = (pick_parents or toolbox.select)([*population, *elders], size)
        children = scorer.score(algorithms.varAnd(parents, toolbox, settings.crossover_rate, settings.mutation_rate))
        population = survive(population + children, size) if survive else children or population
        observe(population)


def _first_population(
    toolbox: base.Toolbox, size: int, start: Sequence[Individual], scorer: Scorer
) -> list[Individual]:
    starters = [member for individual in start for member in scorer.evaluate([adopted(toolbox, individual)])]
    until = search_clock() + _SHARE_FOR_MAKING * (scorer.deadline - search_clock())
    population = starters + random_individuals(toolbox, max(0, size - len(starters)), until)
    for individual in population:
        del individual.fitness.values
    return scorer.score(population) or list(scorer.hall)


@contextmanager
def _fresh_state(toolbox: base.Toolbox) -> Iterator[None]:
    """Operators that learn during a run forget it, so that one toolbox gives the same run twice."""
    reset = getattr(toolbox, "reset", lambda: None)
    reset()
    try:
        yield
    finally:
        reset()


def _noted(state: State, population: list[Individual], scorer: Scorer) -> Status:
    """Bring the state up to this generation. Doing so twice, as a resumed run does, changes nothing."""
    best, generation = scorer.hall[0].fitness, state.generation
    if not state.record or has_gained(scorer.hall, state.record, scorer.settings.least_gain):
        state.record, state.last_gain = scorer.hall, generation
    state.population, state.hall = population, scorer.hall
    state.evaluations, state.seconds = scorer.evaluations, scorer.seconds
    values = sorted(individual.fitness.values[0] for individual in population)
    violation = getattr(best, "violation", 0.0) + getattr(best.values, "tolerated", 0.0)
    entry = generation, state.evaluations, state.seconds, best.values[0], values[len(values) // 2], violation
    points = feasible_points(scorer.hall) if len(best.weights) > 1 else None
    note(state.log, state.fronts, dict(zip(LOGGED, entry, strict=True)), points)
    return Status(generation, state.seconds, generation - state.last_gain, best, state.evaluations)
