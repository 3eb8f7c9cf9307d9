"""A problem's rules, made ready for the compiled search on routes."""

import random
from collections import defaultdict
from collections.abc import Mapping, Sequence
from copy import copy
from functools import cached_property
from typing import Self

import numpy as np

from deap_supply.models.routing.genome import Route, genes_for, listing_of
from deap_supply.models.routing.measures import COST, measure
from deap_supply.models.routing.network import Network
from deap_supply.models.routing.restated import with_limits
from deap_supply.models.routing.roads import Roads
from deap_supply.models.routing.search.ruled.moves import UNKNOWN
from deap_supply.models.routing.search.ruled.rows import CALL, HOURS, Rows
from deap_supply.models.routing.search.ruled.tracking import PLACE, PROBES, Rules
from deap_supply.models.routing.views import TABLES, mind_the_order, rows_of_routes
from deap_supply.rules import scope as scopes
from deap_supply.rules.rulebook import Rulebook, Verdict
from deap_supply.rules.search.checking import check_ledger
from deap_supply.rules.search.compiling import compile_rules, copy_of, put_rows
from deap_supply.rules.search.implied import with_implied
from deap_supply.rules.search.layout import NOWHERE, Ledger
from deap_supply.rules.search.weights import drawn_weights
from deap_supply.rules.tree import columns_read

OBJECTIVE = "total_cost"
_SHORTLIST = 16  # places


class RouteRules:
    """Those of the rules that read routes.

    worth: what a unit of the routes' cost adds to the objective.
    other_slots: for each further table of the plan, how many rows it can have. `beside` gives those rows.
    """

    def __init__(
        self, rulebook: Rulebook, roads: Roads, network: Network, worth: float = 1.0, **other_slots: int
    ) -> None:
        self.rulebook = Rulebook(rulebook.scope, [rule for rule in rulebook.rules if rule.tables & set(TABLES)])
        self._limited, others = with_limits(network, self.rulebook.rules, roads.key)
        self._priced = rules = with_implied(others)  # by the ledger
        self.roads, self.worth, self.open_rows = roads, max(worth, 1e-9), len(network.fleet) + 1
        self.slots = dict(zip(TABLES, (roads.depot, roads.depot + self.open_rows, self.open_rows), strict=True))
        self.slots |= other_slots
        self._empty = compile_rules(rules, rulebook.scope, self.slots, self.open_rows)
        self._empty.rules["weight"] = [(rule.objective == OBJECTIVE) / self.worth for rule in rules]
        self._read, self._reads_order = defaultdict(set, columns_read(rules)), mind_the_order(rules)
        self._other_rows: Mapping[str, scopes.Rows] = {}
        self._hours = np.empty(roads.wait_time.shape, HOURS)
        for name in HOURS.names or ():
            self._hours[name] = getattr(roads, name)

    @cached_property
    def has_trade_off(self) -> bool:
        """Whether a cost belongs to another objective than the routes' own."""
        return any(not rule.is_constraint and rule.objective != OBJECTIVE for rule in self.rulebook.rules)

    def beside(self, tables: Mapping[str, scopes.Rows]) -> Self:
        """The same, for a plan whose further tables have these rows."""
        twin = self._copy()
        twin._other_rows = tables
        put_rows(twin._empty, self.rulebook.scope, self.slots, tables)
        return twin

    def weighted(self, network: Network, routes: Sequence[Route]) -> Self:
        """The same, with random weights on the other objectives, so that a search heads for some part of the front."""
        twin, totals = self._copy(), self.judge(network, routes).costs()
        cost = measure(network[:], genes_for(network, routes))[COST]
        size = self.worth * cost * 10 ** random.uniform(-1.3, 0)  # along a front, the cost changes by a part of itself
        weights = drawn_weights(self._priced, [OBJECTIVE], size, totals)
        twin._empty.rules["weight"] = np.array(weights) / self.worth
        return twin

    def limited(self, network: Network) -> Network:
        """A network with the same roads, with the limits that rules restate."""
        return self._limited._replace(demand=network.demand)

    def judge(self, network: Network, routes: Sequence[Route]) -> Verdict:
        return self.rulebook.judge(self._plan_rows(network, routes))

    def for_search(self, others: Sequence[Route], penalty: float, strictness: float) -> Rules | None:
        """`others` are the routes that the search leaves alone. `penalty` is for breaking a rule by a typical stop."""
        if not self._priced:
            return None
        ledger = copy_of(self._empty)
        ledger.rules["penalty"] = penalty
        return Rules(
            ledger=ledger,
            rows=self.new_rows(),
            others=listing_of(others),
            floors=np.full(self.roads.depot, UNKNOWN),
            places=np.empty(_SHORTLIST, PLACE),
            sizes=np.zeros(PROBES + 2 * len(ledger.rules)),
            reads_order=self._reads_order,
            strictness=strictness,
        )

    def new_rows(self) -> Rows:
        calls, room, read = np.zeros(self.slots["legs"], CALL), self.roads.depot + 1, self._read
        calls["route"] = NOWHERE
        return Rows(
            hours=self._hours,
            calls=calls,
            path=np.empty(room, np.int64),
            loads=np.empty(room),
            open_end=len(self.roads.number_of),
            reads_times=bool(read["visits"] & {"arrival", "start"}),
            reads_visit_loads="load" in read["visits"],
            reads_leg_loads="load" in read["legs"],
        )

    def check(self, ledger: Ledger, network: Network, routes: Sequence[Route]) -> None:
        check_ledger(ledger, self._priced, self.rulebook.scope, self._plan_rows(network, routes))

    def _plan_rows(self, network: Network, routes: Sequence[Route]) -> scopes.PlanRows:
        rows = rows_of_routes(self.rulebook.scope, self.roads, network.demand, dict(enumerate(routes, 1)))
        return rows._replace(tables={**self._other_rows, **rows.tables})

    def _copy(self) -> Self:
        twin = copy(self)
        twin._empty = copy_of(self._empty)
        return twin


def route_rules(
    rulebook: Rulebook | None, roads: Roads, network: Network, worth: float = 1.0, **other_slots: int
) -> RouteRules | None:
    """None if no rule reads routes. The search is then compiled without any code for rules."""
    reads_routes = rulebook and any(rule.tables & set(TABLES) for rule in rulebook.rules)
    return RouteRules(rulebook, roads, network, worth, **other_slots) if rulebook and reads_routes else None
