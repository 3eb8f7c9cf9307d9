"""A study's tables and tests."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from deap_supply.errors import InputError, unknown
from deap_supply.solving.parallel.workers import Record
from deap_supply.study import statistics
from deap_supply.study.runs import COLUMNS, frame_columns, runs_table, sign_of, with_added_objectives
from deap_supply.study.store import FORMAT, LATEST_FORMAT
from deap_supply.tables.sheet import to_rows
from deap_supply.version import __version__

LEVEL = 0.05


class Friedman(NamedTuple):
    """Each contender's mean rank over the instances. The test needs two instances and three contenders."""

    ranks: pd.Series[float]
    statistic: float
    p: float


@dataclass(frozen=True, repr=False)
class Analysis:
    """The runs of instances × contenders × seeds, and what follows from them.

    `design` says what was to be run, and `records` has what each run gave, by its key.
    """

    design: Mapping[str, Any]
    records: Mapping[str, Record]

    def __post_init__(self) -> None:
        object.__setattr__(self, "design", with_added_objectives(self.design, self.records))

    @cached_property
    def runs(self) -> pd.DataFrame:
        """A row for each run. `value` is the objective, or a front's hypervolume.

        `gap` is to the instance's `bound`, and where it has none, to its best run.
        """
        return runs_table(self.design, self.records)

    @property
    def format(self) -> int:
        return LATEST_FORMAT if any("objectives" in record for record in self.records.values()) else FORMAT

    @property
    def missing(self) -> int:
        """How many runs have not been done."""
        return len(self.design["trials"]) - len(self.runs)

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A row for each instance and contender. Values and gaps are of the feasible runs; all else is of all runs."""
        rows, measures = [], list(self.runs.columns[len(COLUMNS) :])
        for (instance, contender), runs in self.runs.groupby(["instance", "contender"], sort=False):
            good, sign = runs[runs["feasible"]], sign_of(self.design["instances"][instance])
            values = good["value"]
            rows.append(
                {"instance": instance, "contender": contender, "runs": len(runs), "feasible": runs["feasible"].mean()}
                | {"best": sign * (sign * values).min(), "mean": values.mean(), "median": values.median()}
                | {"worst": sign * (sign * values).max(), "deviation": values.std(), "gap": good["gap"].mean()}
                | {name: runs[name].mean() for name in ("rank", "violation", "seconds", "evaluations", *measures)}
                | {"errors": int(runs["error"].notna().sum())}
            )
        return pd.DataFrame(rows, columns=None if rows else ["instance", "contender", "runs", "feasible"])

    @cached_property
    def tests(self) -> pd.DataFrame:
        """Mann-Whitney on the ranks, for each instance and pair, with Holm's correction over all rows.

        `effect` is the chance that a run of `one` beats a run of `other`. `better` is set where `p_holm` < 0.05.
        """
        rows = [
            (instance, one, other, *statistics.mann_whitney(first["rank"], second["rank"]))
            for instance, runs in self.runs.groupby("instance", sort=False)
            for (one, first), (other, second) in combinations(runs.groupby("contender", sort=False), 2)
        ]
        frame = pd.DataFrame(rows, columns=["instance", "one", "other", "effect", "p"])
        frame["p_holm"] = statistics.holm(frame["p"])
        frame["better"] = frame["one"].where(frame["effect"] > 0.5, frame["other"]).where(frame["p_holm"] < LEVEL)
        return frame

    @cached_property
    def friedman(self) -> Friedman:
        """Contenders are ranked on each instance by the mean rank of their runs."""
        scores = self.runs.groupby(["instance", "contender"], sort=False)["rank"].mean().unstack(sort=False).dropna()
        if scores.empty:
            return Friedman(pd.Series(dtype=float, name="mean rank"), np.nan, np.nan)
        ranks, test = statistics.friedman(scores.to_numpy())
        return Friedman(pd.Series(ranks, scores.columns, name="mean rank").sort_values(), *test)

    def welch(self, one: str, other: str, of: str = "value", alternative: str = "two-sided") -> pd.DataFrame:
        """Welch's t-test on a column of `runs`, for each instance. With "less", that `one`'s mean is the smaller.

        No run is dropped: an infeasible one counts with its value, and one that failed makes the answer NaN.
        """
        for kind, name, known in (
            ("contender", one, self.design["contenders"]),
            ("contender", other, self.design["contenders"]),
            ("column", of, self.runs.select_dtypes("number").columns),
            ("alternative", alternative, ("two-sided", "less", "greater")),
        ):
            if name not in known:
                raise InputError(f"welch: {unknown(kind, name, known)}")
        rows = {}
        for instance, runs in self.runs.groupby("instance", sort=False):
            first, second = (runs.loc[runs["contender"] == name, of] for name in (one, other))
            rows[instance] = (first.mean(), second.mean(), *statistics.welch(first, second, alternative))
        return pd.DataFrame.from_dict(rows, "index", columns=["one", "other", "t", "p"]).rename_axis("instance")

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The tables of the saved workbook."""
        ranks = self.friedman.ranks.rename_axis("contender").rename("mean_rank").reset_index()
        ranks = ranks.assign(statistic=self.friedman.statistic, p=self.friedman.p)
        return {"summary": self.summary, "tests": self.tests, "friedman": ranks, "runs": self.runs}

    def to_dict(self) -> dict[str, Any]:
        """The JSON form, which `load_study` reads."""
        tables = {name: to_rows(frame_columns(frame)) for name, frame in self.tables.items()}
        return {"format": self.format, "release": __version__, **tables, **self.design, "records": dict(self.records)}
