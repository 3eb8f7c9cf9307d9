"""From a study's records to its table of runs."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from deap_supply.core.problem import NO_GAP
from deap_supply.errors import InputError, shown
from deap_supply.evolution.measures import corner_of, dominated_volume
from deap_supply.solving.parallel.workers import Record
from deap_supply.study import statistics
from deap_supply.study.bounds import tightest_bound
from deap_supply.tables.columns import plain
from deap_supply.tables.sheet import Columns

KEYS = ["instance", "contender", "seed"]
COLUMNS = [
    *KEYS,
    "feasible",
    "value",
    "gap",
    "rank",
    "violation",
    "bound",
    "seconds",
    "evaluations",
    "stopped_by",
    "error",
]
_SUMMARY_COLUMNS = ("runs", "best", "mean", "median", "worst", "deviation", "errors")
_NUMBERS = ["value", "gap", "rank", "violation", "bound", "seconds", "evaluations"]


def is_front(about: Mapping[str, Any]) -> bool:
    return len(about["objectives"]) > 1


def sign_of(about: Mapping[str, Any]) -> float:
    """1 where a smaller value is better. A front's value is its hypervolume."""
    return 1.0 if list(about["objectives"].values()) == ["min"] else -1.0


def with_added_objectives(design: Mapping[str, Any], records: Mapping[str, Record]) -> dict[str, Any]:
    """The design, in which each instance has the objectives of its runs. A toolbox may have added some."""
    instances = dict(design["instances"])
    for name, *_, key in design["trials"]:
        if len(found := records.get(key, {}).get("objectives", ())) > len(instances[name]["objectives"]):
            about = instances[name] | {"objectives": found}
            instances[name] = {"own_objectives": instances[name]["objectives"]} | about
    return {**design, "instances": instances}


def comparable(about: Mapping[str, Any], record: Record) -> Record:
    """A run with other objectives than the rest cannot be ranked among them."""
    own = record.get("objectives", about.get("own_objectives", about["objectives"]))
    if "error" in record or list(own.items()) == list(about["objectives"].items()):
        return record
    return {"error": f"its objectives are {', '.join(own)}, and those of other runs {', '.join(about['objectives'])}"}


def runs_table(design: Mapping[str, Any], records: Mapping[str, Record]) -> pd.DataFrame:
    rows = []
    for instance, about in design["instances"].items():
        own = [
            dict(zip(KEYS, names, strict=True)) | comparable(about, records[key])
            for *names, key in design["trials"]
            if names[0] == instance and key in records
        ]
        corner = common_corner(design, records, instance) if is_front(about) else None
        bound = tightest_bound(about, own, sign_of(about))
        rows += _judged(_with_hypervolumes(own, about, corner) if is_front(about) else own, sign_of(about), bound)
    measured = [{_own_name(name): value for name, value in row.get("measures", {}).items()} for row in rows]
    measures = dict.fromkeys(name for each in measured for name in each)
    cells = [{name: row.get(name) for name in COLUMNS} | each for row, each in zip(rows, measured, strict=True)]
    frame = pd.DataFrame(cells, columns=[*COLUMNS, *measures])
    return frame.astype(dict.fromkeys([*_NUMBERS, *measures], float) | {"feasible": bool})


def _own_name(measure: str) -> str:
    return f"measured_{measure}" if measure in (*COLUMNS, *_SUMMARY_COLUMNS) else measure


def common_corner(design: Mapping[str, Any], records: Mapping[str, Record], instance: str) -> list[float] | None:
    """The user's, or else that of all the instance's fronts together; in a sweep, of all fronts."""
    about, keys = (
        design["instances"][instance],
        [key for name, *_, key in design["trials"] if name == instance or design["swept"]],
    )
    points = [point for key in keys if key in records for point in comparable(about, records[key]).get("points") or ()]
    if about.get("corner") and len(about["corner"]) != len(about["objectives"]):
        raise InputError(f"corner: {shown(about['corner'])} needs a value for each of {', '.join(about['objectives'])}")
    maximised = [sense == "max" for sense in about["objectives"].values()]
    return about.get("corner") or (corner_of(np.array(points, dtype=float), maximised).tolist() if points else None)


def _with_hypervolumes(rows: list[Record], about: Mapping[str, Any], corner: list[float] | None) -> list[Record]:
    maximised = [sense == "max" for sense in about["objectives"].values()]
    volumes = [
        dominated_volume(np.array(row.get("points") or (), dtype=float), corner or (), maximised) for row in rows
    ]
    return [
        row | {"value": None if "error" in row else volume, "gap_base": max(volumes)}
        for row, volume in zip(rows, volumes, strict=True)
    ]


def _judged(rows: list[Record], sign: float, bound: float | None) -> list[Record]:
    """Feasible runs rank by their value, then infeasible ones by their violation, and last those that failed.

    Gaps are to the bound, and without one to the best run. All are shares of one base, that of the best run.
    """

    def standing(row: Record) -> tuple[int, float]:
        if "error" in row:
            return 2, 0.0
        amount = row["value" if row["feasible"] else "violation"]
        return int(not row["feasible"]), np.inf if amount is None else sign * amount if row["feasible"] else amount

    standings = [standing(row) for row in rows]
    best = min(zip(standings, range(len(rows)), strict=True), default=((2, 0.0), 0))
    base = rows[best[1]].get("gap_base") if rows else None
    reference, noise = (best[0][1], 0.0) if bound is None else (sign * bound, NO_GAP)

    def gap(value: float) -> float:
        share = (value - reference) / (base or 1.0)
        return share if share > noise else 0.0

    return [
        {"feasible": False} | row | {"rank": rank, "gap": None if group else gap(value), "bound": bound}
        for row, (group, value), rank in zip(rows, standings, statistics.ranks(standings), strict=True)
    ]


def frame_columns(frame: pd.DataFrame) -> Columns:
    return {str(name): [None if pd.isna(cell) else plain(cell) for cell in frame[name]] for name in frame.columns}
