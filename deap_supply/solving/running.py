"""Running a method on a problem, auditing its answer, and bounding it."""

import secrets
import warnings
from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import Any

from deap import base

from deap_supply.core import Problem, registry
from deap_supply.core.door import views
from deap_supply.core.model import MILP, Provenance, operators_of
from deap_supply.core.ruled_toolbox import with_rules
from deap_supply.errors import InputError, InputWarning, shown
from deap_supply.evolution import Settings
from deap_supply.evolution.checkpoint import Checkpoint
from deap_supply.evolution.own.genes import own_genes
from deap_supply.evolution.own.penalties import with_penalties_as_constraints
from deap_supply.evolution.scoring import described
from deap_supply.evolution.seeding import seeded
from deap_supply.evolution.stopping import INTERRUPTED
from deap_supply.solving.alternatives import Archive
from deap_supply.solving.bounding import MILP_SECONDS, bound_seconds, bounded, programmed
from deap_supply.solving.own_terms import Reader, further_objectives, own_terms
from deap_supply.solving.parallel.islands import Islands
from deap_supply.solving.parallel.workers import process_count
from deap_supply.solving.result import Result
from deap_supply.solving.search import Search
from deap_supply.solving.starts import Begun, Start, check_genes, fingerprint_of, individuals_for, read_starts
from deap_supply.tables.formats.files import check_writable

_PART_OF_A_RUN = ("population", "crossover_rate", "mutation_rate", "climb")  # its limits may change when it goes on


def solve(
    problem: Problem,
    method: str | None = None,
    *,
    toolbox: base.Toolbox | None = None,
    seed: int | None = None,
    time_limit: float | None = None,
    generations: int | None = None,
    evaluations: int | None = None,
    stall: int | None = None,
    target: float | None = None,
    population: int | None = None,
    crossover_rate: float | None = None,
    mutation_rate: float | None = None,
    bound: bool = True,
    bound_time: float | None = None,
    progress: bool | None = None,
    start: Start | Sequence[Start] | None = None,
    checkpoint: str | PathLike[str] | None = None,
    jobs: int = 1,
    scheduler: Any = None,
) -> Result:
    """Search for the best plan, audit it, and bound how far from the optimum it can be.

    method: "tuned" (the default), "paper", "milp", or another that the model has.
    toolbox: one to run in place of the method's own, edited as you like.
    seed: fixes the run. Without one, a new one is drawn; `result.seed` has it.
    time_limit, generations, evaluations, stall: the run ends at the first of those given, or else at the method's own.
    target: also end once a feasible plan is this good.
    population, crossover_rate, mutation_rate: override `toolbox.settings`.
    bound: whether to prove a bound on the first objective. There is none when `evaluate` was changed.
    bound_time: the most seconds that the bound may take after the search; 5 by default.
    progress: whether to show a bar; by default, only in a terminal or a notebook.
    start: a plan, result, file or individual to start from, or a list of them. The answer is never worse.
    checkpoint: a file in which the run is saved as it goes. If it is there, the run goes on from it.
    jobs: how many islands to run, each a population in a process of its own; -1 is one for each core.
    scheduler: the address or the `Client` of a Dask cluster on which to run the islands.

    Ctrl-C returns the best plan so far.
    """
    if not isinstance(problem, Problem):
        raise TypeError(f"solve needs a problem, as deap_supply.load(...) gives, not {shown(problem)}")
    if isinstance(method, base.Toolbox):
        raise TypeError("the second argument of solve names a method; give a toolbox as solve(problem, toolbox=...)")
    if seed is not None and not isinstance(seed, Integral):
        raise InputError(f"seed: {shown(seed)} is not a whole number")
    saved = _checkpoint(Path(checkpoint), problem, method) if checkpoint else None
    seed = saved.seed if saved and seed is None else seed
    seed = secrets.randbelow(1_000_000) if seed is None else int(seed)
    model = registry.find(problem.model)
    starts = read_starts(problem, start)
    choices = {
        "generations": generations,
        "evaluations": evaluations,
        "stall": stall,
        "target": target,
        "population": population,
        "crossover_rate": crossover_rate,
        "mutation_rate": mutation_rate,
    }
    jobs = process_count(jobs)
    options = {name: value for name, value in (choices | {"time_limit": time_limit}).items() if value is not None}
    options |= ({} if bound else {"bound": False}) | ({"start": True} if starts else {})
    options |= {"jobs": jobs} if jobs > 1 else {}
    options |= {} if bound_time is None else {"bound_time": bound_time}
    for_the_bound = bound_seconds(bound_time)
    with views().exact_bar(progress):
        problem.prepare()
    if method == MILP and model.milp and toolbox is None:
        others = choices | {"bound_time": bound_time, "jobs": options.get("jobs")}
        if unused := [name for name, value in others.items() if value is not None]:
            warnings.warn(f"the method {MILP!r} does not use {', '.join(unused)}", InputWarning, stacklevel=2)
        seconds = Settings(time_limit=time_limit).time_limit or MILP_SECONDS
        return replace(
            programmed(model, problem, seed, seconds, [each.start for each in starts], progress), options=options
        )

    if toolbox is None:
        toolbox = model.toolbox(problem, method)
    provenance = _provenance(problem, method, toolbox)
    toolbox = with_penalties_as_constraints(with_rules(toolbox, problem))
    settings = getattr(toolbox, "settings", Settings()).overridden(time_limit=time_limit, **choices)
    search = Search(problem, toolbox, provenance, settings)
    result = replace(_evolved(search, seed, starts, progress, saved, jobs, scheduler), options=options)
    if bound and not result.own_objective and result.stopped_by != INTERRUPTED:
        return bounded(model, result, for_the_bound, progress)
    return result


