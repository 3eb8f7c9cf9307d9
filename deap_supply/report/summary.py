"""What a summary says, whichever way it is then shown."""

from collections.abc import Mapping, Sequence
from math import isfinite
from typing import NamedTuple

from deap_supply.core.solution import FIXED, OWN_GENES, Solution
from deap_supply.core.wording import counted, headline, label, number
from deap_supply.errors import listed
from deap_supply.evolution.measures import well_spread
from deap_supply.report.gaps import bound_facts
from deap_supply.rules.rulebook import SUMMARY as RULES
from deap_supply.solving.front import Front
from deap_supply.solving.result import Result
from deap_supply.tables.formats.book import PARAMETERS
from deap_supply.tables.formats.memory import name_value_columns
from deap_supply.tables.reading import NOT_USED, as_columns, worth_telling
from deap_supply.tables.sheet import Columns

MOST_ROWS = 20
READING = "how the data was read"
_POINTS_SHOWN = 7


class Block(NamedTuple):
    """A table with every cell as text, cut to a length that can be read."""

    title: str
    header: list[str]
    rows: list[list[str]]
    numeric: list[bool]
    rows_left_out: int


class Summary(NamedTuple):
    title: str
    facts: list[tuple[str, str]]
    blocks: list[Block]
    feasible: bool = True


def block(title: str, columns: Columns, most: int = MOST_ROWS) -> Block:
    length = len(next(iter(columns.values())))
    texts = [_texts(values[:most], mixed=name == "value") for name, values in columns.items()]
    if list(columns) == ["name", "value"]:
        texts[0] = [label(name) for name in texts[0]]
    numeric = [not any(isinstance(value, str) for value in values[:most]) for values in columns.values()]
    rows = [list(row) for row in zip(*texts, strict=True)]
    return Block(label(title), [label(name) for name in columns], rows, numeric, max(0, length - most))


def summarise_solution(solution: Solution, most: int | None = None) -> Summary:
    """With `most`, every table, and that many rows of each."""
    facts = [(label(name), headline(value)) for name, value in solution.objectives.items()]
    if solution.draws:
        errors = " and ".join(
            f"{number(error, 2)} in {label(name)}" for name, error in solution.standard_errors.items()
        )
        facts.append(("noise", f"the mean of {solution.draws:,} fresh draws; the standard error is {errors}"))
    broken = len(solution.violations)
    facts.append(("feasible", f"NO: {counted(broken, 'violation')}" if broken else "yes"))
    sheets = solution.plan_sheets()
    sheets.pop(PARAMETERS, None)
    shown = {RULES: sheets[RULES]} if RULES in solution.details else {}
    shown |= {
        name: sheets[name] for name in (*solution.main_tables, *(sheets if most or not solution.main_tables else ()))
    }
    shown |= {OWN_GENES: sheets[OWN_GENES]} if solution.own_genes else {}
    if others := [label(name) for name, columns in sheets.items() if name not in shown and any(columns.values())]:
        facts.append(("more tables", ", ".join(others)))
    decisions = solution.plan.parameters.to_dict() | solution.figures
    blocks = [block("violations", solution.audit_sheets()["violations"], most or MOST_ROWS)] if broken else []
    blocks += [block("plan", name_value_columns(decisions))] if decisions else []
    blocks += [block(name, columns, most or MOST_ROWS) for name, columns in shown.items() if any(columns.values())]
    blocks += [_cost_block(solution.cost_parts)] if solution.cost_parts else []
    return Summary(f"{solution.plan.model}: audit of a plan", facts, blocks, solution.feasible)


def summarise_audit(shown: Solution, solutions: Sequence[Solution]) -> Summary:
    """One plan out of all that a file holds: the chosen one, or one that is not feasible."""
    summary, broken = summarise_solution(shown), sum(not solution.feasible for solution in solutions)
    verdict = f"{broken:,} not feasible, as is this one" if broken else "all feasible; this is the chosen one"
    front = [("front", f"{len(solutions):,} plans audited: {verdict}")] if len(solutions) > 1 else []
    return summary._replace(facts=summary.facts + front)


