"""Simulated annealing under any rules, for a model that brings its own moves.

Constraints are priced by the augmented Lagrangian method, which keeps the landscape smooth along their boundaries. A
last descent under exact penalties then removes what is left of the violations.
"""

import random
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import TypeAlias

import numpy as np

from deap_supply.evolution.deadline import is_out_of_time
from deap_supply.evolution.kernels import Records
from deap_supply.evolution.seeding import kernel_seed
from deap_supply.rules.scope import PlanRows, Scope
from deap_supply.rules.search.checking import check_ledger, is_checking
from deap_supply.rules.search.compiling import compile_rules, copy_of
from deap_supply.rules.search.layout import COST, Ledger
from deap_supply.rules.search.ledger import cost_of, price, violation_of
from deap_supply.rules.search.walks import WALK, update_multipliers
from deap_supply.rules.search.weights import drawn_weights
from deap_supply.rules.tree import Rule
from deap_supply.tables import Floats

# A model's kernel that tries a number of moves on some genes: (genes, ledger, walk, sizes, moves, seed). It first puts
# the genes' rows in the ledger, and returns the model's own cost, to be minimised.
Walk: TypeAlias = Callable[[Floats, Ledger, Records, Floats, int, int], float]

_ROUNDS, _DESCENTS = 24, 8
_PROBES = 300
_COOLING, _STEEPENING = 0.75, 1.2  # in each round


def move_sizes(ledger: Ledger, walk: Callable[[Records, Floats, int, int], float]) -> tuple[float, Floats]:
    """By how much a typical move changes the cost, and each rule's value. No move is taken."""
    state, sizes = np.zeros(1, WALK), np.zeros((len(ledger.rules) + 1, 2))
    state["is_probing"] = True
    walk(state, sizes, _PROBES, kernel_seed())
    steps = sizes[:-1, 0] / sizes[:-1, 1].clip(1)
    return float(np.exp(sizes[-1, 0] / max(sizes[-1, 1], 1))), np.where(steps == 0, 1.0, steps)


def anneal(
    ledger: Ledger,
    walk: Callable[[Records, Floats, int, int], float],
    moves: int,
    heat: float,
    cooling: float = _COOLING,
) -> float:
    """Run a walk that has its genes and its ledger already, and return the model's own cost at the end.

    The ledger has its weights. Its groups' `shift` may hold first guesses of their Lagrange multipliers.
    """
    state, rules = np.zeros(1, WALK), ledger.rules
    sizes, (typical, steps) = np.zeros((len(rules) + 1, 2)), move_sizes(ledger, walk)
    is_cost, curvatures = rules["sense"] == COST, 10 ** random.uniform(0, 2) * typical / steps**2
    rules["penalty"] = np.where(is_cost, 1e4 * typical, 0.0)  # a cost is violated only by having no value
    rules["curvature"] = np.where(is_cost, 0.0, curvatures)
    ledger.groups["shift"] /= curvatures[ledger.groups["rule"]]
    for number in range(_ROUNDS):
        state["temperature"] = heat * typical * cooling**number
        update_multipliers(ledger, _STEEPENING)
        walk(state, sizes, moves // _ROUNDS, kernel_seed())
        if is_out_of_time():
            break

    multipliers = np.zeros(len(rules))
    np.maximum.at(multipliers, ledger.groups["rule"], np.abs(ledger.groups["shift"]))
    rules["penalty"] += 1.2 * multipliers * rules["curvature"] + 0.1 * typical / steps
    rules["curvature"], state["temperature"], state["is_exact"] = 0.0, 0.0, True
    update_multipliers(ledger, 1.0)
    for _ in range(_DESCENTS):
        own = walk(state, sizes, moves // _ROUNDS, kernel_seed())
        if not rules["violation"].any():
            break
        rules["penalty"][rules["broken"] > 0] *= 4
    return own


class Annealer:
    """The model's own constraints come among the `rules`, so that one mechanism prices them all."""

    def __init__(
        self, rules: Sequence[Rule], scope: Scope, slots: Mapping[str, int], objective: str, open_rows: int = 0
    ) -> None:
        self.rules, self.scope, self.objective = rules, scope, objective
        self._empty = compile_rules(self.rules, self.scope, slots, open_rows)

    def improve(
        self, genes: Floats, walk: Walk, moves: int, heat: float, rows_of: Callable[[Floats], PlanRows]
    ) -> None:
        """Anneal for about so many moves, from a temperature of `heat` typical moves. The genes never get worse."""
        ledger, trial = copy_of(self._empty), genes.copy()
        run, still = partial(walk, trial, ledger), (np.zeros(1, WALK), np.zeros((len(self.rules) + 1, 2)), 0, 0)
        own = run(*still)
        self._weigh(ledger, own)
        start = violation_of(ledger), own + cost_of(ledger)
        own = anneal(ledger, run, moves, heat)
        end = violation_of(ledger), own + cost_of(ledger)
        if is_checking():
            check_ledger(ledger, self.rules, self.scope, rows_of(trial))
        if end < start:
            genes[:] = trial

    def _weigh(self, ledger: Ledger, own_cost: float) -> None:
        totals: dict[str, float] = {}
        for rule, cost in zip(self.rules, ledger.rules["cost"].tolist(), strict=True):
            totals[rule.objective] = totals.get(rule.objective, 0.0) + cost
        ledger.rules["weight"] = drawn_weights(self.rules, [self.objective], own_cost, totals)
        price(ledger)