def _checkpoint(path: Path, problem: Problem, method: str | None) -> Checkpoint:
    if method == MILP:
        raise InputError(f"{path}: the method {MILP!r} cannot go on from a checkpoint")
    if path.is_dir():
        raise InputError(f"{path}: a checkpoint is a file, but this is a folder")
    check_writable(path, [problem.source] if problem.source else [])
    return Checkpoint(path)


def _provenance(problem: Problem, method: str | None, toolbox: base.Toolbox) -> Provenance | None:
    provenance: Provenance | None = getattr(toolbox, "provenance", None)
    if provenance and provenance.problem != problem:
        raise InputError("the toolbox was made for another problem; make a new one from this problem")
    if provenance and method not in (None, provenance.method):
        raise InputError(f"the method is {method!r}, but the toolbox was made for {provenance.method!r}")
    return provenance


def _set_up(toolbox: base.Toolbox, provenance: Provenance | None) -> dict[str, object]:
    """What the user chose in a toolbox. Our own operators are left out, so that a later release can go on."""
    operators = operators_of(toolbox)
    edits = provenance.edits(toolbox) if provenance else sorted(operators)
    options = provenance.options if provenance else {}
    words = {name: described(value) if callable(value) else str(value) for name, value in options.items()}
    chosen = {f"operator {name}": described(operators[name]) for name in edits if name in operators}
    return {"edits": edits, "options": words, **chosen}


def _evolved(
    search: Search,
    seed: int,
    starts: list[Begun],
    progress: bool | None,
    checkpoint: Checkpoint | None,
    jobs: int,
    scheduler: Any,
) -> Result:
    problem, toolbox, provenance, settings = search.problem, search.toolbox, search.provenance, search.settings
    method = provenance.method if provenance else "custom"
    if checkpoint:
        what: dict[str, object] = {
            "model": problem.model,
            "problem": problem.fingerprint(),
            "method": method,
            "seed": seed,
            "jobs": jobs,
        }
        what |= {name: getattr(settings, name) for name in _PART_OF_A_RUN}
        checkpoint.belongs_to(what | _set_up(toolbox, provenance), [fingerprint_of(each.start) for each in starts])
    if provenance and (own_genes(toolbox) or "individual" not in search.edits):
        check_genes(toolbox, [each.start for each in starts])
    with seeded(seed), views().progress_bar(settings, progress) as watch:
        starters = individuals_for(toolbox, starts)
        if jobs == 1 and scheduler is None:
            run = search.run(starters, watch, checkpoint)
        else:
            run = Islands(search, seed, jobs, checkpoint).run(starters, watch, scheduler)
        run = search.with_estimates(run, jobs) if run.is_noisy else run
        added = further_objectives(problem, toolbox, run.hall[0])
        reader = Reader(problem, copy(toolbox), own_terms(toolbox, provenance) if search.own_objective else None, added)
        audited = [problem.check(toolbox.decode(individual)) for individual in run.hall]
        solutions = list(map(reader.solution, run.hall, audited))
    known = {violation.constraint for solution in audited for violation in solution.violations}
    unaudited = [name for each in solutions for name, *_ in each.violations if name not in known]
    return Result(
        problem=problem,
        method=method,
        seed=seed,
        solutions=solutions,
        seconds=run.seconds,
        stopped_by=run.stopped_by,
        evaluations=run.evaluations,
        logbook=run.logbook,
        settings=settings,
        edits=search.edits,
        own_objective=search.own_objective,
        added_objectives=added,
        own_terms=tuple(dict.fromkeys([*(reader.terms or ()), *added, *unaudited])),
        archive=Archive(reader, [*run.population, *run.earlier], solutions[0].draws),
    )
