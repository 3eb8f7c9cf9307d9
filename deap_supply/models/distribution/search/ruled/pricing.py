"""A problem's rules in the forms that the search uses."""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from deap_supply.models.distribution.network import Network
from deap_supply.models.distribution.search.flows import settle, spread_flows
from deap_supply.models.distribution.search.judge import KEYS, Judge, rows_of_arcs, table_of
from deap_supply.models.distribution.search.ruled.limits import limited
from deap_supply.models.distribution.search.ruled.linear import Line, line_of
from deap_supply.models.distribution.search.ruled.probing import forbids_splitting, loaded, secants
from deap_supply.rules.rulebook import Rulebook
from deap_supply.rules.scope import PlanRows, Rows
from deap_supply.rules.search.checking import check_ledger, is_checking
from deap_supply.rules.search.compiling import compile_rules
from deap_supply.rules.search.implied import implied_by
from deap_supply.rules.search.weights import drawn_weights
from deap_supply.rules.tree import Rule
from deap_supply.tables import Floats

_OWN = "total_cost"


class Terms(NamedTuple):
    """What one call of the search minimises."""

    network: Network  # with the linear costs
    linear: Network  # with the other costs' secants too
    weights: Floats  # of the ledger's rules
    cost: float  # of the plan that the call starts from, as a scale


class Pricing:
    """The linear `costs` join the arcs' own. All other `rules` are in a ledger, which prices every move.

    The network simplex method needs linear costs. So it sees the linear `constraints`, which go by their places in the
    ledger, as Lagrangian prices, and any other cost as its secants.
    """

    def __init__(self, network: Network, rulebook: Rulebook) -> None:
        self.plain, self.scope, self.rows = network, rulebook.scope, rows_of_arcs(network)
        self.costs, self.rules, self.constraints = list[Line](), list[Rule](), dict[int, Line]()
        for rule in rulebook.rules:
            line = line_of(rule, self.scope, self.rows)
            if line and not rule.is_constraint and line.fixed.min() >= 0:
                self.costs.append(line)
                continue
            if line and rule.is_constraint and line.unit.any():
                self.constraints[len(self.rules)] = line
            self.rules.append(rule)
        self._given = len(self.rules)
        self.rules += [_by_end(each) for rule in self.rules for each in implied_by(rule)]

    @cached_property
    def network(self) -> Network:
        """With the capacities that the constraints imply."""
        return limited(self.plain, self.rows, self.rules[: self._given], list(self.constraints.values()))

    @cached_property
    def empty(self) -> Judge:
        slots = dict(zip(KEYS, np.bincount(self.rows["table"], minlength=len(KEYS)).tolist(), strict=True))
        return Judge(compile_rules(self.rules, self.scope, slots), self.rows)

    @cached_property
    def secants(self) -> dict[int, Floats]:
        """Of each cost in the ledger."""
        genes, alone = np.zeros(len(self.plain.lanes)), np.eye(len(self.rules))
        settle(self.network[:], genes, genes)
        costs = [number for number, rule in enumerate(self.rules) if not rule.is_constraint]
        return {number: secants(self.network, self.empty, alone[number], self._flows(genes)) for number in costs}

    @cached_property
    def forbids_splitting(self) -> bool:
        return forbids_splitting(self.network, self.empty)

    def weights(self, genes: Floats, cost: float) -> tuple[Floats, Floats]:
        """Of the linear costs and of the ledger's rules. They are 1, or in a new objective drawn at random."""
        rules, totals = [*(line.rule for line in self.costs), *self.rules], dict[str, float]()
        if any(not rule.is_constraint and rule.objective != _OWN for rule in rules):
            flows = self._flows(genes)
            values = [line.values(flows).sum() for line in self.costs]
            values += list(loaded(self.empty, flows).ledger.rules["cost"]) if self.rules else []
            for rule, value in zip(rules, values, strict=True):
                totals[rule.objective] = totals.get(rule.objective, 0.0) + value
        weights = np.array(drawn_weights(rules, [_OWN], cost + totals.get(_OWN, 0.0), totals))
        return weights[: len(self.costs)], weights[len(self.costs) :]

    def standing(self, network: Network, genes: Floats, weights: Floats) -> tuple[float, float]:
        """The rules' violation, and the cost on a network that has the linear costs."""
        flows = self._flows(genes)
        used = network.arcs[flows > 0]
        cost = float(used["unit"] @ flows[flows > 0] + used["fixed"].sum())
        if not self.rules:
            return 0.0, cost
        rules = loaded(self.empty, flows).ledger.rules
        return float(rules["violation"][: self._given].sum()), cost + float(rules["cost"] @ weights)

    def check(self, judge: Judge, flows: Floats) -> None:
        """In the checking mode, hold a ledger against the audit of the flows that it should have."""
        if not is_checking():
            return
        tables = {}
        for name in KEYS:
            arcs, rows = table_of(self.rows, name)
            used = flows[arcs] > 0
            tables[name] = Rows({key: each[used] for key, each in rows.keys.items()}, {"quantity": flows[arcs][used]})
        check_ledger(judge.ledger, self.rules, self.scope, PlanRows(tables))

    def _flows(self, genes: Floats) -> Floats:
        flows = np.empty(len(self.rows))
        spread_flows(self.plain, genes, flows)
        return flows


def _by_end(rule: Rule) -> Rule:
    """An implied constraint for each site where lanes end, so that each gets a multiplier of its own."""
    (table,) = rule.tables
    return replace(rule, per=tuple(dict.fromkeys((*rule.per, KEYS[table][-1]))))
