"""Running instances × contenders × seeds."""

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from numbers import Integral
from pathlib import Path
from typing import Any, TypeAlias, TypedDict, Unpack

from deap_supply.core import Problem, registry
from deap_supply.core.model import MILP
from deap_supply.errors import InputError, InputWarning, shown
from deap_supply.evolution import Settings
from deap_supply.report.progress import bar
from deap_supply.solving.bounding import bound_seconds
from deap_supply.solving.loading import EXAMPLE, load
from deap_supply.solving.parallel.workers import LOST, Record, extra, process_count
from deap_supply.study import workers
from deap_supply.study.bounds import add_bounds
from deap_supply.study.contenders import Entries, contenders_of, identities
from deap_supply.study.exports import save_all
from deap_supply.study.identity import identity
from deap_supply.study.store import Store
from deap_supply.study.study import Study
from deap_supply.study.trials import Measure, Trial
from deap_supply.tables.columns import plain
from deap_supply.tables.formats.files import PathLike
from deap_supply.tables.labels import tidy

Source: TypeAlias = Problem | PathLike
Sources: TypeAlias = Source | Iterable[Source] | Mapping[str, Source]

_BUDGETS = ("time_limit", "evaluations", "generations")


class Options(TypedDict, total=False):
    """What `compare`, `sweep` and `tune` all take.

    time_limit, evaluations, generations: the budget of each run. With none, each method runs to its own limit.
    bound_time: the seconds for each instance's bound, to which gaps are measured; 5 by default, and 0 for none.
    jobs: how many processes work on this machine; -1 is one for each core.
    scheduler: a Dask scheduler's address, or a `Client`, to work there.
    out: a folder in which each run is saved as it ends. Called again, the study does only what is missing there.
    retry: whether runs that raised an error count as missing.
    measure: a function from a result to a dict of further numbers, which become columns.
    corner: for fronts, the point up to which hypervolume is measured; by default, that of all fronts together.
    progress: whether to show a bar; by default, only in a terminal or a notebook.
    """

    time_limit: float | None
    evaluations: int | None
    generations: int | None
    bound_time: float | None
    jobs: int
    scheduler: Any
    out: PathLike | None
    retry: bool
    measure: Measure | None
    corner: Sequence[float] | None
    progress: bool | None


@dataclass(frozen=True)
class Instance:
    """With a `fault`, its runs are recorded as failed. `at` is the value of a swept parameter."""

    problem: Problem
    fault: str | None = None
    at: object = None


def compare(
    instances: Sources, contenders: Entries, runs: int | Iterable[int] = 10, **options: Unpack[Options]
) -> Study:
    """Run every contender on every instance with every seed.

    instances: a problem or a source for `load`, a list of them, or a dict of them by name.
    contenders: likewise; each is a method, a method with settings, as "paper:population=50" or ("paper", {...}), or a
        function from a problem to a toolbox.
    runs: how many seeds, from 1; or the seeds.
    options: see `Options`.

    A run that raises is recorded with its error. Ctrl-C returns the runs so far.
    """
    return run_study(instances_of(instances), contenders, runs, options)


def sweep(
    problem: Source,
    parameter: str,
    values: Iterable[object],
    contenders: Entries = "tuned",
    runs: int | Iterable[int] = 1,
    **options: Unpack[Options],
) -> Study:
    """`compare` on a problem with each value of one parameter. A value that makes it impossible is recorded so."""
    (base,), name = instances_of(problem).values(), tidy(parameter)
    instances = {}
    for value in map(plain, values):
        try:
            changed = base.problem.replace(**{name: value})
            instances[f"{name}={value}"] = Instance(changed, at=plain(getattr(changed.parameters, name, value)))
        except InputError as error:
            instances[f"{name}={value}"] = Instance(base.problem, f"InputError: {error.faults[0]}", _as_number(value))
    faults = [each.fault for each in instances.values() if each.fault]
    if faults and len(faults) == len(instances):
        raise InputError(faults[0].removeprefix("InputError: "))
    return run_study(instances, contenders, runs, options, name)


def instances_of(sources: Sources) -> dict[str, Instance]:
    if isinstance(sources, Mapping):
        return {str(name): Instance(_problem(source)) for name, source in sources.items()}
    given = [sources] if isinstance(sources, Problem | str | os.PathLike) else list(sources)
    problems = list(map(_problem, given))
    names = [(problem.source_name or problem.model).removeprefix(EXAMPLE).removesuffix(".json") for problem in problems]
    # Files of one name from several folders, or several versions of one problem.
    names = [
        f"{name} ({names[: at + 1].count(name)})" if names.count(name) > 1 else name for at, name in enumerate(names)
    ]
    return dict(zip(names, map(Instance, problems), strict=True))


