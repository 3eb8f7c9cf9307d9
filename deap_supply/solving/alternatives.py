"""The best plans of a run that really differ."""

import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain
from numbers import Integral, Real
from operator import attrgetter
from typing import Any, TypeAlias

import numpy as np

from deap_supply.core import Plan, Problem, Solution
from deap_supply.core.scopes import AMOUNTS
from deap_supply.errors import InputError, InputWarning, shown
from deap_supply.evolution import Individual
from deap_supply.evolution.individuals import content_of
from deap_supply.evolution.own.noise import with_means
from deap_supply.evolution.seeding import seeded
from deap_supply.rules.scope import Rows
from deap_supply.solving.own_terms import Reader

Amounts: TypeAlias = dict[str, Counter[Any]]

_MOST_KEPT = 300


class Archive:
    """Individuals that are decoded only if someone asks. With `draws`, their fitness is noisy and is drawn anew."""

    def __init__(self, reader: Reader | None, individuals: Iterable[Individual], draws: int) -> None:
        ranked = sorted(individuals, key=attrgetter("fitness.wvalues"), reverse=True)
        self.reader, self.draws = reader, draws
        self.individuals = list({content_of(each): each for each in ranked[:_MOST_KEPT]}.values())

    def __reduce__(self) -> tuple[Any, ...]:
        return Archive, (None, (), 0)  # a toolbox may hold lambdas, and a result must be picklable

    def __deepcopy__(self, memo: object) -> "Archive":
        return self

    def solutions(self, is_wanted: Callable[[Any], bool]) -> Iterator[Solution]:
        """Best first, of those whose plan is wanted."""
        for individual in self.individuals:
            assert self.reader is not None
            plan = self.reader.toolbox.decode(individual)
            if is_wanted(plan if isinstance(plan, Plan) else self.reader.problem.check(plan).plan):
                with seeded(0):
                    judged = with_means(self.reader.toolbox, [individual], self.draws)[0] if self.draws else individual
                yield self.reader.solution(judged, self.reader.problem.check(plan))


def different_plans(
    problem: Problem, best: Solution, front: Sequence[Solution], archive: Archive | None, k: int, difference: float
) -> list[Solution]:
    if not isinstance(k, Integral) or k < 1:
        raise InputError(f"alternatives: k is {shown(k)}, but must be a whole number of at least 1")
    if not (isinstance(difference, Real) and 0 < difference <= 1):
        raise InputError(f"alternatives: difference is {shown(difference)}, but must be above 0 and at most 1")
    chosen, amounts = [best], [_amounts(problem, best.plan)]

    def is_new(plan: Any) -> bool:
        own = _amounts(problem, plan)
        return all(_difference(own, other) >= difference for other in amounts)

    others = chain((each for each in front if is_new(each.plan)), archive.solutions(is_new) if archive else ())
    while len(chosen) < k and (solution := next(others, None)):
        if solution.feasible:
            chosen.append(solution)
            amounts.append(_amounts(problem, solution.plan))
    if len(chosen) < k:
        has_others = len(front) > 1 or (archive and archive.reader)
        reason = "try a smaller difference, or a longer run" if has_others else "only a search in this process has more"
        warnings.warn(f"only {len(chosen)} of {k} plans differ by {difference:.3g} or more; {reason}", InputWarning, 3)
    return [best, *sorted(chosen[1:], key=lambda each: problem.worse_by(each.value, 0.0))]


def _amounts(problem: Problem, plan: Any) -> Amounts:
    """For each table, how much of each row the plan has. A route's number is no part of a row."""
    seen = problem.rule_rows(plan)
    numbers = {name: Counter({name: abs(value)}) for name, value in seen.numbers.items()}
    return numbers | {name: _by_row(problem, rows) for name, rows in seen.tables.items() if rows.keys or rows.values}


def _by_row(problem: Problem, rows: Rows) -> Counter[Any]:
    keys = [names.tolist() for key, names in rows.keys.items() if not problem.scope.is_open(key)]
    size = next((rows.values[name] for name in AMOUNTS if name in rows.values), None)
    if size is None and len(keys) == len(rows.keys):
        keys += [values.tolist() for values in rows.values.values()]
    amounts: Counter[Any] = Counter()
    for *row, amount in zip(*keys, np.ones(rows.size) if size is None else size, strict=True):
        amounts[tuple(row)] += amount
    return amounts


def _difference(one: Amounts, other: Amounts) -> float:
    """The Bray-Curtis dissimilarity, from 0 to 1, as a mean over the tables."""
    pairs = [(one[name], other[name]) for name in one if one[name].total() + other[name].total()]
    return float(np.mean([((a - b).total() + (b - a).total()) / (a.total() + b.total()) for a, b in pairs] or [0]))
