"""A planning problem: its tables with their audit, and what the methods derive from them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from deap_supply.core.scopes import scope_of
from deap_supply.core.solution import Solution
from deap_supply.models.planning.audit import audit, valued
from deap_supply.models.planning.data import Data
from deap_supply.models.planning.explain import faults
from deap_supply.models.planning.goals import Levels, levels_of
from deap_supply.models.planning.network import Network, network_of
from deap_supply.models.planning.plan import Plan
from deap_supply.models.planning.search.graph import Graph, graph_of
from deap_supply.models.planning.tables import Tables
from deap_supply.rules.scope import Scope


class Problem(Tables):
    """Choose production, shipments and deliveries in each period, so that all parties are most satisfied."""

    model = "planning"
    objectives = {"satisfaction": "max"}  # noqa: RUF012
    plan_type = Plan
    detail_tables = ("goals", "periods", "stocks", "backorders")
    gap_base_name = "the satisfaction"

    @cached_property
    def data(self) -> Data:
        """The tables as arrays, with triangles made plain numbers."""
        return Data(self)

    @cached_property
    def network(self) -> Network:
        """The model as flows through time."""
        return network_of(self.data)

    @cached_property
    def levels(self) -> Levels:
        """Each goal's best and worst value, and its weight."""
        return levels_of(self, self.data, self.network)

    @cached_property
    def graph(self) -> Graph:
        """The network and the goals as the kernels take them."""
        return graph_of(self.network, self.levels)

    def prepare(self) -> None:
        _ = self.levels

    def satisfaction(self, values: Mapping[str, float]) -> float:
        """The aggregate for these values of the goals, by their names."""
        return self.levels.aggregate(np.array([values[goal] for goal in self.data.goals]))

    def audit(self, plan: Plan) -> Solution:
        return audit(self.data, self.levels, plan)

    @cached_property
    def scope(self) -> Scope:
        return replace(scope_of(self, Plan, {}), degree=self.data.degree)

    def goal_names(self) -> Sequence[str]:
        return self.data.goals

    def changes_by(self, plan: Plan, costs: Mapping[str, float]) -> dict[str, float]:
        changes = super().changes_by(plan, costs)
        if costs.keys() & set(self.data.goals):
            plain = self.audit(plan)
            changes["satisfaction"] = self.with_costs(plain, costs).value - plain.value
        return changes

    def with_costs(self, solution: Solution, costs: Mapping[str, float]) -> Solution:
        """A cost lowers a profit, and adds to backorders. The goals' levels stay those of the problem without rules."""
        borne = self.data.senses * [costs.get(goal, 0.0) for goal in self.data.goals]
        return valued(solution, self.data, self.levels, np.array(solution.details["goals"]["value"]) - borne)

    def faults(self) -> Iterator[str]:
        return faults(self, self.data, self.network)
