"""The tables of a distribution problem."""

from functools import cached_property
from itertools import pairwise
from math import isnan, nan

import numpy as np

from deap_supply.core import problem
from deap_supply.core.columns import limit, on_a_plane, on_the_globe
from deap_supply.core.geography import great_circles, straight_lines
from deap_supply.models.distribution.plan import LANE_TABLES, DirectKeys, InboundKeys, OutboundKeys
from deap_supply.tables import Floats, Key, Number, Record, Table
from deap_supply.tables.columns import LARGEST
from deap_supply.tables.formats.limits import check_cells

_OPEN_COSTS = (
    "fixed cost, fixed, setup, setup cost, rent, rental, overhead, overhead cost, fixed charge, standing charge, "
    "lease, lease cost, running cost, operating cost, fixed operating cost, cost to open, open fee, facility cost, "
    "investment, build cost, construction cost, annual cost, yearly cost, monthly cost, weekly cost, cost per year, "
    "cost per month, cost per week, site cost"
)

ENDS = {
    "inbound": ("manufacturers", "distributors"),
    "outbound": ("distributors", "consumers"),
    "direct": ("manufacturers", "consumers"),
}


class Parameters(Record):
    freight_rate = Number(
        "the cost of a unit over a distance, where a table of lanes is left out",
        "money",
        default=nan,
        since=2,
        per="units distance",
        words="freight, freight cost, transport rate, transport cost, shipping rate, shipping cost, cost per km, "
        "cost per mile",
    )


class Located(Table):
    x, y = on_a_plane(at_least=-LARGEST, since=2)
    latitude, longitude = on_the_globe()

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self.row_of)


class _Manufacturer(Table):
    manufacturer = Key(
        "the manufacturer's name",
        words="plant, factory, supplier, source, origin, producer, mill, works, production site, vendor, farm, "
        "mine, quarry, refinery, cannery, brewery, dairy",
    )
    capacity = limit(
        "the most that it sends",
        "units",
        words="max unit, max volume, can supply, can ship, "
        "supply, max capacity, max supply, output, max output, production, max production, available, "
        "availability, stock, inventory, on hand, limit, throughput, max throughput",
    )
    open_cost = Number("the cost if it sends anything", "money", default=0.0, since=2, words=_OPEN_COSTS)
    unit_cost = Number(
        "the cost of making a unit",
        "money",
        default=0.0,
        since=2,
        per="units",
        words="production cost, variable cost, manufacturing cost, cost per unit, making cost, purchase price",
    )


class Manufacturers(_Manufacturer, Located):
    optional = True


class _Distributor(Table):
    distributor = Key(
        "the distributor's name",
        words="dc, warehouse, distribution centre, depot, hub, facility, cross dock, terminal, wholesaler, "
        "fulfilment centre, fulfillment centre, transshipment",
    )
    capacity = limit(
        "the most that passes through",
        "units",
        words="size, max unit, max pallet, handling limit, "
        "throughput, max throughput, max capacity, supply, max volume, max flow, limit, throughput limit, "
        "available, availability, stock, inventory",
    )
    open_cost = Number("the cost if anything passes through", "money", default=0.0, words=_OPEN_COSTS)
    unit_cost = Number(
        "the cost of handling a unit",
        "money",
        default=0.0,
        since=2,
        per="units",
        words="handling cost, handling, variable cost, cost per unit, handling fee, processing cost",
    )


class Distributors(_Distributor, Located):
    optional = True


class _Consumer(Table):
    consumer = Key(
        "the consumer's name",
        words="customer, store, shop, retailer, market, client, outlet, destination, buyer, dealer, demand point, "
        "branch, supermarket, region, zone",
    )
    demand = Number(
        "what it must receive",
        "units",
        words="requirement, required, need, needed, order, ordered, order quantity, quantity, volume, sales, "
        "forecast, consumption, wanted, request",
    )


class Consumers(_Consumer, Located):
    called = "demand, order, requirement"


class LaneCosts(Table):
    called = "lane, route, arc, link, freight, transport, shipping, cost, rate, tariff, haulage, edge"
    optional = True
    unit_cost = Number(
        "the cost of moving a unit",
        "money",
        per="units",
        words="cost, rate, freight, freight rate, freight cost, shipping cost, transport cost, delivery cost, "
        "variable cost, cost per unit, tariff, price, haulage",
    )
    fixed_cost = Number(
        "the cost if the lane carries anything",
        "money",
        default=0.0,
        words="fixed charge, setup cost, fixed fee, flat fee, open cost, fixed",
    )


class Inbound(InboundKeys, LaneCosts):
    pass


class Outbound(OutboundKeys, LaneCosts):
    pass


class Direct(DirectKeys, LaneCosts):
    pass


class Tables(problem.Problem):
    """The data alone, which is what the audit reads."""

    parameters: Parameters
    manufacturers: Manufacturers
    distributors: Distributors
    consumers: Consumers
    inbound: Inbound
    outbound: Outbound
    direct: Direct

    @property
    def sites(self) -> dict[str, Located]:
        """The levels that the network has, from the sources down."""
        levels = {"manufacturers": self.manufacturers, "distributors": self.distributors, "consumers": self.consumers}
        return {name: table for name, table in levels.items() if len(table)}

    @property
    def missing_lanes(self) -> list[str]:
        """The tables of lanes between neighbouring levels that have no rows."""
        neighbours = list(pairwise(self.sites))
        return [name for name in LANE_TABLES if ENDS[name] in neighbours and not len(getattr(self, name))]

    def format_needed(self) -> int:
        return max(super().format_needed(), 1 if len(self.sites) == 3 else 2)

    @cached_property
    def axes(self) -> tuple[str, str]:
        """The columns that say where the sites lie."""
        on_globe = any(np.isfinite([*table.latitude, *table.longitude]).any() for table in self.sites.values())
        return ("latitude", "longitude") if on_globe else ("x", "y")

    def points(self, level: str) -> Floats:
        """A row of coordinates for each site of a level; NaN where they are blank."""
        return np.column_stack([getattr(getattr(self, level), axis) for axis in self.axes])

    def distances(self, lanes: str) -> Floats:
        """From each site where a table's lanes may start (rows) to each where they may end."""
        return (straight_lines if "x" in self.axes else great_circles)(*map(self.points, ENDS[lanes]))

    @cached_property
    def lanes(self) -> dict[str, LaneCosts]:
        """The tables of lanes, with those that follow from the coordinates and the freight rate."""
        derived = [] if isnan(self.parameters.freight_rate) else self.missing_lanes
        return {name: self._every_lane(name) if name in derived else getattr(self, name) for name in LANE_TABLES}

    @cached_property
    def lane_row(self) -> dict[str, dict[tuple[str, str], int]]:
        """For each table of lanes, the row of each pair of sites."""
        return {name: {pair: row for row, pair in enumerate(table.key_rows())} for name, table in self.lanes.items()}

    def _every_lane(self, name: str) -> LaneCosts:
        kind: type[LaneCosts] = type(getattr(self, name))
        starts, ends = (self.sites[level].names for level in ENDS[name])
        cause = f"with every {name} lane, the problem has"
        check_cells(self.parameters.place("freight_rate"), len(starts) * len(ends) * len(kind.columns), cause)
        start, end = kind.key_columns()
        keys = {start: [site for site in starts for _ in ends], end: ends * len(starts)}
        costs = self.parameters.freight_rate * self.distances(name).ravel()
        return kind(**keys, unit_cost=costs, fixed_cost=np.zeros(len(costs)))
