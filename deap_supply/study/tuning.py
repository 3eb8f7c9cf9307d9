"""Tuning an algorithm's settings with Optuna, and judging the winner on seeds that it has not seen."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Unpack

import numpy as np
import pandas as pd

from deap_supply.core import registry
from deap_supply.errors import InputError, shown
from deap_supply.report.html import summary_html
from deap_supply.report.summary import Summary
from deap_supply.report.terminal import summary_text
from deap_supply.solving.parallel.workers import extra
from deap_supply.study.comparing import Options, Sources, instances_of, run_study
from deap_supply.study.contenders import Build, Entries, contenders_of
from deap_supply.study.study import Study
from deap_supply.study.views import summarise
from deap_supply.tables.formats.files import check_writable

DEFAULT, FOUND = "default", "found"
_NO_PLAN = 1.0  # the loss of a run without a feasible plan, where a gap of 1% is 0.01


@dataclass(frozen=True, repr=False)
class Tuning:
    """The best `settings`, a row for each of the `trials`, and the `study` of them against the default on new seeds."""

    settings: dict[str, Any]
    trials: pd.DataFrame
    study: Study

    def _summary(self) -> Summary:
        summary, found = summarise(self.study), ", ".join(f"{name}={value!r}" for name, value in self.settings.items())
        title = f"Tuning: the best of {len(self.trials):,} trials against the default, on new seeds"
        return summary._replace(title=title, facts=[(FOUND, found), *summary.facts])

    def __repr__(self) -> str:
        return summary_text(self._summary())

    def _repr_html_(self) -> str:
        return summary_html(self._summary())


def tune(
    instances: Sources,
    method: str | Build,
    space: Mapping[str, tuple[float, float] | list[Any]],
    trials: int = 30,
    runs: int = 3,
    test_runs: int = 10,
    seed: int = 1,
    **options: Unpack[Options],
) -> Tuning:
    """Search a method's settings on the seeds 1 to `runs`, and compare the best with the default on the next ones.

    space: for each setting a list of choices, or a range as (low, high); that is of whole numbers if both are and the
        setting is no rate.
    seed: fixes Optuna's choices.
    options: as for `compare`. A budget is needed, or the slowest settings would win.
    """
    optuna = extra("optuna", "tune")
    if all(options.get(name) is None for name in ("time_limit", "evaluations")) or trials < 1:
        raise InputError("tune needs a time_limit or a number of evaluations for each run, and at least one trial")
    problems, out = instances_of(instances), options.get("out")
    ranges = {name: _range(optuna.distributions, name, values) for name, values in space.items()}
    if min(runs, test_runs) < 1:
        raise InputError(f"runs and test_runs must be at least 1, not {runs} and {test_runs}")
    for contender in (contenders_of((method, {name: value}))[0] for name in space for value in space[name]):
        for instance in problems.values():
            contender.check(registry.find(instance.problem.model))
    if out:
        check_writable(Path(out), [])

    def judged(contenders: Entries, seeds: range, folder: str) -> Study:
        if out:
            Path(out).mkdir(exist_ok=True)
        own: Options = {**options, "out": Path(out, folder) if out else None}
        study = run_study(problems, contenders, seeds, own | {"bound_time": 0})
        if study.missing:
            raise KeyboardInterrupt
        return study

    errors: list[Any] = []
    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    try:
        search = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed))
        default = judged({DEFAULT: method}, range(1, runs + 1), DEFAULT)
        for number in range(1, trials + 1):
            trial = search.ask(ranges)
            tried = judged({FOUND: (method, trial.params)}, range(1, runs + 1), f"trial-{number}")
            search.tell(trial, _loss(tried, default))
            errors += tried.runs["error"].tolist()
    finally:
        optuna.logging.set_verbosity(verbosity)
    if not any(map(pd.isna, errors)):
        raise InputError(f"every run of every trial failed, as with {errors[0]}")
    table = pd.DataFrame([trial.params | {"loss": trial.value} for trial in search.trials])
    return Tuning(
        search.best_params,
        table,
        judged({DEFAULT: method, FOUND: (method, search.best_params)}, range(runs + 1, runs + test_runs + 1), "test"),
    )


def _range(distributions: Any, name: str, values: object) -> Any:
    if isinstance(values, list) and values:
        return distributions.CategoricalDistribution(values)
    if isinstance(values, tuple) and len(values) == 2 and all(isinstance(end, int | float) for end in values):
        kind = (
            distributions.IntDistribution
            if all(isinstance(end, int) for end in values) and not name.endswith("rate")
            else distributions.FloatDistribution
        )
        low, high = sorted(values)
        return kind(low, high, log=low > 0 and high >= 10 * low)
    raise InputError(f"space, {name}: {shown(values)} is neither a range, (low, high), nor a list of choices")


def _loss(tried: Study, default: Study) -> float:
    """The mean gap less the default's, with the two judged together."""
    design = {**tried.design, "trials": [*default.design["trials"], *tried.design["trials"]]}
    runs = Study(design, {**default.records, **tried.records}).runs
    losses = runs["gap"].fillna(_NO_PLAN + np.tanh(np.log1p(runs["violation"]) / 10).fillna(1.0))
    return float(losses[runs["contender"] == FOUND].mean() - losses[runs["contender"] == DEFAULT].mean())
