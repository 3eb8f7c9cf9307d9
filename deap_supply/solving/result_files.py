"""What a saved result holds, as JSON and as sheets, and reading that back."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

from deap_supply.core import Problem
from deap_supply.core.plan import FRONT
from deap_supply.core.solution import OWN_GENES
from deap_supply.errors import InputError
from deap_supply.solving.outcome import Outcome
from deap_supply.tables.columns import is_blank, plain, plain_values
from deap_supply.tables.formats.book import PARAMETERS
from deap_supply.tables.formats.files import JSON, format_of, read_book, reading
from deap_supply.tables.formats.json_file import read_json
from deap_supply.tables.formats.memory import name_value_columns
from deap_supply.tables.reading import as_columns, worth_telling
from deap_supply.tables.sheet import Columns, Grid, filled, to_rows
from deap_supply.version import __version__

SUMMARY, READING, RUN, LOGBOOK = "summary", "reading", "run", "logbook"


def sheet_names(problem: Problem) -> list[str]:
    """All that a result of this problem may have."""
    plan_tables = [PARAMETERS, *problem.plan_type.table_types(), *problem.detail_tables, OWN_GENES]
    fronts = [FRONT, *(f"{FRONT}_{name}" for name in plan_tables)]
    return [SUMMARY, *plan_tables, "cost_parts", "violations", *fronts, READING, RUN, LOGBOOK]


def document(result: Outcome) -> dict[str, Any]:
    solutions = [solution.to_dict() for solution in result.solutions]
    reading = {name: to_rows(columns) for name, columns in _reading(result).items()}
    return _headline(result) | _run(result) | reading | {"solutions": solutions, LOGBOOK: _logbook(result)}


def sheets(result: Outcome) -> dict[str, Columns]:
    best = result.best
    errors = {f"{name}_standard_error": error for name, error in best.standard_errors.items()}
    summary = best.objectives | errors | {"feasible": best.feasible} | _headline(result) | best.figures
    # Each value is JSON, so that a workbook keeps all that a .json file does.
    run = {name: json.dumps(value, ensure_ascii=False) for name, value in _run(result).items()}
    tables = {SUMMARY: name_value_columns(plain_values(summary))}
    parameters = name_value_columns(_stamp(result) | best.plan.parameters.to_dict())
    tables |= best.plan_sheets() | {PARAMETERS: parameters} | best.audit_sheets()
    tables |= result.front.sheets() if result.front else {}
    return tables | _reading(result) | {RUN: name_value_columns(run), LOGBOOK: _logbook(result)}


def read_facts(path: Path) -> dict[str, Any]:
    """A saved result's JSON keys. From a workbook or a folder, `solutions` have no plans, and few have their audit."""
    if format_of(path) == JSON:
        with reading(path):
            facts = read_json(path)
        if "solutions" not in facts:
            raise InputError(f"{path}: this is not a saved result; it has no 'solutions'")
        return facts
    grids = {name: grid for name, grid in read_book(path).sheets.items() if isinstance(grid, Grid)}
    if SUMMARY not in grids:
        raise InputError(f"{path}: this is not a saved result; it has no table {SUMMARY!r}")
    named = [_columns(grids.get(name)) for name in (SUMMARY, RUN)]
    facts = {
        name: cell for each in named for name, cell in zip(each.get("name", ()), each.get("value", ()), strict=False)
    }
    parts, broken, logbook, front = (_columns(grids.get(name)) for name in ("cost_parts", "violations", LOGBOOK, FRONT))
    audit = {
        "cost_parts": dict(zip(parts.get("part", ()), parts.get("cost", ()), strict=True)),
        "violations": [dict(zip(broken, row, strict=True)) for row in zip(*broken.values(), strict=True)],
    }
    rows = [dict(zip(front, row, strict=True)) for row in zip(*front.values(), strict=True)] or [facts]
    rows.sort(key=lambda row: row.get("plan", 0))  # the user may have sorted the sheet
    if front and "chosen" not in facts:  # format 1 may say this in the front's sheet alone
        facts["chosen"] = next((at for at, row in enumerate(rows) if row.get("chosen") is True), 0)
    solutions: list[dict[str, Any]] = [
        {"objectives": row} | (audit if at == facts.get("chosen", 0) else {}) for at, row in enumerate(rows)
    ]
    for solution, errors in zip(solutions, facts.get("noise") or (), strict=False):
        solution |= errors
    for name, own in ((f"{FRONT}_{OWN_GENES}", None), (OWN_GENES, facts.get("chosen", 0) + 1)):
        genes = _columns(grids.get(name), texts=("genes", "label"))
        for row in (dict(zip(genes, cells, strict=True)) for cells in zip(*genes.values(), strict=True)):
            solution = solutions[int(own or row["plan"]) - 1]
            solution.setdefault(OWN_GENES, {}).setdefault(row["genes"], {})[row["label"]] = row["value"]
    return facts | {"solutions": solutions, LOGBOOK: logbook}


