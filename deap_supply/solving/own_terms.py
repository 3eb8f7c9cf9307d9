"""The constraints, costs and objectives that a user's functions add, which no audit can work out."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from deap import base

from deap_supply.core import Problem, Solution, Violation
from deap_supply.core.model import Provenance, operators_of
from deap_supply.evolution import Individual, Score
from deap_supply.evolution.objectives import Sense, added_objectives
from deap_supply.evolution.own.genes import own_genes
from deap_supply.evolution.scoring import term_names

_WHOLE_PLAN = "plan"  # a function does not tell where a constraint is broken
_UNEXPLAINED = "changed_evaluate"


def own_terms(toolbox: base.Toolbox, provenance: Provenance | None) -> tuple[str, ...]:
    """The names that the user's decorators gave."""

    def names(operators: Mapping[str, Any]) -> list[str]:
        return [term for name, each in operators.items() if name.endswith("evaluate") for term in term_names(each)]

    given, ours = names(operators_of(toolbox)), names(provenance.operators) if provenance else []
    return tuple(name for name in dict.fromkeys(given) if given.count(name) > ours.count(name))


def further_objectives(problem: Problem, toolbox: base.Toolbox, individual: Individual) -> dict[str, Sense]:
    """Those that a fitness has beyond the problem's. One not from `add_objective` is named by its place."""
    names = [name for name in added_objectives(toolbox) if name not in problem.objectives]
    weights = individual.fitness.weights[len(problem.objectives) :]
    unnamed = [f"objective_{len(problem.objectives) + at + 1}" for at in range(len(weights) - len(names))]
    return {name: "max" if weight > 0 else "min" for name, weight in zip(unnamed + names, weights, strict=False)}


@dataclass(frozen=True)
class Reader:
    """From an evaluated individual to its solution. `terms` is None where `evaluate` is the model's own."""

    problem: Problem
    toolbox: base.Toolbox
    terms: Collection[str] | None
    added: Collection[str]

    def solution(self, individual: Individual, audited: Solution) -> Solution:
        genes = {name: each.labelled(individual) for name, each in own_genes(self.toolbox).items()}
        audited = replace(audited, own_genes=genes)
        return (
            audited if self.terms is None else as_evaluated(self.problem, audited, individual, self.terms, self.added)
        )


def as_evaluated(
    problem: Problem, audited: Solution, individual: Individual, terms: Collection[str], added: Iterable[str]
) -> Solution:
    """The model's audit, with the objectives, the constraints and the extra costs of the user's `evaluate`."""
    score = Score.of(individual.fitness.values, like=individual.fitness.values)
    seen = {violation.constraint for violation in audited.violations}
    broken = [Violation(name, _WHOLE_PLAN, amount) for name, amount in score.violations if name not in seen]
    costs = [(name, cost) for name, cost in score.extra_costs if name in terms or name not in audited.cost_parts]
    objectives = dict(zip([*audited.objectives, *added], map(float, score), strict=False))
    parts = _parts(problem, audited, costs, score[0])
    audited = replace(audited, objectives=objectives, violations=(*audited.violations, *broken), cost_parts=parts)
    if len(draws := getattr(individual.fitness.values, "draws", ())) < 2:
        return audited
    errors = np.std(draws, axis=0, ddof=1) / np.sqrt(len(draws))
    return replace(audited, standard_errors=dict(zip(objectives, errors.tolist(), strict=False)), draws=len(draws))


def saved_terms(facts: Mapping[str, Any], audited: Solution) -> tuple[str, ...]:
    """The user's terms in a saved result. One that does not list them shows them in its violations and costs."""
    if not facts.get("own_objective") or "own_terms" in facts:
        return tuple(facts.get("own_terms", ()))
    saved = facts["solutions"][facts.get("chosen", 0)]
    broken = [each["constraint"] for each in saved.get("violations", ()) if each["where"] == _WHOLE_PLAN]
    costs = [name for name in saved.get("cost_parts", ()) if name not in (*audited.cost_parts, _UNEXPLAINED)]
    return tuple(dict.fromkeys([*broken, *costs]))


def as_saved(
    problem: Problem,
    audited: Solution,
    saved: Mapping[str, Any],
    terms: Collection[str],
    added: Iterable[str],
    is_unchanged: bool,
) -> Solution:
    """A new audit with the user's terms as they were saved. After a change, the model's own terms are the new ones."""
    seen = {violation.constraint for violation in audited.violations}
    broken = [
        Violation(str(each["constraint"]), _WHOLE_PLAN, _number(each["amount"]))
        for each in saved.get("violations", ())
        if each["where"] == _WHOLE_PLAN
        and each["constraint"] not in seen
        and (is_unchanged or each["constraint"] in terms)
    ]
    kept = [name for name in (*audited.objectives, *added) if name in saved["objectives"]]
    objectives = {name: _number(saved["objectives"][name]) for name in kept}
    parts = {name: _number(cost) for name, cost in saved.get("cost_parts", {}).items()}
    if not is_unchanged:
        costs = [(name, cost) for name, cost in parts.items() if name in terms and name not in audited.cost_parts]
        objectives |= {name: value for name, value in audited.objectives.items() if name in objectives}
        objectives[kept[0]] += problem.worse_by(sum(cost for _, cost in costs), 0.0)
        parts = _parts(problem, audited, costs, objectives[kept[0]])
    elif "cost_parts" not in saved:  # a workbook has only the chosen plan's
        parts = _parts(problem, audited, [], objectives[kept[0]])
    errors = {name: _number(error) for name, error in saved.get("standard_errors", {}).items()}
    audited = replace(audited, standard_errors=errors, draws=int(saved.get("draws", 0)))
    return replace(audited, objectives=objectives, violations=(*audited.violations, *broken), cost_parts=parts)


def _parts(problem: Problem, audited: Solution, costs: list[tuple[str, float]], value: float) -> dict[str, float]:
    """The audit's cost parts, the extra costs, and whatever else it takes to add up to the value."""
    parts = dict(audited.cost_parts)
    for name, cost in costs:
        parts[name] = parts.get(name, 0.0) + cost
    unexplained = problem.worse_by(value, audited.value) - sum(cost for _, cost in costs)
    if parts and abs(unexplained) > 1e-9 * abs(audited.value):
        parts[_UNEXPLAINED] = unexplained
    return parts


def _number(saved: Any) -> float:
    """JSON has no infinity, so it is saved as null."""
    return float("inf") if saved is None else float(saved)
