"""The data of a planning problem."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from math import inf, nan

import numpy as np

from deap_supply.models import problem
from deap_supply.models.planning.audit import audit
from deap_supply.models.planning.data import Data
from deap_supply.models.planning.explain import faults
from deap_supply.models.planning.goals import Levels, levels_of
from deap_supply.models.planning.graph import Graph, graph_of
from deap_supply.models.planning.network import Network, network_of
from deap_supply.models.planning.plan import OfDc, OfItem, OfPeriod, OfPlant, OfRetailer, Plan
from deap_supply.models.solution import Solution
from deap_supply.tables import Fuzzy, Key, Number, Period, Record, Table, Whole


class Parameters(Record):
    periods = Whole("how many periods the plan covers", at_least=1, at_most=10_000)
    manufacturer_weight = Number("the weight of the manufacturer's goal; the three sum to 1", default=0.3, at_most=1)
    dc_weight = Number("the weight of the DCs' goals, split evenly", default=0.3, at_most=1)
    retailer_weight = Number("the weight of the retailers' goals, split evenly", default=0.4, at_most=1)
    compensation = Number("γ: how much the least satisfied goal counts", default=0.5, at_most=1)
    feasibility_degree = Number("β: where triangles are cut; 1 takes their likely values", default=0.5, at_most=1)


class Items(Table):
    item = Key("the item's name")
    production_cost = Fuzzy("the cost of making a unit", "money", default=0.0)
    processing_time = Fuzzy("the time to make a unit", "time", default=0.0)


class PlantLanes(Table):
    plant = Key("the plant's name")
    dc = Key("the distribution centre's name")
    period = Period("a period in which the lane is open")
    capacity = Fuzzy("the most that it carries, of all items together", "units", default=inf)
    shipping_time = Fuzzy("the time to ship a unit", "time", default=0.0)


class Demand(OfItem):
    retailer = Key("the retailer's name")
    customer = Key("the customer's name")
    period = Period("the period")
    quantity = Fuzzy("what the customer orders", "units", default=0.0)


class TransferPrices(OfItem, OfPeriod):
    price = Fuzzy("what a DC pays the manufacturer for a unit", "money")


class Storage(OfPeriod):
    optional = True
    capacity = Fuzzy("the most in stock at the period's end", "units", default=inf)


class PaidStorage(Storage):
    holding_cost = Fuzzy("the cost of a unit in stock then", "money", default=0.0)


class PlantStorage(OfItem, OfPlant, PaidStorage):
    pass


class DcStorage(OfItem, OfDc, PaidStorage):
    pass


class RetailerStorage(OfItem, OfRetailer, Storage):
    pass


class PlantShipping(OfItem, OfPlant, OfDc, OfPeriod):
    optional = True
    unit_cost = Fuzzy("the freight on a unit, which the DC pays", "money", default=0.0)
    due = Fuzzy("the most time for the plant's production of the item and this shipment", "time", default=inf)


class DcLanes(OfDc, OfRetailer):
    period = Period("a period in which the lane is open")
    capacity = Fuzzy("the most that it carries, of all items together", "units", default=inf)


class DcPrices(OfItem, OfDc, OfRetailer, OfPeriod):
    price = Fuzzy("what the retailer pays the DC for a unit", "money")


class Goals(Table):
    optional = True
    goal = Key("`manufacturer`, `dc:NAME` or `retailer:NAME`")
    best = Fuzzy("the value that fully satisfies; if blank, the best of any plan", default=nan, at_least=-inf)
    worst = Fuzzy("the value that gives no satisfaction; if blank, the worst of any plan", default=nan, at_least=-inf)


class Problem(problem.Problem):
    """Choose production, shipments and deliveries in each period, so that all parties are most satisfied."""

    model = "planning"
    objectives = {"satisfaction": "max"}  # noqa: RUF012
    plan_type = Plan
    detail_tables = ("goals", "periods", "stocks", "backorders")
    gap_base_name = "the satisfaction"

    parameters: Parameters
    items: Items
    plant_lanes: PlantLanes
    demand: Demand
    transfer_prices: TransferPrices
    plant_storage: PlantStorage
    dc_storage: DcStorage
    retailer_storage: RetailerStorage
    plant_shipping: PlantShipping
    dc_lanes: DcLanes
    dc_prices: DcPrices
    goals: Goals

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
        return levels_of(self)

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
        return audit(self, plan)

    def faults(self) -> Iterator[str]:
        return faults(self)