def _stamp(result: Outcome) -> dict[str, Any]:
    """Format 1 unless the result has something that a reader of format 1 would drop."""
    needed = [each.format_needed() for each in (result.problem, *(solution.plan for solution in result.solutions))]
    is_newer = result.added_objectives or result.best.own_genes or result.best.draws
    return result.problem.stamp() | {"format": max(*needed, 2 if is_newer else 1)}


def _headline(result: Outcome) -> dict[str, Any]:
    front = result.front
    return _stamp(result) | {
        "method": result.method,
        "seed": result.seed,
        "evaluations": result.evaluations,
        "seconds": round(result.seconds, 4),
        "stopped_by": result.stopped_by,
        "bound": plain(result.bound),
        "gap": result.gap,
        "optimal": result.optimal,
        **({"choice": front.choice} | front.measures()._asdict() if front else {}),
        "release": __version__,
    }


def _run(result: Outcome) -> dict[str, Any]:
    problem = result.problem
    noise = [{"standard_errors": plain_values(each.standard_errors), "draws": each.draws} for each in result.solutions]
    return {
        **({"chosen": result.front.chosen, "limits": dict(result.limits)} if result.front else {}),
        "source": problem.source_name,
        "overrides": plain_values(problem.overrides),
        **({"names": dict(problem.names)} if problem.names else {}),
        "parameters": problem.parameters.to_dict(),
        "options": plain_values(result.options),
        "settings": plain_values(asdict(result.settings)) if result.settings else None,
        "edits": list(result.edits),
        "own_objective": result.own_objective,
        **({"own_terms": list(result.own_terms)} if result.own_objective else {}),
        **({"added_objectives": dict(result.added_objectives)} if result.added_objectives else {}),
        **({"noise": noise} if result.best.draws else {}),
        "proved_infeasible": result.proved_infeasible,
        **{name: list(each) for name, each in (("bound_notes", result.bound_notes), ("clash", result.clash)) if each},
        "problem_fingerprint": problem.fingerprint(),
        "plan_fingerprint": result.best.plan.fingerprint(),
    }


def _reading(result: Outcome) -> dict[str, Columns]:
    notes = worth_telling(result.problem.reading)
    return {READING: as_columns(notes)} if notes else {}


def _logbook(result: Outcome) -> Columns:
    names = result.logbook.header or ["gen"]
    return {name: [plain(entry.get(name)) for entry in result.logbook] for name in names}


def _columns(grid: Grid | None, texts: tuple[str, ...] = ()) -> Columns:
    """A user's titles and remarks have one cell each."""
    header, *rows = [row for row in (grid.rows if grid else ()) if len(filled(row)) > 1] or [()]
    return {
        str(name): [
            None if at >= len(row) else str(plain(row[at])) if name in texts else _parsed(row[at]) for row in rows
        ]
        for at, name in enumerate(header)
    }


def _parsed(cell: object) -> Any:
    try:
        return None if is_blank(cell) else json.loads(cell) if isinstance(cell, str) else cell
    except (ValueError, RecursionError):
        return cell
