"""Simulated annealing under any rules, for a model that brings its own moves.

Constraints are priced by the augmented Lagrangian method, which keeps the landscape smooth along their boundaries. A
last descent under exact penalties then removes what is left of the violations.
"""

import random
from collections.abc import Callable, Mapping, Sequence
from typing import TypeAlias

import numpy as np

from deap_supply.evolution.deadline import is_out_of_time
from deap_supply.evolution.kernels import Records
from deap_supply.evolution.seeding import kernel_seed
from deap_supply.rules.scope import PlanRows, Scope
from deap_supply.rules.search.checking import check_ledger, is_checking
from deap_supply.rules.search.compiling import compile_rules, copy_of
from deap_supply.rules.search.layout import COST, Ledger
from deap_supply.rules.search.ledger import cost_of, price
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


class Annealer:
    """The model's own constraints come among the `rules`, so that one mechanism prices them all."""

    def __init__(self, rules: Sequence[Rule], scope: Scope, slots: Mapping[str, int], objective: str) -> None:
        self.rules, self.scope, self.objective = rules, scope, objective
        self._empty = compile_rules(self.rules, self.scope, slots)

    def improve(
        self, genes: Floats, walk: Walk, moves: int, heat: float, rows_of: Callable[[Floats], PlanRows]
    ) -> None:
        """Anneal for about so many moves, from a temperature of `heat` typical moves. The genes never get worse."""
        ledger, state, trial = copy_of(self._empty), np.zeros(1, WALK), genes.copy()
        sizes, rules = np.zeros((len(self.rules) + 1, 2)), ledger.rules

        def run(count: int) -> tuple[float, float]:
            own = walk(trial, ledger, state, sizes, count, kernel_seed())
            return float(rules["violation"].sum()), own + cost_of(ledger)

        self._weigh(ledger, run(0)[1] - cost_of(ledger))
        state["is_probing"] = True
        start = run(_PROBES)
        state["is_probing"] = False
        typical, steps = np.exp(sizes[-1, 0] / max(sizes[-1, 1], 1)), sizes[:-1, 0] / sizes[:-1, 1].clip(1)
        steps[steps == 0] = 1.0
        is_cost = rules["sense"] == COST
        rules["penalty"] = np.where(is_cost, 1e4 * typical, 0.0)  # a cost is violated only by having no value
        rules["curvature"] = np.where(is_cost, 0.0, 10 ** random.uniform(0, 2) * typical / steps**2)
        for number in range(_ROUNDS):
            state["temperature"] = heat * typical * _COOLING**number
            update_multipliers(ledger, _STEEPENING)
            run(moves // _ROUNDS)
            if is_out_of_time():
                break

        multipliers = np.zeros(len(rules))
        np.maximum.at(multipliers, ledger.groups["rule"], np.abs(ledger.groups["shift"]))
        rules["penalty"] += 1.2 * multipliers * rules["curvature"] + 0.1 * typical / steps
        rules["curvature"], state["temperature"], state["is_exact"] = 0.0, 0.0, True
        update_multipliers(ledger, 1.0)
        for _ in range(_DESCENTS):
            if not (end := run(moves // _ROUNDS))[0]:
                break
            rules["penalty"][rules["broken"] > 0] *= 4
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
