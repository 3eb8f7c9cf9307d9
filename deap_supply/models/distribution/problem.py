"""The data of a distribution problem."""

import sys
from collections.abc import Iterator
from functools import cached_property
from math import inf

from deap_supply.models import problem
from deap_supply.models.distribution.audit import audit
from deap_supply.models.distribution.explain import plain_obstacles
from deap_supply.models.distribution.network import Network, network_of
from deap_supply.models.distribution.plan import DirectKeys, InboundKeys, OutboundKeys, Plan
from deap_supply.models.solution import Solution
from deap_supply.tables import Key, Number, Table

_ANY_SIZE = sys.float_info.max


class Manufacturers(Table):
    manufacturer = Key("the manufacturer's name")
    capacity = Number("the most that it sends", "units", default=inf, at_most=_ANY_SIZE)


class Distributors(Table):
    distributor = Key("the distributor's name")
    capacity = Number("the most that passes through", "units", default=inf, at_most=_ANY_SIZE)
    open_cost = Number("the cost if anything passes through", "money", default=0.0)


class Consumers(Table):
    consumer = Key("the consumer's name")
    demand = Number("what it must receive", "units")


class LaneCosts(Table):
    unit_cost = Number("the cost of moving a unit", "money")
    fixed_cost = Number("the cost if the lane carries anything", "money", default=0.0)


class Inbound(InboundKeys, LaneCosts):
    pass


class Outbound(OutboundKeys, LaneCosts):
    pass


class Direct(DirectKeys, LaneCosts):
    optional = True


class Problem(problem.Problem):
    """Choose the quantity on each lane, so that all demand is met at the least cost."""

    model = "distribution"
    objectives = {"total_cost": "min"}  # noqa: RUF012
    plan_type = Plan
    detail_tables = ("sites",)
    gap_base_name = "the cost"

    manufacturers: Manufacturers
    distributors: Distributors
    consumers: Consumers
    inbound: Inbound
    outbound: Outbound
    direct: Direct

    @cached_property
    def network(self) -> Network:
        """The data as the kernels take it."""
        return network_of(self)

    @cached_property
    def lane_row(self) -> dict[str, dict[tuple[str, str], int]]:
        """For each table of lanes, the row of each pair of sites."""
        lanes = {"inbound": self.inbound, "outbound": self.outbound, "direct": self.direct}
        return {name: {pair: row for row, pair in enumerate(table.key_rows())} for name, table in lanes.items()}

    def audit(self, plan: Plan) -> Solution:
        return audit(self, plan)

    def faults(self) -> Iterator[str]:
        return plain_obstacles(self)
