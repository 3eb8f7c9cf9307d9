"""The generational loop that runs every toolbox."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from math import inf

from deap import algorithms, base, tools

from deap_supply.evolution.checkpoint import Snapshot, State
from deap_supply.evolution.deadline import deadline_at
from deap_supply.evolution.individuals import Individual
from deap_supply.evolution.kernels import search_clock
from deap_supply.evolution.kernels.warming import warm_up
from deap_supply.evolution.logbook import LOGGED, logbook_of, note
from deap_supply.evolution.objectives import adopted
from deap_supply.evolution.operators.fronts import feasible_points, has_gained
from deap_supply.evolution.own.answers import Answers, Key
from deap_supply.evolution.scorer import Guide, Scorer
from deap_supply.evolution.settings import Settings
from deap_supply.evolution.stopping import INTERRUPTED, PAUSED, TIME_LIMIT, Status, reason_to_stop
from deap_supply.evolution.toolbox import random_individuals

_KEPT = 12  # of a population, for `Run.earlier`
_SHARE_FOR_MAKING = 0.2  # of a time limit; slow construction must leave time to improve what it made


@dataclass(frozen=True)
class Run:
    """What a run leaves. `hall` has the best individual, or the Pareto front, of at most a population's size.

    `population` is the last one, and `earlier` has members of populations from all through the run. With `is_noisy`,
    every fitness is that of a few draws, and the best is also the luckiest.
    """

    hall: Sequence[Individual]
    logbook: tools.Logbook
    evaluations: int
    seconds: float
    stopped_by: str
    population: Sequence[Individual] = ()
    earlier: Sequence[Individual] = ()
    is_noisy: bool = False


def evolve(
    toolbox: base.Toolbox,
    settings: Settings,
    start: Sequence[Individual] = (),
    verify_improve: bool = True,
    watch: Callable[[Status], object] | None = None,
    checkpoint: Snapshot | None = None,
    *,
    key: Key | None = None,
    guide: Guide | None = None,
    pause: Callable[[Status], bool] | None = None,
    immigrants: Sequence[Individual] = (),
) -> Run:
    """Evolve a population until a limit is reached or Ctrl-C is pressed.

    start: individuals that join the first population. The answer is never worse than they are.
    key: equal for individuals with one plan. With it, `evaluate` is taken to be one that may be slow or noisy.
    guide: learns from `evaluate` what `improve` should aim at.
    pause, immigrants: for an island, when to stop for now, and who joins the next generation's children.
    """
    stopped_by, earlier, next_kept = None, list[Individual](), 0
    warm_up()
    with _fresh_state(toolbox):
        state = (checkpoint and checkpoint.resume(toolbox)) or State()
        if guide and state.lessons:
            guide.recall(state.lessons)
        scorer = Scorer(toolbox, settings, verify_improve, state, Answers(toolbox, key) if key else None, guide)
        try:
            with deadline_at(scorer.deadline):
                for population in _generations(scorer, state, start, list(immigrants), checkpoint):
                    status = _noted(state, population, scorer)
                    if state.generation >= next_kept:
                        earlier, next_kept = earlier + population[:_KEPT], 1 + 5 * state.generation // 4
                    stopped_by = reason_to_stop(scorer.settings, status) or (TIME_LIMIT if scorer.is_late else None)
                    stopped_by = stopped_by or (PAUSED if pause and pause(status) else None)
                    if checkpoint:
                        is_whole = scorer.evaluations < (scorer.settings.evaluations or inf)
                        checkpoint.save(state, toolbox, bool(stopped_by), is_whole)
                    if watch:
                        watch(status)
                    if stopped_by:
                        break
                    state.generation += 1
        except KeyboardInterrupt:
            if not scorer.hall:
                raise
    logbook, ending = logbook_of(state.log, state.fronts, scorer.hall), stopped_by or INTERRUPTED
    return Run(
        scorer.hall, logbook, scorer.evaluations, scorer.seconds, ending, state.population, earlier, scorer.is_noisy
    )


def _generations(
    scorer: Scorer, state: State, start: Sequence[Individual], immigrants: list[Individual], checkpoint: Snapshot | None
) -> Iterator[list[Individual]]:
    toolbox, settings, guide = scorer.toolbox, scorer.settings, scorer.guide
    size, pick_parents = settings.population, getattr(toolbox, "pick_parents", None)
    # Where another operator picks the parents, `select` picks the survivors, as it does in DEAP's eaMuPlusLambda.
    survive = getattr(toolbox, "survive", toolbox.select if pick_parents else None)
    observe = getattr(toolbox, "observe", len)
    if checkpoint and state.population:
        observe(population := state.population)
        checkpoint.resume_random()
    else:
        observe(population := _first_population(toolbox, size, start, scorer))
    while True:
        yield population
        scorer.remember(immigrants)
        population, immigrants = scorer.reviewed(population + immigrants, state.generation), []
        # A front's members may have left the population; as parents they still get the gains of local search.
        elders = scorer.hall if len(scorer.hall) > 1 and hasattr(toolbox, "improve") else ()
        parents = (pick_parents or toolbox.select)([*population, *elders], size)
        parents = guide.parents(parents) if guide else parents
        children = algorithms.varAnd(parents, toolbox, settings.crossover_rate, settings.mutation_rate)
        children = [] if scorer.is_noisy and scorer.is_spent else scorer.score(children)
        population = survive(population + children, size) if survive else children or population
        if guide:
            guide.learn(population, scorer)
        observe(population)


def _first_population(
    toolbox: base.Toolbox, size: int, start: Sequence[Individual], scorer: Scorer
) -> list[Individual]:
    starters = [member for individual in start for member in scorer.evaluate([adopted(toolbox, individual)])]
    until = search_clock() + _SHARE_FOR_MAKING * (scorer.deadline - search_clock())
    population = starters + random_individuals(toolbox, max(0, size - len(starters)), until)
    for individual in population:
        del individual.fitness.values
    if scorer.guide:
        scorer.guide.learn(population, scorer)
    population = scorer.score(population) or list(scorer.hall)
    if scorer.guide:
        scorer.guide.learn(population, scorer)
    return population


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
    state.is_noisy, state.lessons = scorer.is_noisy, scorer.guide and scorer.guide.remember()
    values = sorted(individual.fitness.values[0] for individual in population)
    violation = getattr(best, "violation", 0.0) + getattr(best.values, "tolerated", 0.0)
    entry = generation, state.evaluations, state.seconds, best.values[0], values[len(values) // 2], violation
    points = feasible_points(scorer.hall) if len(best.weights) > 1 else None
    note(state.log, state.fronts, dict(zip(LOGGED, entry, strict=True)), points)
    return Status(generation, state.seconds, generation - state.last_gain, best, state.evaluations)
