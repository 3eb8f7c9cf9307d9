"""What a study's summary says, whichever way it is then shown."""

from collections.abc import Callable
from math import isnan
from typing import Any

import pandas as pd

from deap_supply.core.wording import counted, headline, label, number
from deap_supply.report.summary import Block, Summary, block
from deap_supply.study.analysis import Analysis
from deap_supply.study.runs import COLUMNS, common_corner, frame_columns, is_front

_MOST_ROWS = 60


def value_name(about: dict[str, Any]) -> str:
    return "hypervolume" if is_front(about) else label(next(iter(about["objectives"])))


def summarise(study: Analysis, most: int = _MOST_ROWS) -> Summary:
    design, runs = study.design, study.runs
    counts = {
        "instance": len(design["instances"]),
        "contender": len(design["contenders"]),
        "seed": runs["seed"].nunique(),
    }
    title = "Study: " + " × ".join(counted(count, name) for name, count in counts.items())
    budget = [f"{value:,g} {'s' if name == 'time_limit' else name}" for name, value in design["budget"].items()]
    facts = [
        ("value", ", ".join(dict.fromkeys(map(value_name, design["instances"].values())))),
        ("budget", " or ".join(budget) + " for each run" if budget else "none, so each method ran to its own limit"),
        *_corners(study),
    ]
    if design["budget"].keys() - {"time_limit"} and any(
        about.get("is_milp") for about in design["contenders"].values()
    ):
        facts.append(("milp", "keeps only to a time limit"))
    if study.missing:
        facts.append(("missing", f"{study.missing:,} runs; the same call or command does them"))
    blocks = [summary_block(study, most), *_error_blocks(study, most)] if len(runs) else []
    if len(study.tests) and counts["seed"] > 1:
        forms = {"effect": "{:.2f}".format, "p": _chance, "p_holm": _chance}
        blocks.append(
            _formatted(
                "Mann-Whitney tests; the effect is the chance that one beats the other", study.tests, forms, most
            )
        )
    if len(design["instances"]) > 1 < len(study.friedman.ranks):
        test = "" if isnan(study.friedman.p) else f" (p = {_chance(study.friedman.p)})"
        ranks = study.tables["friedman"][["contender", "mean_rank"]]
        blocks.append(_formatted(f"Friedman ranks{test}", ranks, {"mean_rank": "{:.2f}".format}, most))
    return Summary(title, facts, blocks)


def summary_block(study: Analysis, most: int) -> Block:
    frame, measures = study.summary, list(study.runs.columns[len(COLUMNS) :])
    names = ["instance", "contender", "feasible", "best", "mean", "deviation", "gap"]
    names += [*["violation"] * bool((frame["violation"] > 0).any()), "seconds", *measures]
    forms: dict[str, Callable[[float], str]] = {"best": headline, "mean": headline, "feasible": "{:.0%}".format}
    forms |= {"gap": "{:.3%}".format, "seconds": "{:,.2f}".format}
    forms |= dict.fromkeys(("deviation", "violation", *measures), lambda value: number(round(value, 9), 2))
    has_bound = study.runs["bound"].notna()
    reference = (
        "the bound" if has_bound.all() else "the bound, or else the best run" if has_bound.any() else "the best run"
    )
    return _formatted(
        f"summary; values are of the feasible runs, and gaps are to {reference}", frame[names], forms, most
    )


def _corners(study: Analysis) -> list[tuple[str, str]]:
    fronts = [name for name, about in study.design["instances"].items() if is_front(about)]
    corners = {name: common_corner(study.design, study.records, name) for name in fronts}
    return [("corner", f"{name}: {'; '.join(map(headline, corner))}") for name, corner in corners.items() if corner]


def _error_blocks(study: Analysis, most: int) -> list[Block]:
    counts = study.runs.groupby(["instance", "contender", "error"], sort=False).size().rename("runs").reset_index()
    return [block("errors", frame_columns(counts), most)] if len(counts) else []


def _chance(p: float) -> str:
    return f"{p:.3f}" if p >= 0.001 else f"{p:.1e}"


def _formatted(title: str, frame: pd.DataFrame, forms: dict[str, Any], most: int) -> Block:
    columns = frame_columns(frame[:most])
    texts = [["" if cell is None else forms.get(name, str)(cell) for cell in cells] for name, cells in columns.items()]
    rows = [list(row) for row in zip(*texts, strict=True)]
    return Block(title, list(map(label, columns)), rows, [name in forms for name in columns], max(0, len(frame) - most))
