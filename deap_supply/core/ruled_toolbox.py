"""Putting a problem's rules on a toolbox's `evaluate`, so that any algorithm obeys them."""

import warnings
from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import partial
from math import isclose
from typing import Any

from deap import base

from deap_supply.core.problem import Problem
from deap_supply.errors import InputWarning
from deap_supply.evolution import Score
from deap_supply.evolution.objectives import added_objectives, make_room_for
from deap_supply.evolution.scoring import Evaluate, layers
from deap_supply.evolution.seeding import seeded
from deap_supply.rules.rulebook import Rulebook
from deap_supply.rules.tree import Rule


def apply_rules(toolbox: base.Toolbox, problem: Problem) -> None:
    """Decorate `evaluate` with the problem's rules, unless it has them. A model's own toolboxes come with them."""
    if problem.rulebook and not _has_rules(toolbox):
        _decorate(toolbox, problem, problem.rulebook.rules)


def with_rules(toolbox: base.Toolbox, problem: Problem) -> base.Toolbox:
    """The toolbox, or a copy that has the rules if it was built by hand or its `evaluate` was registered anew.

    An `evaluate` of the user's may have the rules' costs in it already. They are added only where it plainly has not.
    """
    if not problem.rulebook or _has_rules(toolbox):
        return toolbox
    with seeded(0):
        individual = toolbox.individual()
        value, plan = toolbox.evaluate(individual)[0], toolbox.decode(individual)
    is_plain, is_charged = (isclose(value, audit(plan).value, rel_tol=1e-9) for audit in (problem.audit, problem.check))
    rules = problem.rulebook.rules
    unsure = [] if is_plain else [rule for rule in rules if not (rule.is_constraint or _is_new(problem, rule))]
    if unsure and not is_charged:
        message = f"evaluate is your own, so the cost {unsure[0].name!r} counts only if it includes it"
        warnings.warn(f"{message}; apply_rules(toolbox, problem) adds the rules' costs", InputWarning, stacklevel=3)
    toolbox = copy(toolbox)
    if hasattr(toolbox, "inner"):
        toolbox.inner = copy(toolbox.inner)
    _decorate(toolbox, problem, [rule for rule in rules if rule not in unsure])
    return toolbox


def _decorate(toolbox: base.Toolbox, problem: Problem, rules: Sequence[Rule]) -> None:
    assert problem.rulebook is not None
    if hasattr(toolbox, "inner") and not _has_rules(toolbox.inner):  # the inner level needs them to choose well
        inner = replace(problem.rulebook, rules=[rule for rule in rules if not _is_new(problem, rule)])
        toolbox.inner.decorate("evaluate", partial(_Ruled, problem, inner, toolbox.inner.decode, ()))
        rules = [rule for rule in rules if _is_new(problem, rule)]
    for name in problem.new_objectives:
        if name not in added_objectives(toolbox):
            make_room_for(toolbox, name)
    own = replace(problem.rulebook, rules=rules)
    toolbox.decorate("evaluate", partial(_Ruled, problem, own, toolbox.decode, problem.new_objectives))


def _is_new(problem: Problem, rule: Rule) -> bool:
    return rule.objective in problem.new_objectives


def _has_rules(toolbox: base.Toolbox) -> bool:
    return any(isinstance(layer, _Ruled) for layer in layers(toolbox.evaluate))


@dataclass(frozen=True, slots=True)
class _Ruled:
    """One decorator for all rules, so that an individual is decoded once."""

    problem: Problem
    rulebook: Rulebook
    decode: Callable[[Any], Any]
    new_objectives: tuple[str, ...]
    func: Evaluate

    def __call__(self, *args: Any, **keywords: Any) -> Sequence[float]:
        values = self.func(*args, **keywords)
        if not self.rulebook.rules:
            return values
        problem, plan = self.problem, self.decode(args[-1])
        verdict = self.rulebook.judge(problem.rule_rows(plan))
        costs, own = verdict.costs(), len(type(problem).objectives)
        changes = problem.changes_by(plan, costs)
        changed = [
            value + changes.get(name, 0.0) for name, value in zip(problem.objectives, values[:own], strict=False)
        ]
        further = values[own + len(self.new_objectives) :]
        score = Score.of((*changed, *(costs[name] for name in self.new_objectives), *further), like=values)
        amounts = ((each.rule.name, float(each.violation.sum())) for each in verdict.evaluations)
        score.violations += tuple(each for each in amounts if each[1] and each not in score.violations)
        return score