def summarise_front(front: Front, most: int | None = None) -> Summary:
    """The chosen plan, after a few points from end to end."""
    chosen, count = summarise_solution(front.solutions[front.chosen], most), len(front.solutions)
    if not chosen.feasible:
        return chosen
    rows = sorted({*well_spread(front.points, _POINTS_SHOWN), front.chosen})
    cells = [[f"{row + 1}", *map(headline, front.points[row]), "chosen" * (row == front.chosen)] for row in rows]
    header = ["plan", *map(label, front.objectives), ""]
    points = Block(f"front: {len(rows)} of {count:,} plans", header, cells, [*[True] * (len(header) - 1), False], 0)
    measures = front.measures()._asdict()
    facts = [("chosen", f"plan {front.chosen + 1}, {front.choice}"), *chosen.facts]
    if broken := sum(not solution.feasible for solution in front.solutions):
        facts.append(("note", f"{broken:,} other plans of the front are not feasible"))
    blocks = [points, block("measures of the front", name_value_columns(measures)), *chosen.blocks]
    return Summary(f"{front.problem.model}: audit of {count:,} plans", facts, blocks)


def summarise_result(result: Result, most: int | None = None) -> Summary:
    best = summarise_front(result.front, most) if result.front else summarise_solution(result.best, most)
    method = result.method + (f" (edited: {', '.join(result.edits)})" if result.edits else "")
    title = f"{result.problem.model}: {method}" + (f", seed {result.seed}" if result.settings else "")
    facts = [
        *best.facts,
        *unchecked_facts(result.not_checked_again),
        *bound_facts(result),
        ("search", _effort(result)),
    ]
    notes = worth_telling(result.problem.reading)
    if unused := [note.found for note in notes if note.read_as == NOT_USED]:
        facts.append((NOT_USED, listed(unused)))
    blocks = best.blocks + ([block(READING, as_columns(notes), max(most or 0, 5 * MOST_ROWS))] if notes else [])
    title = title if best.feasible else f"{title}: no feasible plan found"
    return best._replace(title=title, facts=facts, blocks=blocks)


def unchecked_facts(names: Sequence[str]) -> list[tuple[str, str]]:
    return [("not checked again", f"{'; '.join(names)} (given in Python, so kept as saved)")] if names else []


def _effort(result: Result) -> str:
    work = f"{result.seconds:,.2f} s"
    if result.settings:
        generations = result.logbook[-1]["gen"] if result.logbook else 0
        work = f"{counted(result.evaluations, 'evaluation')} in {counted(generations, 'generation')}, {work}"
    return f"{work}; ended: {result.stopped_by}"


def _cost_block(parts: Mapping[str, float]) -> Block:
    moving = {name: cost for name, cost in parts.items() if name != FIXED}
    total = sum(moving.values())
    has_shares = isfinite(total) and total > 0
    money = f"{{:,.{len(number(total, 2).partition('.')[2])}f}}".format  # the total's decimals, so that all line up
    rows = [[label(name), money(cost), f"{cost / total:.1%}" if has_shares else ""] for name, cost in moving.items()]
    rows.append(["all that decisions can move" if FIXED in parts else "all", money(total), "100.0%" * has_shares])
    if FIXED in parts:
        rows.append(["fixed: the same for every plan", money(parts[FIXED]), ""])
    return Block("cost", ["part", "cost", "share"], rows, [False, True, True], 0)


def _texts(values: list[object], mixed: bool) -> list[str]:
    """One column's cells. Its numbers line up, unless they are `mixed` things that only share the column."""
    values = [float(f"{value:.12g}") if isinstance(value, float) else value for value in values]  # less float errors
    any_fraction = any(isinstance(value, float) and value % 1 for value in values)
    column_largest = max((abs(value) for value in values if isinstance(value, int | float)), default=0)

    def text(value: object) -> str:
        if isinstance(value, bool):
            return str(value).lower()
        if not isinstance(value, int | float):
            return "" if value is None else str(value)
        if value % 1 == 0 and (mixed or not any_fraction):
            return f"{value:,.0f}"
        largest = abs(value) if mixed else column_largest
        return f"{value:,.{2 if largest > 1 else len(number(largest, 4).partition('.')[2])}f}"

    return [text(value) for value in values]
