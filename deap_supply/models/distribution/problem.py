"""A distribution problem: its tables with their audit, and what the methods derive from them."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from deap_supply.core.scopes import InUse, scope_of
from deap_supply.core.solution import Solution
from deap_supply.models.distribution.audit import audit
from deap_supply.models.distribution.explain import plain_obstacles
from deap_supply.models.distribution.levels import doubts_about, gaps_in
from deap_supply.models.distribution.network import Network, network_of
from deap_supply.models.distribution.plan import Plan
from deap_supply.models.distribution.tables import ENDS, Tables
from deap_supply.rules.scope import Scope
from deap_supply.rules.tree import Datum


class Problem(Tables):
    """Choose the quantity on each lane, so that all demand is met at the least cost."""

    model = "distribution"
    objectives = {"total_cost": "min"}  # noqa: RUF012
    plan_type = Plan
    detail_tables = ("sites",)
    in_use = {"open_distributors": InUse("distributor"), "open_manufacturers": InUse("manufacturer")}  # noqa: RUF012
    gap_base_name = "the cost"

    @cached_property
    def network(self) -> Network:
        """The data as the kernels take it."""
        return network_of(self)

    @cached_property
    def scope(self) -> Scope:
        """Formulas also see the lanes that follow from the freight rate, and with coordinates each lane's distance."""
        scope, lanes = scope_of(self, self.plan_type, self.in_use), dict(self.lanes)
        views = dict(scope.views)
        for name, levels in ENDS.items():
            is_placed = all(level in self.sites and np.isfinite(self.points(level)).all() for level in levels)
            if is_placed and "distance" not in lanes[name].own_columns:
                views[name] = replace(views[name], lookups={"distance": partial(self._distance, name)})
        return replace(scope, views=views, tables={**scope.tables, **lanes})

    def _distance(self, lanes: str) -> Datum:
        return Datum(f"{lanes}.distance", tuple(self.lanes[lanes].key_columns()), self.distances(lanes))

    def audit(self, plan: Plan) -> Solution:
        return audit(self, plan)

    def faults(self) -> Iterator[str]:
        yield from list(gaps_in(self)) or plain_obstacles(self, self.network)

    def unused(self) -> Iterator[str]:
        return doubts_about(self)
