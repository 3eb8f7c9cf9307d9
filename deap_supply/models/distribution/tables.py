"""The tables of a distribution problem."""

import sys
from functools import cached_property
from math import inf

from deap_supply.core import problem
from deap_supply.models.distribution.plan import DirectKeys, InboundKeys, OutboundKeys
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


class Tables(problem.Problem):
    """The data alone, which is what the audit reads."""

    manufacturers: Manufacturers
    distributors: Distributors
    consumers: Consumers
    inbound: Inbound
    outbound: Outbound
    direct: Direct

    @cached_property
    def lane_row(self) -> dict[str, dict[tuple[str, str], int]]:
        """For each table of lanes, the row of each pair of sites."""
        lanes = {"inbound": self.inbound, "outbound": self.outbound, "direct": self.direct}
        return {name: {pair: row for row, pair in enumerate(table.key_rows())} for name, table in lanes.items()}
