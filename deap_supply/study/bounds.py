"""One bound for each instance of a study, to which its runs' gaps are measured."""

from collections.abc import Mapping, Sequence
from typing import Any

from deap_supply.core import Problem, registry
from deap_supply.exact.soundness import SLACK
from deap_supply.solving.bounding import bound_on
from deap_supply.solving.parallel.workers import Record
from deap_supply.tables.columns import plain


def add_bounds(
    design: dict[str, Any], problems: Mapping[str, Problem], records: Mapping[str, Record], seconds: float
) -> None:
    """Bound each instance with one objective, unless it has had as long for that before."""
    for name, about in design["instances"].items():
        runs = [records[key] for instance, *_, key in design["trials"] if instance == name]
        is_wanted = len(about["objectives"]) == 1 and seconds > about.get("bound_time", 0)
        if is_wanted and _can_be_bounded(runs):
            bound = bound_on(registry.find(about["model"]), problems[name], seconds)
            about |= {"bound": None if bound is None else plain(bound), "bound_time": seconds}


def keep_bounds(design: Mapping[str, Any], old: Mapping[str, Any]) -> None:
    """Take over the bounds of the instances that have not changed since a study was saved."""
    for name, about in design["instances"].items():
        if (saved := old["instances"].get(name, {})).get("identity") == about["identity"]:
            about |= {key: saved[key] for key in ("bound", "bound_time") if key in saved}


def tightest_bound(about: Mapping[str, Any], runs: Sequence[Record], sign: float) -> float | None:
    """The instance's own or that of a `milp` run. None if it does not hold for all runs, or if a run refutes it."""
    bounds = [sign * each["bound"] for each in (about, *runs) if each.get("bound") is not None]
    if not bounds or len(about["objectives"]) > 1 or not _can_be_bounded(runs):
        return None
    feasible = [run for run in runs if run.get("feasible") and run["value"] is not None]
    if any(max(bounds) - sign * run["value"] > SLACK * (run["gap_base"] or 1.0) for run in feasible):
        return None
    return float(sign * min([max(bounds), *(sign * run["value"] for run in feasible)]))


def _can_be_bounded(runs: Sequence[Record]) -> bool:
    return any(run.get("feasible") for run in runs) and not any(run.get("is_changed") for run in runs)