def run_study(
    instances: Mapping[str, Instance], entries: Entries, runs: int | Iterable[int], options: Options, swept: str = ""
) -> Study:
    if strangers := options.keys() - Options.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {min(strangers)!r}")
    design, trials, records = _designed(instances, entries, _seeds(runs), options)
    design["swept"], for_a_bound = swept, bound_seconds(options.get("bound_time"))
    store = Store(Path(out)) if (out := options.get("out")) else None
    if options.get("scheduler") is not None:
        extra("distributed", "cluster")
    if store:
        store.open(design, [each.problem.source for each in instances.values() if each.problem.source])
        stored = {key: record for key in trials if (record := store.record(key)) is not None}
        records |= {key: record for key, record in stored.items() if not (options.get("retry") and "error" in record)}
    _work([trial for key, trial in trials.items() if key not in records], records, store, options)
    with suppress(KeyboardInterrupt):
        if records.keys() >= trials.keys():
            add_bounds(design, {name: each.problem for name, each in instances.items()}, records, for_a_bound)
    study = Study(design, records)
    if store and len(study.runs):
        with store.going_on():
            store.keep_design(design)
            save_all(study, store.folder)
    if len(errors := study.runs["error"].dropna()):
        warnings.warn(f"{len(errors):,} of {len(study.runs):,} runs failed, as with {errors.iloc[0]}", InputWarning, 3)
    return study


def _designed(
    instances: Mapping[str, Instance], entries: Entries, seeds: list[int], options: Options
) -> tuple[dict[str, Any], dict[str, Trial], dict[str, Record]]:
    """The design, the trials by their keys, and the records of those that cannot be run."""
    if not instances:
        raise InputError("a study needs an instance")
    limits = Settings().overridden(**{name: options.get(name) for name in _BUDGETS})
    budget = {name: plain(getattr(limits, name)) for name in _BUDGETS if options.get(name) is not None}
    contenders, measure = contenders_of(entries), options.get("measure")
    digests = identities(contenders)
    design: dict[str, Any] = {
        "instances": {name: _about(each, options.get("corner")) for name, each in instances.items()},
        "contenders": {
            each.name: {"identity": digests[each.name], "is_milp": each.method == MILP} for each in contenders
        },
        "budget": budget,
        "measure": identity(measure),
        "trials": [],
    }
    trials, records = dict[str, Trial](), dict[str, Record]()
    for name, instance in instances.items():
        model = registry.find(instance.problem.model)
        for contender in contenders:
            contender.check(model)
            trial = Trial("", model, instance.problem, contender, 0, budget, measure, bool(options.get("out")))
            what = design["instances"][name]["identity"], design["contenders"][contender.name]["identity"]
            for seed in seeds:
                key = identity((*what, seed, budget, design["measure"]))
                design["trials"].append([name, contender.name, seed, key])
                trials[key] = replace(trial, key=key, seed=seed)
                records |= {key: {"error": instance.fault}} if instance.fault else {}
    return design, trials, records


def _about(instance: Instance, corner: Sequence[float] | None) -> dict[str, Any]:
    problem, model = instance.problem, registry.find(instance.problem.model)  # a user's own model may be edited too
    if corner is not None and 1 < len(problem.objectives) > len(corner):
        raise InputError(f"corner: {shown(corner)} needs a value for each of {', '.join(problem.objectives)}")
    return {
        "identity": identity((problem.model, problem, instance.fault, type(problem), model.toolboxes)),
        "model": problem.model,
        "objectives": problem.objectives,
        "corner": None if corner is None else list(map(float, corner)),
        "at": instance.at,
    }


def _work(trials: Sequence[Trial], records: dict[str, Record], store: Store | None, options: Options) -> None:
    jobs = process_count(options.get("jobs", 1))
    with bar(options.get("progress")) as draw, suppress(KeyboardInterrupt):
        for trial in trials:
            with suppress(InputError):  # each of its runs will record that
                trial.problem.prepare()
        if trials and options.get("scheduler") is not None:
            outcomes = workers.on_cluster(trials, options["scheduler"])
        else:
            outcomes = workers.here(trials) if options.get("jobs", 1) == 1 else workers.in_processes(trials, jobs)
        with closing(outcomes):
            for done, (trial, record) in enumerate(outcomes, 1):
                if store and LOST not in record:
                    with store.going_on():
                        store.keep(trial.key, record)
                records[trial.key] = record
                if draw:
                    draw(done / len(trials), f"{done:,} of {len(trials):,} runs")


def _as_number(value: Any) -> object:
    with suppress(TypeError, ValueError):
        return plain(float(value))
    return value


def _problem(source: Source) -> Problem:
    return source if isinstance(source, Problem) else load(source)


def _seeds(runs: int | Iterable[int]) -> list[int]:
    given = range(1, int(runs) + 1) if isinstance(runs, Integral) else runs
    seeds = list(given) if isinstance(given, Iterable) else []
    if not seeds or not all(isinstance(seed, Integral) for seed in seeds):
        raise InputError(f"runs: {shown(runs)} must be a whole number of at least 1, or a list of seeds")
    return list(dict.fromkeys(map(int, seeds)))
